"""The host's console, which turns studies into games for people."""
