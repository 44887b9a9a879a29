"""Units and networks, and the commitment rows that clearing and self-scheduling share."""
