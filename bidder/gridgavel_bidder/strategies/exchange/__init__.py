"""Strategies for the exchange."""
