"""The format of a batch: the messages to several seats of one station, in one request.

The request has a line of JSON with the fields that all the messages share, and then a line with the rest of
each. The reply has a line `INDEX STATUS BODY` for each message, as soon as that message has been answered.
"""

MEDIA_TYPE = "application/vnd.gridgavel.batch"
OFFER_HEADER = "Accept-Post"
"""A station that takes batches names their media type in this header of its replies."""
MAX_MESSAGES = 100


def reply_line(index: int, status: int, body: bytes) -> bytes:
    return b"%d %d %b\n" % (index, status, body)


def read_reply_line(line: bytes) -> tuple[int, int, bytes]:
    """Raises `ValueError` if it is not one."""
    index, status, body = line.split(b" ", 2)
    return int(index), int(status), body
