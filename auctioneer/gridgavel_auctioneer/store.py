"""The event logs of any number of auctions, as rows of one SQLite file."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError
from pydantic_core import from_json

from gridgavel_auctioneer import store_file
from gridgavel_auctioneer.events import Created, Entry, Event, RoundOpened, status_after
from gridgavel_auctioneer.summaries import Listed, PastRound
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.wire import Refusal

_TRIAL_BYTES = 64 * 1024
_ROWS_AT_ONCE = 100
"""The connection keeps 128 prepared statements, and there is one for each count."""

# Beside max(), SQLite takes the other columns from the row that has the maximum.
_COUNTED_BIDS = """
SELECT json_object('round', round, 'seat', seat, 'bid', json(bid), 'defaulted', json(defaulted)), max(seq)
FROM (
    SELECT seq, json_extract(data, '$.round') AS round, json_extract(data, '$.seat') AS seat,
        json_extract(data, '$.bid') AS bid,
        CASE type WHEN 'defaulted' THEN 'true' ELSE 'false' END AS defaulted
    FROM events
    WHERE auction = ? AND (type = 'defaulted' OR (type = 'bid_placed' AND json_extract(data, '$.counted')))
)
WHERE round <= ? GROUP BY round, seat ORDER BY round, seat
"""

_SEAT_ROUNDS = """
SELECT json_extract(data, '$.round') AS round, json_extract(data, '$.to_all'), seats.value
FROM events, json_each(data, '$.announcements') AS seats
WHERE auction = ? AND events.type = 'round_opened' AND round BETWEEN ? AND ? AND seats.key = ? ORDER BY seq
"""
_SEAT_BIDS = """
SELECT json_extract(data, '$.round') AS round, json_extract(data, '$.bid'), type = 'defaulted', max(seq)
FROM events
WHERE auction = ? AND (type = 'defaulted' OR (type = 'bid_placed' AND json_extract(data, '$.counted')))
    AND round BETWEEN ? AND ? AND json_extract(data, '$.seat') = ?
GROUP BY round
"""


class Store:
    """One connection, to be used by one thread at a time."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._db = connection
        self._name = name

    @classmethod
    @contextmanager
    def writing(cls, path: Path) -> Iterator[Self]:
        """Open or create a store, as its only writer."""
        with store_file.writing(path) as db:
            yield cls(db, str(path))

    @classmethod
    @contextmanager
    def reading(cls, path: Path) -> Iterator[Self]:
        with store_file.reading(path) as db:
            yield cls(db, str(path))

    @classmethod
    @contextmanager
    def in_memory(cls) -> Iterator[Self]:
        """For an auction of which only the result is kept."""
        with store_file.in_memory() as db:
            yield cls(db, "memory")

    def append(self, batch: Iterable[tuple[str, float, Event]]) -> None:
        """Add events, each with its auction and time, in one transaction that is on disk on return."""
        lengths: dict[str, int] = {}
        rows = []
        try:
            with self._db:
                for auction, at, event in batch:
                    lengths[auction] = (lengths.get(auction) or self._length(auction)) + 1
                    rows.append((auction, lengths[auction], at, event.type, event.model_dump_json()))
                    self._index(auction, event)
                # Many rows to a statement: after each one, this thread waits its turn for the interpreter.
                for first in range(0, len(rows), _ROWS_AT_ONCE):
                    some = rows[first : first + _ROWS_AT_ONCE]
                    marks = ", ".join(["(?, ?, ?, ?, ?)"] * len(some))
                    self._db.execute(f"INSERT INTO events VALUES {marks}", [v for row in some for v in row])
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"nothing was stored: {error}") from None

    def try_writing(self) -> None:
        """Write more than a round usually does, and keep none of it: a full disk may still take a page."""
        try:
            with self._db:
                self._db.execute("INSERT INTO auctions VALUES ('', zeroblob(?), '', '', 0)", (_TRIAL_BYTES,))
                self._db.execute("DELETE FROM auctions WHERE id = ''")
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"the store cannot be written: {error}") from None

    def copy_to(self, path: Path) -> None:
        """One moment of the store, while an auctioneer may go on writing to it."""
        store_file.copy(self._db, self._name, path)

    def _length(self, auction: str) -> int:
        (last,) = self._db.execute("SELECT max(seq) FROM events WHERE auction = ?", (auction,)).fetchone()
        return int(last or 0)

    def _index(self, auction: str, event: Event) -> None:
        execute = self._db.execute
        if isinstance(event, Created):
            row = (auction, event.spec.title, event.spec.market["kind"])
            execute("INSERT INTO auctions VALUES (?, ?, ?, 'created', 0)", row)
        elif isinstance(event, RoundOpened):
            execute("UPDATE auctions SET round = ? WHERE id = ?", (event.round, auction))
        elif status := status_after(event):
            execute("UPDATE auctions SET status = ? WHERE id = ?", (status, auction))

    def read(self, auction: str, after: int = 0, limit: int = -1, types: Collection[str] = ()) -> list[Entry]:
        """An auction's entries in order: of these types, if any are given."""
        of_types = f"AND type IN ({', '.join('?' * len(types))})" if types else ""
        query = (
            f"SELECT seq, at, data FROM events WHERE auction = ? AND seq > ? {of_types} ORDER BY seq LIMIT ?"
        )
        entries = []
        for seq, at, data in self._rows(query, auction, after, *types, limit):
            try:
                entries.append(Entry.model_validate_json(f'{{"seq": {seq}, "at": {at}, "event": {data}}}'))
            except ValidationError:
                raise GridgavelError(f"{self._name}: event {seq} of auction {auction} is damaged") from None
        return entries

    def counted_bids(self, auction: str, rounds: int) -> list[str]:
        """The bid that counted for each seat in the first so many rounds, each as a line of JSON."""
        return [str(line) for line, _ in self._rows(_COUNTED_BIDS, auction, rounds)]

    def past_rounds(self, auction: str, seat: str, first: int, last: int) -> list[PastRound]:
        """What one seat was told and bid in these rounds, which have closed."""
        asked = auction, first, last, seat
        bids = {number: (bid, defaulted) for number, bid, defaulted, _ in self._rows(_SEAT_BIDS, *asked)}
        return [
            PastRound(
                round=number,
                announcement=from_json(to_all or "{}") | from_json(own),
                bid=from_json(bids[number][0]),
                defaulted=bids[number][1],
            )
            for number, to_all, own in self._rows(_SEAT_ROUNDS, *asked)
        ]

    def auctions(self) -> list[Listed]:
        """Oldest first."""
        rows = self._rows("SELECT id, title, market, status, round FROM auctions ORDER BY rowid")
        return [Listed.model_validate(dict(zip(Listed.model_fields, row, strict=True))) for row in rows]

    def _rows(self, query: str, *values: object) -> list[tuple[Any, ...]]:
        try:
            return self._db.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"the store cannot be read: {error}") from None
