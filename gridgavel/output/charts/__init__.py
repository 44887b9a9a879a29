"""What the charts of the commands and of the reports have in common."""
