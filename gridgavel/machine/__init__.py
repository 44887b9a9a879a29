"""This machine: its addresses, child processes and event loops."""
