"""The event logs of any number of auctions, as rows of one SQLite file."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, Self

from pydantic_core import from_json, to_json

from gridgavel_auctioneer import store_file
from gridgavel_auctioneer.events import Created, Entry, RoundOpened, status_after
from gridgavel_auctioneer.packing import BID_START, Packer, Unpacker
from gridgavel_auctioneer.summaries import Listed, PastRound
from gridgavel_auctioneer.typed_events import PLAIN_BID_END, AnyEvent, TypedOpening, text_of
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.wire import Refusal

_TRIAL_BYTES = 64 * 1024
_ROWS_AT_ONCE = 100
"""The connection keeps 128 prepared statements, and there is one for each count."""

_TOLD_TO_SEAT = """
SELECT json_extract(?1, '$.round'), json_extract(?1, '$.to_all'), value
FROM json_each(?1, '$.announcements') WHERE key = ?2
"""


class Store:
    """An open store. It has one connection, for one thread at a time."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._db = connection
        self._name = name
        self._packers: dict[str, Packer] = {}
        """By unfinished auction."""
        self._unpacker: tuple[str, Unpacker] | None = None
        """Of the auction that was read last."""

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

    def append(self, batch: Iterable[tuple[str, float, AnyEvent]]) -> None:
        """Add events, each with its auction and time, in one transaction that is on disk on return."""
        lengths: dict[str, int] = {}
        packers: dict[str, Packer] = {}
        rows = []
        try:
            with self._db:
                for auction, at, event in batch:
                    seq = lengths[auction] = (lengths.get(auction) or self._length(auction)) + 1
                    if auction not in packers:  # taken out, so that it is lost if the transaction fails
                        packers[auction] = self._packers.pop(auction, Packer())
                    rows.append(
                        (auction, seq, at, event.type, packers[auction].pack(seq, event.type, text_of(event)))
                    )
                    if event.type == "ended":
                        del packers[auction]
                    self._index(auction, event)
                # Many rows to a statement: after each one, this thread waits its turn for the interpreter.
                for first in range(0, len(rows), _ROWS_AT_ONCE):
                    some = rows[first : first + _ROWS_AT_ONCE]
                    marks = ", ".join(["(?, ?, ?, ?, ?)"] * len(some))
                    self._db.execute(f"INSERT INTO events VALUES {marks}", [v for row in some for v in row])
                store_file.raise_version(self._db)
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"nothing was stored: {error}") from None
        self._packers |= packers

    def try_writing(self) -> None:
        """Write more than a round usually does, and keep none of it: a full disk may still take a page."""
        try:
            with self._db:
                self._db.execute("INSERT INTO auctions VALUES ('', zeroblob(?), '', '', 0)", (_TRIAL_BYTES,))
                self._db.execute("DELETE FROM auctions WHERE id = ''")
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"the store cannot be written: {error}") from None

    def copy_to(self, path: Path) -> None:
        """Copy the store as it is now, while an auctioneer may go on writing to it."""
        store_file.copy(self._db, self._name, path)

    def _length(self, auction: str) -> int:
        (last,) = self._db.execute("SELECT max(seq) FROM events WHERE auction = ?", (auction,)).fetchone()
        return int(last or 0)

    def _index(self, auction: str, event: AnyEvent) -> None:
        execute = self._db.execute
        if isinstance(event, Created):
            row = (auction, event.spec.title, event.spec.market["kind"])
            execute("INSERT INTO auctions VALUES (?, ?, ?, 'created', 0)", row)
        elif isinstance(event, RoundOpened | TypedOpening):
            execute("UPDATE auctions SET round = ? WHERE id = ?", (event.round, auction))
        elif isinstance(event, Message) and (status := status_after(event)):
            execute("UPDATE auctions SET status = ? WHERE id = ?", (status, auction))

    def read(self, auction: str, after: int = 0, limit: int = -1, types: Collection[str] = ()) -> list[Entry]:
        """An auction's entries in order: of these types, if any are given."""
        of_types = f"AND type IN ({', '.join('?' * len(types))})" if types else ""
        entries = []
        for seq, at, text in self._texts(auction, f"AND seq > ? {of_types}", after, *types, limit=limit):
            try:
                # Not `model_validate_json`, which holds a second tree of the whole text as it goes.
                entries.append(Entry.model_validate({"seq": seq, "at": at, "event": from_json(text)}))
            except ValueError:
                raise self._damaged(auction, seq) from None
        return entries

    def counted_bids(self, auction: str, rounds: int) -> Iterator[str]:
        """The bid that counted for each seat in the first so many rounds, each as a line of JSON."""
        for number, of_round in groupby(self._counted(auction), itemgetter(0)):
            if number <= rounds:
                last = {seat: line for _, seat, line in of_round}
                yield from (last[seat] for seat in sorted(last))

    def past_rounds(self, auction: str, seat: str, first: int, last: int) -> list[PastRound]:
        """What one seat was told and bid in these rounds, which have closed."""
        skipped = max(first - 1, 0)
        told, after = {}, 0
        for seq, _, text in self._texts(
            auction, "AND type = 'round_opened'", limit=max(last - skipped, 0), offset=skipped
        ):
            after = after or seq
            for number, to_all, own in self._rows(_TOLD_TO_SEAT, text, seat):
                told[number] = from_json(to_all or "{}") | from_json(own)
        named = b'"seat":' + to_json(seat)  # spares reading most of the others' bids
        counted = self._counted(auction, "AND seq > ? AND instr(CAST(data AS BLOB), ?)", after, named)
        lines = {number: line for number, whose, line in counted if whose == seat}
        return [PastRound(announcement=each, **from_json(lines[number])) for number, each in told.items()]

    def auctions(self) -> list[Listed]:
        """The store's auctions, oldest first."""
        rows = self._rows("SELECT id, title, market, status, round FROM auctions ORDER BY rowid")
        return [Listed.model_validate(dict(zip(Listed.model_fields, row, strict=True))) for row in rows]

    def _counted(self, auction: str, where: str = "", *values: object) -> Iterator[tuple[int, str, str]]:
        """The round, seat and line of each counted bid or default. Most are cut from their text unparsed."""
        for seq, _, text in self._texts(auction, f"AND type IN ('bid_placed', 'defaulted') {where}", *values):
            if text.endswith(PLAIN_BID_END) and (start := BID_START.match(text)):
                fields = text[start.start(1) : -len(PLAIN_BID_END)]
                yield int(start[2]), start[3], f'{{{fields},"defaulted":false}}'
                continue
            try:
                event = from_json(text)
                line = {key: event[key] for key in ("round", "seat", "bid")}
                line["defaulted"] = event["type"] == "defaulted"
            except (ValueError, LookupError, TypeError):
                raise self._damaged(auction, seq) from None
            if event.get("counted", True):
                yield line["round"], line["seat"], to_json(line).decode()

    def _texts(
        self, auction: str, where: str, *values: object, limit: int = -1, offset: int = 0
    ) -> Iterator[tuple[int, float, str]]:
        """The position, time and JSON of the auction's events that meet a condition, in order."""
        if not self._unpacker or self._unpacker[0] != auction:
            self._unpacker = auction, Unpacker(partial(self._row_at, auction))
        unpacker = self._unpacker[1]
        query = (
            f"SELECT seq, at, type, data FROM events WHERE auction = ? {where} ORDER BY seq LIMIT ? OFFSET ?"
        )
        for seq, at, kind, data in self._rows(query, auction, *values, limit, offset):
            try:
                yield seq, at, unpacker.text(seq, kind, data)
            except ValueError:
                raise self._damaged(auction, seq) from None

    def _row_at(self, auction: str, seq: int) -> object:
        rows = list(self._rows("SELECT data FROM events WHERE auction = ? AND seq = ?", auction, seq))
        return rows[0][0] if rows else None

    def _damaged(self, auction: str, seq: int) -> GridgavelError:
        return GridgavelError(f"{self._name}: event {seq} of auction {auction} is damaged")

    def _rows(self, query: str, *values: object) -> Iterator[tuple[Any, ...]]:
        try:
            yield from iter(self._db.execute(query, values).fetchone, None)
        except sqlite3.Error as error:
            raise Refusal("store_failed", f"the store cannot be read: {error}") from None
