"""A company's best response to a set of prices."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gridgavel_bidder.strategies.clock.wsc.attitudes import Attitude, attitude_of
from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_bidder.strategies.clock.wsc.hinges import HingeProgram
from gridgavel_bidder.strategies.clock.wsc.params import Risk
from gridgavel_shared.arrays import Floats
from gridgavel_shared.prices.ticks import Tick

_GRAINS = 10**6
"""To a lot. Quantities are rounded to grains before lots, so that rounding noise decides nothing."""
_NOISE = 1e-13
"""Two values within this share of each other are equal."""


@dataclass(frozen=True)
class Sale:
    """Lots of the product at this position, sold at a price."""

    product: int
    lots: float
    price: float


@dataclass(frozen=True)
class Response:
    """The optimum of model (3). Its value and bound are worked out only when asked for."""

    quantities: Floats
    """Average MW of each product, before rounding."""
    _attitude: Attitude = field(repr=False)
    _program: HingeProgram = field(repr=False)
    _revenue: Floats = field(repr=False)
    _free: Floats = field(repr=False)
    _duals: Floats = field(repr=False)

    @property
    def lots(self) -> list[int]:
        """Whole lots with the nearest total. Rounding each product down would leak eligibility."""
        parts = [divmod(round(quantity * _GRAINS), _GRAINS) for quantity in self.quantities.tolist()]
        lots = [whole for whole, _ in parts]
        odd = (sum(rest for _, rest in parts) + _GRAINS // 2) // _GRAINS
        for product in sorted(range(len(parts)), key=lambda product: -parts[product][1])[:odd]:
            lots[product] += 1
        return lots

    @property
    def value(self) -> float:
        """What the quantities are worth to the company, its other revenue included."""
        added = self._free @ self._program.normals[: len(self._free)]
        return self._attitude.value(self._revenue + added)

    @property
    def bound(self) -> float:
        """An upper bound on the value of any quantities, by duality."""
        return self._program.bound(self._duals)


class Portfolio:
    """A company and the products that it may sell: all of model (3) that does not depend on prices."""

    def __init__(self, company: Company, risk: Risk, windows: Sequence[range], firm_energy: float) -> None:
        self._attitude = attitude = attitude_of(company, risk, firm_energy)
        self._revenue = attitude.outcomes(company.revenue(firm_energy))
        self._hours = np.empty((len(windows), len(self._revenue)))
        self._spot_cost = np.empty_like(self._hours)
        for product, window in enumerate(windows):
            hours = np.zeros((len(company.months), 1))
            hours[window, 0] = company.hours[window]
            self._hours[product] = attitude.outcomes(np.broadcast_to(hours, company.spot.shape))
            self._spot_cost[product] = attitude.outcomes(hours * company.spot)
        self._typical_hours = float((self._hours * attitude.importance).sum(axis=1).max())
        self._typical_cost = float((np.abs(self._spot_cost) * attitude.importance).sum(axis=1).max())

    def respond(
        self,
        prices: Sequence[float],
        eligibility: int,
        restricted: Sequence[int] = (),
        sold: Sequence[Sale] = (),
        near: Sequence[int] = (),
    ) -> Response:
        """The best quantities, from `restricted` up and within `eligibility`, on top of what is `sold`.

        `near` is a guess, such as the last bid. It changes the time taken and not the answer.
        """
        least = list(restricted) or [0] * len(prices)
        room = max(eligibility - sum(least), 0)
        # As in the paper's appendix, restricted lots join the existing contracts.
        fixed = [Sale(product, lots, prices[product]) for product, lots in enumerate(least) if lots]
        revenue = self._revenue_with([*sold, *fixed])
        margins = np.array(prices, dtype=float)[:, None] * self._hours
        margins -= self._spot_cost
        slope = max(map(abs, prices)) * self._typical_hours + self._typical_cost or 1.0
        program = self._attitude.program(revenue, margins, room, slope)

        start = np.full(len(program.gain), room / (len(prices) + 1))
        guess = [max(lots - floor, 0) for lots, floor in zip(near, least, strict=False)]
        if 0 < sum(guess) <= room:
            start[: len(guess)] = guess
        point, duals = program.solve(start)
        free = point[: len(prices)]
        return Response(free + least, self._attitude, program, revenue, free, duals)

    def lowest_price(self, sale: Sale, sold: Sequence[Sale], tick: Tick, floor: float) -> float:
        """The lowest tick from `floor` up at which making the sale, on top of `sold`, is no worse than not.

        It is at most the sale's own price.
        """
        revenue = self._revenue_with(sold)
        without = self._attitude.value(revenue)
        enough = without - _NOISE * (abs(without) + sale.lots * self._typical_cost)
        unpaid = revenue - sale.lots * self._spot_cost[sale.product]
        energy = sale.lots * self._hours[sale.product]

        def is_worth_it(ticks: int) -> bool:
            return self._attitude.value(unpaid + tick.price(ticks) * energy) >= enough

        highest = tick.at_most(sale.price)
        lower = range(min(tick.at_least(floor), highest), highest)
        return tick.price(lower.start + bisect_left(lower, True, key=is_worth_it))

    def sure_margin(self, sales: Sequence[Sale]) -> float:
        """The riskless margin per MWh, on the same energy in the same months, worth as much as the sales."""
        revenue = self._revenue_with(sales)
        energy = np.sum([sale.lots * self._hours[sale.product] for sale in sales], axis=0)
        margins = (revenue - self._revenue)[energy > 0] / energy[energy > 0]
        low, high, enough = float(margins.min()), float(margins.max()), self._attitude.value(revenue)
        while low < (middle := (low + high) / 2) < high and high - low > _NOISE:
            is_enough = self._attitude.value(self._revenue + middle * energy) >= enough
            low, high = (low, middle) if is_enough else (middle, high)
        return high

    def _revenue_with(self, sales: Sequence[Sale]) -> Floats:
        revenue = self._revenue
        for sale in sales:
            margin = sale.price * self._hours[sale.product] - self._spot_cost[sale.product]
            revenue = revenue + sale.lots * margin
        return revenue
