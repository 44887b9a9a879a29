"""The audit of the sealed-bid markets: stored rounds checked against their bids and the rules."""
