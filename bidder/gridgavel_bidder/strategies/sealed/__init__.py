"""Strategies for the sealed-bid markets."""
