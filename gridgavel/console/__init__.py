"""The host's console, which turns studies into games for people, through the auctioneer's public routes."""
