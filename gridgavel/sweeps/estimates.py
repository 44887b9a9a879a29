"""Means with Student's t intervals, taken one run at a time."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A mean with its interval. With one run there is only the mean."""

    n: int
    mean: float
    error: float | None = None
    """The mean's standard error."""
    low: float | None = None
    high: float | None = None
    """The ends of its 95% interval."""


@dataclass
class _Sample:
    """Welford's update, under which equal values have a variance of exactly 0."""

    n: int = 0
    mean: float = 0.0
    squares: float = 0.0

    def add(self, value: float) -> None:
        self.n += 1
        step = value - self.mean
        self.mean += step / self.n
        self.squares += step * (value - self.mean)

    def estimate(self) -> Estimate:
        if self.n == 1:
            return Estimate(1, self.mean)
        error = math.sqrt(self.squares / (self.n - 1) / self.n)
        reach = error and error * _t_quantile(self.n - 1)
        return Estimate(self.n, self.mean, error, self.mean - reach, self.mean + reach)


class Samples:
    """A running mean and variance for each measure. A missing value is left out."""

    def __init__(self) -> None:
        self._samples = defaultdict[str, _Sample](_Sample)

    def add(self, figures: Mapping[str, float | None]) -> None:
        for name, value in figures.items():
            if value is not None:
                self._samples[name].add(value)

    def add_differences(self, figures: Mapping[str, float | None], base: Mapping[str, float | None]) -> None:
        for name, value in figures.items():
            if value is not None and (other := base.get(name)) is not None:
                self._samples[name].add(value - other)

    def estimates(self) -> dict[str, Estimate]:
        return {name: sample.estimate() for name, sample in self._samples.items()}


@lru_cache(maxsize=256)
def _t_quantile(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))


def abridged(value: float, largest: float, sign: str = "") -> str:
    """`68.22B`, in the unit that suits the largest figure beside it."""
    power = min(int(math.log10(largest) // 3), 4)
    return f"{value / 1000**power:{sign}z,.2f}{' kMBT'[power]}"
