"""Gridgavel runs electricity auctions against programs and people."""
