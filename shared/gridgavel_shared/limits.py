"""Limits on what crosses the wire, far above real use."""

MAX_BID_BYTES = 4 * 2**20
MAX_MEMORY_BYTES = 64 * 2**10
MAX_DOCUMENT_BYTES = 32 * 2**20
"""An auction's settings, or an announcement."""
LARGE_BODY_BYTES = 64 * 2**10
"""A larger body is read on a thread, so that others are answered meanwhile."""
MAX_HEAD_BYTES = 64 * 2**10
"""A request's URL and headers."""
MAX_NESTING = 32
MAX_SEATS = 10_000
MAX_CONNECTIONS_PER_SEAT = 20
MAX_BIDS_PER_ROUND = 1_000
"""From one seat, refused ones included, since each is stored."""
MAX_IGNORED_KEYS = 5
"""Named for one bid."""
MAX_IGNORED_KEYS_PER_SEAT = 10
"""Named to the host in one auction."""
REQUESTS_PER_SECOND = 500
"""From one seat or address, unless the service is told otherwise."""
