"""The `gridgavel` command."""
