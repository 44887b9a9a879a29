"""The sealed-bid markets between rounds. Quantities are whole numbers of ticks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedOutcome
from gridgavel_shared.protocol.sealed import SealedBid, Side

ClosedSealedRound = ClosedRound[SealedBid, SealedOutcome]


@dataclass(frozen=True)
class SealedState:
    day: int = 1
    stage: int = 0
    """Which of the day's rounds is next."""
    sold: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """Today, by seat and product."""
    recent: tuple[ClosedSealedRound, ...] = ()
    """One day's worth of rounds, oldest first."""
    days: tuple[DayResult, ...] = ()
    totals: Mapping[tuple[str, str, Side], tuple[int, float]] = field(default_factory=dict)
    """The quantity and payment so far, by seat, product and side."""
