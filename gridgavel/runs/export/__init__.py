"""Auctions as tidy tables, for R, Stata, pandas and Excel."""

from collections.abc import Iterable
from typing import NamedTuple

from gridgavel.analysis.played import Participant, Played
from gridgavel.analysis.scores import score, warnings_on
from gridgavel.output import export_rows, tidy
from gridgavel.runs.export.tabulation import Tabulation
from gridgavel.simulation.totals import Score
from gridgavel_shared.errors import GridgavelError

_OF_AUCTIONS = (
    (
        "decisions",
        "one seat's decision in one round",
        (export_rows.Who, export_rows.Decision),
        Tabulation.decisions,
    ),
    (
        "bids",
        "one value in a bid that counted",
        (export_rows.Who, export_rows.Slot, export_rows.BidValue),
        Tabulation.bids,
    ),
    ("prices", "one product's or period's price in one round", (export_rows.Price,), Tabulation.prices),
    ("products", "one product in an auction's result", (export_rows.FinalPrice,), Tabulation.products),
    ("awards", "what one seat sold or bought of one product", (export_rows.Awarded,), Tabulation.awards),
    ("scores", "one seat's earnings in one auction", (export_rows.Scored,), Tabulation.scores),
    ("auctions", "one auction", (export_rows.Held,), Tabulation.auctions),
    ("earnings", "one person's earnings in one auction", (export_rows.Earned,), Tabulation.earnings),
)
NAMES = (*(name for name, *_ in _OF_AUCTIONS), "participants", "codebook")


class Tabulated(NamedTuple):
    tables: dict[str, tidy.Table]
    notes: tuple[str, ...]
    """What is missing from them, and why."""


def tabulate(played: Iterable[Played], participants: Iterable[Participant] = ()) -> Tabulated:
    notes: list[str] = []
    parts = [Tabulation(each, _scores(each, notes)) for each in played]
    tables = [
        tidy.Table(
            name,
            row_is,
            tidy.columns_of(export_rows.Setting, *row_types),
            [(*part.setting, *row) for part in parts for row in rows_of(part)],
        )
        for name, row_is, row_types, rows_of in _OF_AUCTIONS
    ]
    people = [_person(participant) for participant in participants]
    tables.append(tidy.Table("participants", "one person", tidy.columns_of(export_rows.Person), people))
    return Tabulated({table.name: table for table in (*tables, tidy.codebook(tables))}, tuple(notes))


def _scores(played: Played, notes: list[str]) -> dict[str, Score]:
    """Decisions cannot be played again, so a fault in the costs must not hold them back."""
    record = played.record
    notes += played.notes
    if record.result is None:
        notes.append(f"auction {record.auction} has not ended; rounds closed so far: {len(record.rounds)}")
    try:
        scores = score(played.study, record)
    except GridgavelError as error:
        notes.append(f"auction {record.auction} has no scores: {error}")
        return {}
    notes += (f"auction {record.auction}: {warning}" for warning in warnings_on(scores))
    return scores


def _person(participant: Participant) -> export_rows.Person:
    person = export_rows.Person(*(getattr(participant, name) for name in export_rows.Person._fields))
    group = None if participant.group is None else str(participant.group)
    return person._replace(group=group, treatment=participant.treatment or None)
