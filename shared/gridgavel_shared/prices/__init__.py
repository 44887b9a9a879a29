"""Arithmetic that markets and bidders both use."""
