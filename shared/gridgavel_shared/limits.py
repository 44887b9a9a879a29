"""Limits on what crosses the wire, far above real use."""

MAX_BID_BYTES = 4 * 2**20
MAX_MEMORY_BYTES = 64 * 2**10
MAX_DOCUMENT_BYTES = 32 * 2**20
"""An auction's settings, or an announcement."""
MAX_NESTING = 32
MAX_SEATS = 10_000
MAX_CONNECTIONS_PER_SEAT = 20
