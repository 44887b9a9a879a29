"""The bidder of Zhang, Wu and Chen, *Multi-market Bidding Strategy of Power Suppliers in China*."""
