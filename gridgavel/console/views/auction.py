"""One auction, as all the views show it."""

import math

from gridgavel.console.game import Game
from gridgavel.console.state import ComparisonStatus, GameState, Group, Outcome
from gridgavel.console.watch import Watch
from gridgavel_auctioneer.events import Status
from gridgavel_auctioneer.summaries import SeatSummary, Summary
from gridgavel_shared.protocol.envelope import Message, ProductPrice


class AuctionBoard(Message):
    label: str
    status: Status
    round: int
    seconds_left: float | None
    is_clearing: bool
    prices: tuple[ProductPrice, ...]


class SeatOutcome(Message):
    seat: str
    person: str | None
    name: str | None
    profit: float | None
    value: float | None
    model_profit: float | None
    model_value: float | None
    comparison: ComparisonStatus
    note: str


def auction_board(summary: Summary, label: str = "Auction") -> AuctionBoard:
    products = summary.result["products"] if summary.result else ()
    left = None if summary.store_failure else summary.seconds_left  # the clock stands meanwhile
    return AuctionBoard(
        label=label,
        status=summary.status,
        round=summary.round,
        seconds_left=None if left is None else math.ceil(left),
        is_clearing=summary.clearing is not None,
        prices=tuple(ProductPrice(id=each["id"], price=each["price"]) for each in products),
    )


def latest_auction(game: Game, group: Group) -> AuctionBoard | None:
    if not (watch := game.tables[group.number].watch):
        return None
    position = [sitting.auction for sitting in group.sittings].index(watch.latest.id)
    board = auction_board(watch.latest, game.state.experiment.label(position))
    ending = group.sittings[position].ending  # it has the prices paid, and the result the marginal ones
    return board.model_copy(update={"prices": ending.prices}) if ending else board


def has_bid(watch: Watch, seat: SeatSummary) -> bool:
    """A seat that has left the auction is not waited for either."""
    return watch.latest.seconds_left is not None and not seat.awaited


def seat_outcome(state: GameState, seat: str, outcome: Outcome) -> SeatOutcome:
    own, model = outcome.own, outcome.model
    return SeatOutcome(
        seat=seat,
        person=outcome.person,
        name=state.people[outcome.person].name if outcome.person else None,
        profit=own.profit if own else None,
        value=own.value if own else None,
        model_profit=model.profit if model else None,
        model_value=model.value if model else None,
        comparison=outcome.comparison,
        note=outcome.note,
    )
