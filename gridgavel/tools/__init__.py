"""The commands that need no auction over HTTP."""
