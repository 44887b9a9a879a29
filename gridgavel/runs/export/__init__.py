"""Auctions as tidy tables, for R, Stata, pandas and Excel."""

from collections.abc import Iterable
from typing import NamedTuple

from gridgavel.analysis.played import Participant, Played
from gridgavel.analysis.scores import Scores, warnings_on
from gridgavel.output import export_rows as rows
from gridgavel.output import tidy
from gridgavel.runs.export.auction_rows import AuctionRows
from gridgavel_shared.errors import GridgavelError

_OF_AUCTIONS: dict[str, tuple[str, tuple[type, ...]]] = {
    "decisions": ("one seat's decision in one round", (rows.Decider, rows.Decision)),
    "bids": ("one value in a bid that counted", (rows.Decider, rows.Slot, rows.BidValue)),
    "prices": ("one product's or period's price in one round", (rows.Price,)),
    "products": ("one product in an auction's result", (rows.FinalPrice,)),
    "awards": ("what one seat sold or bought of one product", (rows.AwardRow,)),
    "scores": ("one seat's earnings in one auction", (rows.ScoreRow,)),
    "auctions": ("one auction", (rows.AuctionRow,)),
    "earnings": ("one person's earnings in one auction", (rows.EarningsRow,)),
}
"""By table: what one row is, and the parts of a row."""
NAMES = (*_OF_AUCTIONS, "participants", "codebook")


class ExportTables(NamedTuple):
    """An export's tables, whose rows are read from a temporary file."""

    tables: dict[str, tidy.Table]
    notes: tuple[str, ...]
    """What is missing from them, and why."""


def tabulate(played: Iterable[Played], participants: Iterable[Participant] = ()) -> ExportTables:
    """Lay auctions out as tables, in one pass over each log."""
    spool = tidy.Spool()
    notes = tuple(note for each in played for note in _spool_auction(each, spool))
    tables = [
        tidy.Table(name, row_is, tidy.columns_of(rows.RowContext, *parts), spool.rows(name))
        for name, (row_is, parts) in _OF_AUCTIONS.items()
    ]
    people = [_person(participant) for participant in participants]
    tables.append(tidy.Table("participants", "one person", tidy.columns_of(rows.ParticipantRow), people))
    return ExportTables({table.name: table for table in (*tables, tidy.codebook(tables))}, notes)


def _spool_auction(played: Played, spool: tidy.Spool) -> list[str]:
    """Returns the notes on it. Decisions cannot be played again, so a fault in the costs is only a note."""
    record, notes = played.record, list(played.notes)
    record.feed(laid_out := AuctionRows(played, spool), scoring := Scores.of(played.study, record))
    if record.result is None:
        notes.append(f"auction {record.auction} has not ended; rounds closed so far: {len(record.rounds)}")
    try:
        scores = scoring.scores()
    except GridgavelError as error:
        notes.append(f"auction {record.auction} has no scores: {error}")
        scores = {}
    laid_out.finish(scores)
    return notes + [f"auction {record.auction}: {warning}" for warning in warnings_on(scores)]


def _person(participant: Participant) -> rows.ParticipantRow:
    person = rows.ParticipantRow(*(getattr(participant, name) for name in rows.ParticipantRow._fields))
    group = None if participant.group is None else str(participant.group)
    return person._replace(group=group, treatment=participant.treatment or None)
