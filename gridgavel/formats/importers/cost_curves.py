"""Costs per hour as functions of output, turned into a no-load price and blocks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.errors import InputError

Point = tuple[float, float]
"""MW, and the cost per hour there."""

_EVEN_BLOCKS = 16
_NARROWEST = 1e-5
"""MW: ten times what the pool takes for nothing."""
_ROUNDING = 1e-6
"""The share of a cost by which a file's rounding may bend a straight line."""


@dataclass(frozen=True)
class Steps:
    """A convex cost, in the terms of an offer."""

    no_load_price: float
    blocks: Blocks


def _steps(outputs: Sequence[float], slopes: Iterable[float], first_cost: float) -> Steps:
    """The first block reaches back to 0 MW, and the no-load price makes up the cost at the minimum."""
    start = min(0.0, outputs[0])
    widths = [high - low for low, high in pairwise([start, *outputs[1:]])]
    prices = list(accumulate(slopes, max))  # rounding may leave a slope a hair below the one before
    return Steps(first_cost - prices[0] * (outputs[0] - start), tuple(zip(widths, prices, strict=True)))


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _along(points: Sequence[Point], output: float) -> float:
    """The cost at an output. The first and last segments run on beyond the points."""
    at = min(max(bisect_right(points, output, key=lambda point: point[0]), 1), len(points) - 1)
    return points[at - 1][1] + _slope(points[at - 1], points[at]) * (output - points[at - 1][0])


def piecewise(points: Sequence[Point], lowest: float, highest: float) -> tuple[Steps, bool]:
    """The lower convex hull of the points over a unit's range, and whether they were convex already."""
    points = list(dict.fromkeys(points))
    for (output, _), (following, _) in pairwise(points):
        if following <= output:
            raise InputError(f"the outputs of its cost must rise, but {following:g} MW follows {output:g}")
    if len(points) == 1:
        if highest - lowest > _NARROWEST:
            raise InputError(f"its cost has one point, for a range of {lowest:g} to {highest:g} MW")
        cost = points[0][1]
        return _steps([lowest, highest], [cost / highest if highest > 0 else 0.0], cost), True
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    is_convex = all(cost - _along(hull, mw) <= _ROUNDING * max(1, abs(cost)) for mw, cost in points)
    outputs = [lowest, *(mw for mw, _ in hull[1:-1] if lowest < mw < highest), highest]
    first = bisect_right([mw for mw, _ in hull[1:-1]], lowest)
    slopes = [_slope(*pair) for pair in pairwise(hull[first : first + len(outputs)])]
    return _steps(outputs, slopes, _along(hull, lowest)), is_convex


@dataclass(frozen=True)
class PolynomialCost:
    """A polynomial, and the outputs between which blocks follow its chords."""

    coefficients: tuple[float, ...]
    """From the constant up."""
    outputs: tuple[float, ...]

    @classmethod
    def evenly(cls, coefficients: Sequence[float], lowest: float, highest: float) -> "PolynomialCost":
        count = _EVEN_BLOCKS if any(coefficients[2:]) and highest - lowest > _EVEN_BLOCKS * _NARROWEST else 1
        inner = (lowest + (highest - lowest) * step / count for step in range(1, count))
        return cls(tuple(coefficients), (lowest, *inner, highest))

    @property
    def is_curved(self) -> bool:
        return bool(self.outputs[1:-1])

    @property
    def is_convex(self) -> bool:
        slopes = [self._chord(*pair) for pair in pairwise(self.outputs)]
        return all(after >= before - 1e-12 * abs(before) for before, after in pairwise(slopes))

    def steps(self) -> Steps:
        first_cost = 0.0
        for coefficient in reversed(self.coefficients):
            first_cost = first_cost * self.outputs[0] + coefficient
        return _steps(self.outputs, (self._chord(*pair) for pair in pairwise(self.outputs)), first_cost)

    def _chord(self, low: float, high: float) -> float:
        """The slope between two outputs, by Horner's rule, so that close ones lose no digits."""
        value = slope = 0.0
        for coefficient in reversed(self.coefficients):
            slope = slope * high + value
            value = value * low + coefficient
        return slope

    def _around(self, output: float) -> tuple[float, float]:
        """The ends of the block that holds an output, or of the two that meet at it."""
        below = max(bisect_left(self.outputs, output - _NARROWEST / 10) - 1, 0)
        above = min(bisect_right(self.outputs, output + _NARROWEST / 10), len(self.outputs) - 1)
        return self.outputs[below], self.outputs[above]

    def price_error(self, output: float) -> float:
        """How far a price that the blocks support at this output may be from the true marginal cost."""
        low, high = self._around(output)
        return self._chord(high, high) - self._chord(low, low) if high - low > 3 * _NARROWEST else 0.0

    def refined(self, output: float) -> "PolynomialCost":
        """Narrow blocks around an output, which double in width away from it in case it moves far."""
        lowest, highest = self.outputs[0], self.outputs[-1]
        low, high = self._around(output)
        width = max((high - low) / 24, _NARROWEST)
        reaches = [width * step for step in range(13)]
        while reaches[-1] < highest - lowest:
            reaches.append(2 * reaches[-1])
        inner = {output + side * reach for reach in reaches for side in (-1, 1)}
        kept = sorted(mw for mw in inner if lowest + _NARROWEST <= mw <= highest - _NARROWEST)
        return PolynomialCost(self.coefficients, (lowest, *kept, highest))
