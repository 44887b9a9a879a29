"""Clearing one day of the exchange, and again with an analyst's changes."""
