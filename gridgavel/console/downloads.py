"""The payments and the leaderboard, as files for the host to download."""

from itertools import compress
from pathlib import Path
from typing import Annotated, NamedTuple

from gridgavel.console.archive import read_auction, read_game
from gridgavel.console.standings import Standings
from gridgavel.console.state import GameState
from gridgavel.output import tidy
from gridgavel.output.report import Page
from gridgavel.runs.export import ExportTables, tabulate
from gridgavel.runs.report import run_report
from gridgavel_shared.wire import Refusal


class _Payee(NamedTuple):
    name: Annotated[str, tidy.Means("As the person gave it.")]
    points: Annotated[float | None, tidy.Means("Over the auctions that count.")]
    payment: Annotated[float | None, tidy.Means("Show-up fee included.")]
    currency: Annotated[str | None, tidy.Means("Of the payment.")]
    final: Annotated[bool, tidy.Means("No auction that is still to end can change the payment.")]


class _Ranked(NamedTuple):
    rank: Annotated[int, tidy.Means("From 1. Equals share one.")]
    name: Annotated[str, tidy.Means("As the person gave it.")]
    points: Annotated[float, tidy.Means("Over the auctions that count.")]
    model_points: Annotated[float | None, tidy.Means("Of the model in the same seat.")]
    lead: Annotated[float | None, tidy.Means("Points less the model's.")]
    had_stand_in: Annotated[bool, tidy.Means("Whether a model bid for the person at some time.")]


def payment_list(state: GameState, *, with_points: bool) -> bytes:
    """By name and with no pseudonym. The export has the same points, so they tell who is who in it."""
    standings, terms = Standings(state), state.experiment.payment
    currency = terms.currency if terms else None
    rows = [
        _Payee(
            person.name,
            standings.points(person.id),
            standings.payment(person),
            currency,
            standings.is_final(person),
        )
        for person in state.people.values()
        if person.name and standings.has_come(person)
    ]
    rows.sort(key=lambda row: row.name.casefold())
    kept = [with_points or name != "points" for name in _Payee._fields]
    columns = tuple(compress(tidy.columns_of(_Payee), kept))
    return b"".join(tidy.excel_lines(columns, [tuple(compress(row, kept)) for row in rows]))


def ranking(state: GameState) -> bytes:
    """By name and with no pseudonym, like the payments."""
    rows = [
        _Ranked(each.rank, each.name, each.points, each.model_points, each.lead, each.had_stand_in)
        for each in Standings(state).ranks.values()
    ]
    return b"".join(tidy.excel_lines(tidy.columns_of(_Ranked), rows))


def export_of_game(folder: Path) -> ExportTables:
    return tabulate(*(read_game(folder) or ((), ())))


def report_of_auction(folder: Path, auction: str) -> Page:
    if not (played := read_auction(folder, auction)):
        raise Refusal("wrong_status", f"this game has no auction {auction!r} that has ended")
    return run_report(played)
