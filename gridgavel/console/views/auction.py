"""One auction, as all the views show it."""

import math

from gridgavel.console.auction_client import AuctionClient
from gridgavel.console.game import Game
from gridgavel.console.state import ComparisonStatus, GameState, Group, SeatScore
from gridgavel_auctioneer.events import Status
from gridgavel_auctioneer.summaries import SeatSummary, Summary
from gridgavel_shared.protocol.envelope import Message, ProductPrice


class AuctionBoard(Message):
    """An auction's status, round, time left and prices."""

    label: str
    status: Status
    round: int
    seconds_left: float | None
    is_clearing: bool
    prices: tuple[ProductPrice, ...]


class SeatOutcome(Message):
    """A seat's earnings beside its model's."""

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
    if not (client := game.live_groups[group.number].client):
        return None
    position = [group_auction.auction for group_auction in group.auctions].index(client.latest.id)
    board = auction_board(client.latest, game.state.experiment.label(position))
    ending = group.auctions[position].ending  # it has the prices paid, and the result the marginal ones
    return board.model_copy(update={"prices": ending.prices}) if ending else board


def has_bid(client: AuctionClient, seat: SeatSummary) -> bool:
    """Whether the open round no longer waits for the seat: it has bid, or has left the auction."""
    return client.latest.seconds_left is not None and not seat.awaited


def seat_outcome(state: GameState, seat: str, outcome: SeatScore) -> SeatOutcome:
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
