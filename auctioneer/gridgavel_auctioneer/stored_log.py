"""One auction's log in a store, read page by page."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridgavel_auctioneer.events import Created, Entry
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import GridgavelError

_PAGE = 16
"""Entries. One of them may hold a whole round's outcome."""


@dataclass(frozen=True)
class StoredLog(Sequence[Entry]):
    """An auction's entries. It holds none of them and no connection, so any thread may read it."""

    store: Path
    auction: str

    def __iter__(self) -> Iterator[Entry]:
        return self.read()

    def __len__(self) -> int:
        return bisect_left(range(2**40), True, key=lambda after: self.first(after) is None)

    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]
        return [self.first(after) for after in at] if isinstance(at, range) else self.first(at)

    def read(self, after: int = 0, types: Collection[str] = (), until: int = 2**62) -> Iterator[Entry]:
        """The entries from after one position until another: of these types, if any are given."""
        with Store.reading(self.store) as store:
            while after < until and (
                page := store.read(self.auction, after, min(_PAGE, until - after), types)
            ):
                after = page[-1].seq
                yield from page

    def first(self, after: int = 0, types: Collection[str] = ()) -> Entry | None:
        return next(self.read(after, types, after + 1), None)


def creation(auction: str, first: Entry | None) -> Created:
    """The event with which every log begins."""
    if first is None or not isinstance(first.event, Created):
        raise GridgavelError(f"the log of auction {auction} has lost its first event")
    return first.event
