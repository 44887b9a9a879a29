"""Strategies for the descending clock."""
