"""Strategies for the pool."""
