"""The files that the host takes away."""

from pathlib import Path
from typing import Annotated, NamedTuple

from gridgavel import tidy
from gridgavel.console.archive import read_game
from gridgavel.console.standings import Standings
from gridgavel.console.state import GameState
from gridgavel.documents import Document
from gridgavel.exporting import Export, Played
from gridgavel.record import Record
from gridgavel.study import Seat, Study
from gridgavel_shared.settings import Origin


class _Payee(NamedTuple):
    name: Annotated[str, tidy.Means("As the person gave it.")]
    points: Annotated[float | None, tidy.Means("Over the auctions that count.")]
    payment: Annotated[float | None, tidy.Means("Show-up fee included.")]
    currency: Annotated[str | None, tidy.Means("Of the payment.")]


def payment_list(state: GameState) -> bytes:
    """By name and with no pseudonym, so that whoever pays need not be able to read the data."""
    standings, terms = Standings(state), state.experiment.payment
    currency = terms.currency if terms else None
    rows = [
        _Payee(person.name, standings.points(person.id), standings.payment(person), currency)
        for person in state.people.values()
        if person.name and standings.has_come(person)
    ]
    rows.sort(key=lambda row: row.name.casefold())
    # The mark makes Excel read accented names as UTF-8.
    return b"\xef\xbb\xbf" + tidy.to_csv(tidy.Table("payments", "one person", tidy.columns_of(_Payee), rows))


def export_of_game(folder: Path) -> Export:
    return Export.of(*(read_game(folder) or ((), ())))


def export_of_run(record: Record) -> Export:
    """With no study at hand, costs are known only from briefs, and a person only by their shadow."""
    spec = record.spec
    seats = tuple(
        Seat.model_construct(id=seat.id, brief=seat.brief, url=seat.url, human=bool(seat.shadow))
        for seat in spec.seats
    )
    document = Document(Path(record.auction), {}, Origin(Path(), is_upload=True), "")
    terms = tuple(seat.terms for seat in spec.seats)
    study = Study(document, spec.title, spec.seed, record.market, spec.market, seats, terms)
    return Export.of([Played(study, record)])
