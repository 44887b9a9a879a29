"""An auction played in memory, its rounds, and each seat's account in them."""
