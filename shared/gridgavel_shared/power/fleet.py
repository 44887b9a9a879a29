"""Offered units side by side, as arrays of units by periods."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.power.offered import OfferedUnit


class Fleet:
    """The fields of several `OfferedUnit`s, stacked. One that does not vary by period is one column."""

    def __init__(self, units: Sequence[OfferedUnit], periods: int) -> None:
        def stack(name: str, width: int = periods, kind: type = float) -> NDArray[Any]:
            return np.array([getattr(unit, name) for unit in units], dtype=kind).reshape(len(units), width)

        self.units = units
        self.shape = (len(units), periods)
        self.hours: Floats = stack("period_hours", 1)
        self.available: Flags = stack("available", kind=bool)
        self.must_be_on: Flags = stack("must_be_on", kind=bool)
        self.must_be_off: Flags = stack("must_be_off", kind=bool)
        self.lowest: Floats = stack("lowest")
        self.highest: Floats = stack("highest")
        self.price_at_lowest: Floats = stack("price_at_lowest")
        self.rise: Floats = stack("rise")
        self.fall: Floats = stack("fall")
        self.reserve_price: Floats = stack("reserve_price", 1)
        self.reserve_capability: Floats = stack("reserve_capability", 1)
        self.min_up: Indices = stack("min_up", 1, int)
        self.min_down: Indices = stack("min_down", 1, int)
        self.initial_on: Flags = stack("initial_on", 1, bool)
        self.initial_output: Floats = stack("initial_output", 1)
        self._lowest_rises_by: Floats = self.lowest - earlier(self.lowest, 1, self.initial_output)

        stop_limit = stack("stop_limit")
        self.cannot_stop_at_once: Flags = self.initial_on & (self.initial_output > stop_limit[:, :1] + 1e-9)
        self.most_on_starting: Floats = np.minimum(stack("start_limit"), self.highest)
        self.most_before_stopping: Floats = np.minimum(later(stop_limit, 1, np.inf), self.highest)
        """In t, if it stops in t+1."""

        depth = max((unit.widths.shape[1] for unit in units), default=1)
        self.widths: Floats = np.zeros((depth, *self.shape))
        """Blocks by units by periods."""
        self.prices: Floats = np.zeros_like(self.widths)
        for position, unit in enumerate(units):
            self.widths[: unit.widths.shape[1], position] = unit.widths.T
            self.prices[: unit.widths.shape[1], position] = unit.prices.T

    @property
    def span(self) -> Floats:
        return self.highest - self.lowest

    @property
    def rise_above_lowest(self) -> Floats:
        """`rise`, for output counted from each period's minimum. The initial output counts as a minimum."""
        return self.rise - self._lowest_rises_by

    @property
    def fall_above_lowest(self) -> Floats:
        return self.fall + self._lowest_rises_by


def earlier(array: NDArray[Any], lag: int, fill: Any) -> NDArray[Any]:
    """In period t, the entry of t - lag."""
    moved = np.full_like(array, fill)
    moved[..., lag:] = array[..., : max(0, array.shape[-1] - lag)]
    return moved


def later(array: NDArray[Any], lead: int, fill: Any) -> NDArray[Any]:
    """In period t, the entry of t + lead."""
    return earlier(array[..., ::-1], lead, fill)[..., ::-1]
