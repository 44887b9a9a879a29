"""What follows from played auctions: scores, measures, comparisons and equilibria."""
