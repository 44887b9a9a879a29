"""The auctioneer: markets, the round loop, the event store and the routes."""
