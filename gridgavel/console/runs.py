"""As an auction of a game ends, it is given an ordinary run's folder, and scored."""

import logging
import shutil
from pathlib import Path

from gridgavel.console.editions import Edition, as_played
from gridgavel.console.state import Earnings, Ending, Outcome
from gridgavel.record import Record
from gridgavel.running.folder import RunFolder
from gridgavel.scoring import Score, can_compare, score
from gridgavel.studies.study import Study
from gridgavel_auctioneer.events import Entry
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import ProductPrice

logger = logging.getLogger(__name__)


def close_run(
    path: Path, edition: Edition, auction: str, entries: list[Entry], people: dict[str, str]
) -> Ending:
    shutil.rmtree(path, ignore_errors=True)  # a kill may have left half of one
    folder = RunFolder.create(edition.study, path, None, auction=auction, text=edition.text)
    folder.keep_log(entries)
    result, study = folder.finish(), as_played(edition.study, people)
    is_void = result.status == "cancelled"
    record = Record.of(auction, entries)
    scores = {} if is_void else _scores(study, record)
    by_model = {seat for played in record.rounds for seat, turn in played.turns.items() if turn.is_called}
    seats = {}
    for seat in study.seats:
        own, person = scores.get(seat.id), people.get(seat.id)
        is_due = bool(person and own) and can_compare(study, seat.id)
        why_not = "The seat has no model to compare with." if own else "The seat's costs are not known."
        note = "The auction was cancelled." if is_void else why_not if person and not is_due else ""
        seats[seat.id] = Outcome(
            person=person,
            own=Earnings(profit=own.profit, value=own.value) if own else None,
            had_stand_in=bool(person) and seat.id in by_model,
            comparison="pending" if is_due else "none",
            note=f"{own.warning} {note}".strip() if own else note,
        )
    prices = tuple(ProductPrice(id=each.id, price=each.price) for each in result.products)
    return Ending(status=result.status, prices=prices, seats=seats)


def _scores(study: Study, record: Record) -> dict[str, Score]:
    """A fault in the costs must not keep a class from its next auction."""
    try:
        return score(study, record)
    except GridgavelError as error:
        logger.error("auction %s has no scores: %s", record.auction, error)
        return {}
