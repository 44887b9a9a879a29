"""Storing a game's ended auction as a run's folder, and scoring it."""

import logging
import math
import shutil
from pathlib import Path

from gridgavel.analysis.model_replay import can_compare
from gridgavel.analysis.played import Played, decided_at
from gridgavel.analysis.scores import score
from gridgavel.console.prepared_studies import PreparedStudy, as_played
from gridgavel.console.state import Ending, GroupAuction, ProfitAndValue, SeatScore
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.record import Record
from gridgavel.simulation.totals import Score, rounded
from gridgavel.study.file import Study
from gridgavel_auctioneer.events import Entry
from gridgavel_auctioneer.markets import find_market
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import ProductPrice

logger = logging.getLogger(__name__)


def close_run(
    path: Path,
    prepared: PreparedStudy,
    group_auction: GroupAuction,
    entries: list[Entry],
    people: dict[str, str],
) -> Ending:
    """`people` are those who hold a seat now."""
    shutil.rmtree(path, ignore_errors=True)  # a kill may have left half of one
    folder = RunFolder.create(prepared.study, path, None, auction=group_auction.auction, text=prepared.text)
    folder.keep_log(entries)
    result, record = folder.finish(), Record.of(group_auction.auction, entries)
    study = as_played(prepared.study, {*people, *(each.seat for each in group_auction.dropped)})
    played = Played(study, record, people=people, dropped=group_auction.dropped)
    scores = {} if record.is_cancelled else _scores(study, record)
    seats = {
        seat.id: _outcome(played, seat.id, scores.get(seat.id), _holders(played, seat.id, group_auction))
        for seat in study.seats
    }
    paid = {} if record.is_cancelled else study.market().prices_paid(result)
    prices = tuple(ProductPrice(id=product, price=price) for product, price in paid.items())
    return Ending(status=result.status, prices=prices, seats=seats)


def earnings_in(own: Score, rounds: tuple[int, int]) -> ProfitAndValue:
    """From the first of these rounds to the last. An adjustment for risk falls in the auction's last.

    So does a profit that the rounds do not add up to: a pool trades only the last play of a repeated day.
    """
    first, last = rounds
    has_the_end = last >= len(own.by_round)
    adds_up = math.isclose(math.fsum(own.by_round), own.profit, abs_tol=0.005)
    profit = math.fsum(own.by_round[first - 1 : last]) if adds_up else own.profit * has_the_end
    for_risk = (own.value - own.profit) * has_the_end
    return ProfitAndValue(profit=rounded(profit), value=rounded(profit + for_risk))


def _holders(played: Played, seat: str, group_auction: GroupAuction) -> list[str | None]:
    """The person for whom each round counts. Once a seat bids no more, that is whoever made its last bid."""
    if not any(seat in each.turns for each in played.record.rounds):
        return [played.people.get(seat)]
    holders: list[str | None] = []
    person = None
    for each in played.record.rounds:
        if seat in each.turns and (person := played.person_in(seat, each)):
            person = person if group_auction.seated_at.get(person, 0) <= decided_at(each, seat) else None
        holders.append(person)
    return holders


def _outcome(played: Played, seat: str, own: Score | None, holders: list[str | None]) -> SeatScore:
    """Where all is traded at the end, as in the clock, all of it belongs to the last round's holder."""
    record, whole = played.record, ProfitAndValue(profit=own.profit, value=own.value) if own else None
    is_by_round = bool(find_market(record.market).running_totals or (own and any(own.by_round[:-1])))
    owner = None if is_by_round and len(set(holders)) > 1 else holders[-1]

    def of(person: str | None) -> SeatScore:
        numbers = [number for number, holder in enumerate(holders, start=1) if holder == person]
        rounds = (numbers[0], numbers[-1]) if person and len(numbers) < len(holders) else None
        is_share = person != owner
        counted = record.rounds[numbers[0] - 1 : numbers[-1]] if is_share else record.rounds
        is_due = bool(person and own) and can_compare(played.study, seat) and (is_by_round or not is_share)
        note = "" if is_due or not person else _why_no_comparison(played, seat, own)
        return SeatScore(
            person=person,
            own=earnings_in(own, rounds) if own and rounds and is_share else whole,
            had_stand_in=bool(person) and any(r.turns[seat].is_called for r in counted if seat in r.turns),
            comparison="pending" if is_due else "none",
            note="The auction was cancelled."
            if record.is_cancelled
            else f"{own.warning if own and not is_share else ''} {note}".strip(),
            rounds=rounds,
        )

    shares = [of(person) for person in dict.fromkeys(holders) if person and person != owner]
    return of(owner).model_copy(update={"shares": shares})


def _why_no_comparison(played: Played, seat: str, own: Score | None) -> str:
    if not own:
        return "The seat's costs are not known."
    if not can_compare(played.study, seat):
        return "The seat has no model to compare with."
    return "All is traded in the last round, and the seat had changed hands by then."


def _scores(study: Study, record: Record) -> dict[str, Score]:
    """A fault in the costs must not keep a class from its next auction."""
    try:
        return score(study, record)
    except GridgavelError as error:
        logger.error("auction %s has no scores: %s", record.auction, error)
        return {}
