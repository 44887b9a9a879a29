"""The capacity that a seat has left in each hour of the day."""

import math
from collections.abc import Mapping

import numpy as np

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.sealed.rules import SealedTerms
from gridgavel_auctioneer.markets.sealed.trading_day import DIRECTIONS, TradingDay
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Direction


class CapacityLeft:
    """One seat's capacity. It never changes, so days and rounds may share it."""

    def __init__(self, ticks: Floats, tick: Tick) -> None:
        """`ticks` is by direction and hour, and infinite in a direction with no limit."""
        self._ticks, self._tick = ticks, tick
        self.mw: dict[Direction, tuple[float, ...]] = {
            direction: tuple(map(tick.price, map(int, by_hour)))
            for direction, by_hour in zip(DIRECTIONS, ticks.tolist(), strict=True)
            if by_hour[0] < math.inf
        }

    def less(self, sold: Floats) -> "CapacityLeft":
        return CapacityLeft(self._ticks - sold, self._tick)

    def require(self, offered: Floats) -> None:
        if not np.count_nonzero(offered > self._ticks):
            return
        for direction, by_hour in self.less(offered).mw.items():
            if short := [f"hour {hour} by {-mw:.10g} MW" for hour, mw in enumerate(by_hour, 1) if mw < 0]:
                which = "downward capacity" if direction == "down" else "capacity"
                raise IllegalBid("capacity", f"the offers exceed the {which} left in {', '.join(short)}")


class Capacities:
    """Every seat's capacity at the start of each day."""

    def __init__(self, trading_day: TradingDay, seats: Mapping[str, SealedTerms]) -> None:
        self._tick, hours = trading_day.quantity_tick, trading_day.hours

        def by_day(limit: float | tuple[float, ...] | None) -> Floats:
            if isinstance(limit, tuple):
                return self._tick.counts(np.array(limit)).reshape(-1, hours).astype(np.float64)
            return np.full((1, hours), math.inf if limit is None else float(self._tick.count(limit)))

        self._limits = {
            seat: (by_day(own.capacity), by_day(own.down_capacity)) for seat, own in seats.items()
        }
        self._varying = [seat for seat, limits in self._limits.items() if max(map(len, limits)) > 1]
        self._first = {seat: self._of(seat, 1) for seat in seats}

    def on(self, day: int) -> Mapping[str, CapacityLeft]:
        return self._first | {seat: self._of(seat, day) for seat in self._varying}

    def _of(self, seat: str, day: int) -> CapacityLeft:
        return CapacityLeft(
            np.array([days[(day - 1) % len(days)] for days in self._limits[seat]]), self._tick
        )
