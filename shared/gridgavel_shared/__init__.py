"""What the auctioneer and the bidders both need."""
