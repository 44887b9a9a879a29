"""Sealed-bid spot and reserve markets, after Swider and after Zhang, Wu and Chen."""
