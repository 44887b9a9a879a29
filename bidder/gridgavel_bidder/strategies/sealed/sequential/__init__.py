"""Swider's bidder for a day of spot and reserve markets, in sequence or all at once."""
