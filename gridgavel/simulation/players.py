"""Who answers for a seat in a simulation, and the playing of one round."""

import logging
from collections.abc import Mapping

from gridgavel.simulation.auction import Legal, MemoryAuction, NoBid
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_bidder.station import as_sent, asked
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_bidder.strategy import Strategy
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Announcement, Bid, ResultMessage
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)


class Player:
    """Answers for a seat. This one is silent."""

    def ask(self, auction: MemoryAuction, seat: str) -> None:
        """Begin an answer that takes time. Every seat is asked before any answer is awaited."""

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        return NoBid()

    def finish(self, auction: MemoryAuction, seat: str) -> None:
        """Hear the result."""


def play_round(
    auction: MemoryAuction, players: Mapping[str, Player], given: Mapping[str, Legal] | None = None
) -> PlayedRound:
    """Close the open round on the players' answers, and on the `given` bids of seats that have no player."""
    asking = [(seat, players[seat]) for seat in auction.active if seat in players]
    for seat, player in asking:
        player.ask(auction, seat)
    played = auction.close({**(given or {}), **{seat: each.answer(auction, seat) for seat, each in asking}})
    if auction.ended:
        for seat, player in players.items():
            player.finish(auction, seat)
    return played


def is_built_in(strategy: AnyStrategy) -> bool:
    return type(strategy).__module__.startswith("gridgavel_bidder.")


class StrategyPlayer(Player):
    """Calls a strategy directly, with no deadline. Its faults bring a default bid, as in a station."""

    def __init__(self, strategy: AnyStrategy) -> None:
        self._strategy = strategy
        self._is_built_in = is_built_in(strategy)

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        model = self._strategy.announcement_model
        try:
            if self._is_built_in:
                return auction.accept(seat, self._built_in_bid(auction.shared_announcement(seat, model)))
            return auction.read_reply(
                seat, as_sent(*asked(self._strategy, auction.announcement(seat, model)))
            )
        except Refusal as refusal:
            return NoBid("call_failed", str(refusal))
        except IllegalBid as illegal:
            return NoBid("illegal_bid", str(illegal))

    def _built_in_bid(self, told: Announcement) -> Bid:
        """As `asked`, without its watch for unknown keys, which a built-in strategy never uses."""
        try:
            return self._strategy.bid(told)
        except GridgavelError as error:
            raise Refusal("strategy_failed", str(error)) from None
        except Exception:  # a bug: the same announcement brings it again, to be logged as in a station
            return asked(self._strategy, told)[0]

    def finish(self, auction: MemoryAuction, seat: str) -> None:
        if type(self._strategy).finish is not Strategy.finish:
            try:
                self._strategy.finish(ResultMessage.model_validate(auction.result_message(seat)))
            except Exception:
                logger.exception("the strategy of seat %r failed", seat)
