"""Reading a seat's true costs from its brief."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import Announcement, JsonObject


def brief_of(announcement: Announcement) -> JsonObject:
    """The keys of the seat's brief. A brief that is not a mapping has none."""
    return announcement.brief if isinstance(announcement.brief, dict) else {}


@contextmanager
def in_brief(*place: str) -> Iterator[None]:
    """Say that an input error arose at this place in the seat's brief, and not in its parameters."""
    try:
        with within("brief", *place):
            yield
    except InputError as error:
        raise InputError(f"in the seat's {error}") from None
