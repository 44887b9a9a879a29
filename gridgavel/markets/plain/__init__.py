"""What serves any market, from the shape that all bids and results share. Each market extends it."""
