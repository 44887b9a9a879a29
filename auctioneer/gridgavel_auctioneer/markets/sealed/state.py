"""The sealed-bid markets between rounds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.markets.sealed.capacity import CapacityLeft
from gridgavel_auctioneer.markets.sealed.outcome import DayResult, SealedOutcome
from gridgavel_shared.arrays import Floats
from gridgavel_shared.history import History
from gridgavel_shared.protocol.sealed import SealedBid

ClosedSealedRound = ClosedRound[SealedBid, SealedOutcome]


@dataclass(frozen=True, eq=False)
class SealedState:
    """All that the closed rounds leave to the next. Nothing in it is changed in place."""

    day: int
    stage: int
    """Which of the day's rounds is next."""
    capacity_left: Mapping[str, CapacityLeft]
    sold: Mapping[str, Mapping[str, int]]
    """Ticks today, by seat and product."""
    recent: tuple[ClosedSealedRound, ...]
    """One day's worth of rounds, oldest first."""
    days: History[DayResult]
    traded: NDArray[np.uint64]
    """Ticks so far, by seat, product and whether it bought. Unsigned, so that no study overflows it."""
    paid: Floats
    """The payments for those."""
