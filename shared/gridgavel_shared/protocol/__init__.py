"""The messages between an auctioneer and its bidders: one module for the envelope, one per market."""
