"""The interface of a way of bidding."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.protocol.envelope import Announcement, Bid, ResultMessage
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


class ClockStrategy(Strategy[ParamsT, ClockAnnouncement]):
    """A strategy for the descending clock. Its bids are `ClockBid`s."""

    announcement_model = ClockAnnouncement


class PoolStrategy(Strategy[ParamsT, PoolAnnouncement]):
    """A strategy for the pool. Its bids are `PoolBid`s."""

    announcement_model = PoolAnnouncement


class SealedStrategy(Strategy[ParamsT, SealedAnnouncement]):
    """A strategy for sealed-bid markets. Its bids are `SealedBid`s."""

    announcement_model = SealedAnnouncement
