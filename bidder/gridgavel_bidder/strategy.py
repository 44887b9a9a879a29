"""The interface of a way of bidding."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.protocol.envelope import Announcement, Award, Bid, JsonObject, ResultMessage
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement
from gridgavel_shared.protocol.pool import PoolAnnouncement
from gridgavel_shared.protocol.sealed import SealedAnnouncement
from gridgavel_shared.settings import Settings

ParamsT = TypeVar("ParamsT", bound=Settings)
AnnouncementT = TypeVar("AnnouncementT", bound=Announcement)


class Strategy(ABC, Generic[ParamsT, AnnouncementT]):
    """Turns announcements into bids.

    A bid must follow from the parameters, the seed and the announcement alone: a station may restart at any
    moment, and may serve several auctions at once. State that must last goes in the bid's `memory`. One
    instance is never called from two threads at a time.
    """

    announcement_model: ClassVar[type[Announcement]]
    params_model: ClassVar[type[Settings]] = Settings

    def __init__(self, params: ParamsT, seed: int = 0) -> None:
        self.params = params
        self.seed = seed

    def check(self, announcement: AnnouncementT) -> None:
        """Raise `InputError` if the parameters do not fit the auction that opens with this announcement."""

    @abstractmethod
    def bid(self, announcement: AnnouncementT) -> Bid: ...

    def finish(self, result: ResultMessage) -> None:
        """Hear how the auction ended."""

    def true_costs(self, opening: AnnouncementT) -> JsonObject | None:
        """The seat's costs, written as a brief states them. With None, the seat is scored on its brief."""
        return None

    def certainty_equivalent(self, opening: AnnouncementT, awards: Sequence[Award]) -> float | None:
        """The sure profit that the seat would take in place of these awards. None if it is risk-neutral."""
        return None


class ClockStrategy(Strategy[ParamsT, ClockAnnouncement]):
    """A strategy for the descending clock. Its bids are `ClockBid`s."""

    announcement_model = ClockAnnouncement


class ExchangeStrategy(Strategy[ParamsT, ExchangeAnnouncement]):
    """A strategy for the exchange. Its bids are `ExchangeBid`s."""

    announcement_model = ExchangeAnnouncement


class PoolStrategy(Strategy[ParamsT, PoolAnnouncement]):
    """A strategy for the pool. Its bids are `PoolBid`s."""

    announcement_model = PoolAnnouncement


class SealedStrategy(Strategy[ParamsT, SealedAnnouncement]):
    """A strategy for sealed-bid markets. Its bids are `SealedBid`s."""

    announcement_model = SealedAnnouncement
