"""The errors that a user is shown as one line, with no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value in a document."""


class GridgavelError(Exception):
    """A failure whose message says all that the user needs. Commands exit 1."""


class InputError(GridgavelError):
    """A fault in the user's input. Commands exit 2."""

    def __init__(self, cause: str, place: Place = ()) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{spell(self.place)}: {self.cause}" if self.place else self.cause


def spell(place: Place) -> str:
    """Write a place as `--set` takes it: `seats.0.params`."""
    return ".".join(map(str, place))


def other_version(found: object, known: int) -> str:
    """Why a file of this version is refused, to follow the word "version"."""
    is_newer = isinstance(found, int | float) and found > known
    remedy = ": it is from a newer release, so upgrade Gridgavel" if is_newer else ""
    return f"{found!r}, and this release reads version {known}{remedy}"


@contextmanager
def within(*outer: str | int) -> Iterator[None]:
    """Say where in the enclosing document an input error arose."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, (*outer, *error.place)) from None
