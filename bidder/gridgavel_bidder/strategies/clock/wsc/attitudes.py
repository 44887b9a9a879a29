"""How a company values uncertain revenue."""

from abc import ABC, abstractmethod
from calendar import isleap

import numpy as np

from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_bidder.strategies.clock.wsc.hinges import HingeProgram
from gridgavel_bidder.strategies.clock.wsc.params import CvarRisk, Risk, UtilityRisk
from gridgavel_bidder.strategies.clock.wsc.simplex import Region
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError


class Attitude(ABC):
    """An attitude to risk: it sums money into outcomes, such as a scenario's year, and values them."""

    importance: Floats
    """What a unit of money in each outcome is worth, roughly."""

    @abstractmethod
    def outcomes(self, money: Floats) -> Floats:
        """Gather money by month and scenario into a flat array."""

    @abstractmethod
    def value(self, revenue: Floats) -> float: ...

    @abstractmethod
    def program(self, revenue: Floats, margins: Floats, room: int, typical_slope: float) -> HingeProgram:
        """The choice of up to `room` lots, each of which adds its product's margins to the revenue."""


class Neutral(Attitude):
    """The mean of discounted revenue, which is the only outcome."""

    def __init__(self, company: Company) -> None:
        self._company = company
        self.importance = np.ones(1)

    def outcomes(self, money: Floats) -> Floats:
        return np.array([np.einsum("ts,t,s->", money, self._company.discount, self._company.probabilities)])

    def value(self, revenue: Floats) -> float:
        return float(revenue[0])

    def program(self, revenue: Floats, margins: Floats, room: int, typical_slope: float) -> HingeProgram:
        none, region = np.empty((0, 1)), Region((range(len(margins)),), room)
        return HingeProgram(self.value(revenue), margins[:, 0], margins, none, none, region, typical_slope)


class Utility(Attitude):
    """Equations (3) and (3.1): discounted expected utility, where no revenue has a utility of 0.

    A concave utility is its last slope times revenue, less a penalty for falling short of each breakpoint.
    """

    def __init__(self, company: Company, risk: UtilityRisk, firm_energy: float) -> None:
        months = np.array(company.months)
        periods = months // 12 if risk.period == "year" else months
        self._starts = np.flatnonzero(np.diff(periods, prepend=-1))
        middles = self._starts + (np.diff(self._starts, append=len(months)) - 1) / 2
        discount = (1 + company.params.discount_rate) ** ((middles[0] - middles) / 12)
        chances = np.outer(discount, company.probabilities).ravel()
        targets = np.add.reduceat(_monthly_targets(company, risk, firm_energy), self._starts)
        self.importance = risk.slopes[0] * chances
        self._worth = risk.slopes[-1] * chances
        self._breakpoints = np.outer(risk.breakpoints, targets.repeat(len(company.probabilities)))
        self._penalties = np.outer(-np.diff(risk.slopes), chances)
        self._offset = float((self._penalties * np.maximum(self._breakpoints, 0)).sum())

    def outcomes(self, money: Floats) -> Floats:
        return np.add.reduceat(money, self._starts).ravel()

    def value(self, revenue: Floats) -> float:
        shortfall = np.maximum(self._breakpoints - revenue, 0)
        return self._straight(revenue) - float(np.einsum("bo,bo->", self._penalties, shortfall))

    def program(self, revenue: Floats, margins: Floats, room: int, typical_slope: float) -> HingeProgram:
        return HingeProgram(
            constant=self._straight(revenue),
            gain=np.einsum("po,o->p", margins, self._worth),
            normals=margins,
            levels=self._breakpoints - revenue,
            weights=self._penalties,
            region=Region((range(len(margins)),), room),
            typical_slope=typical_slope,
        )

    def _straight(self, revenue: Floats) -> float:
        return self._offset + float(np.einsum("o,o->", self._worth, revenue))


def _monthly_targets(company: Company, risk: UtilityRisk, firm_energy: float) -> Floats:
    if risk.target_revenue is not None:
        years: Floats = np.array([24.0 * (365 + isleap(month // 12)) for month in company.months])
        return risk.target_revenue * company.hours / years
    price = risk.target_price or company.usual_price()
    if price < 0:
        cause = f"is required, because the default, an average price of {price:.2f}, is negative"
        raise InputError(cause, ("risk", "target_price"))
    return price * firm_energy * company.hours


class MeanCvar(Attitude):
    """A mix of the mean of each scenario's discounted revenue and the mean of its worst tail.

    The program is Rockafellar and Uryasev's: one more variable, which settles at the value at risk.
    """

    def __init__(self, company: Company, risk: CvarRisk) -> None:
        self._discount = company.discount
        self._weight, self._tail = risk.weight, 1 - risk.level
        self._chances = self.importance = company.probabilities
        self._worth = (1 - risk.weight) * company.probabilities
        self._penalties = risk.weight / self._tail * company.probabilities

    def outcomes(self, money: Floats) -> Floats:
        discounted: Floats = np.einsum("ts,t->s", money, self._discount)
        return discounted

    def value(self, revenue: Floats) -> float:
        threshold = self._value_at_risk(revenue)
        shortfall = np.maximum(threshold - revenue, 0)
        return float(self._worth @ revenue + self._weight * threshold - self._penalties @ shortfall)

    def program(self, revenue: Floats, margins: Floats, room: int, typical_slope: float) -> HingeProgram:
        # No choice moves the value at risk by more than `room` times the largest margin, either way. In
        # these units the extra variable therefore runs from 0 to `room`, like the lots.
        unit = 2 * float(np.abs(margins).max()) or 1.0
        lowest = self._value_at_risk(revenue) - unit * room / 2
        products = len(margins)
        return HingeProgram(
            constant=float(self._worth @ revenue) + self._weight * lowest,
            gain=np.append(margins @ self._worth, self._weight * unit),
            normals=np.vstack((margins, np.full(len(revenue), -unit))),
            levels=(lowest - revenue)[None],
            weights=self._penalties[None],
            region=Region((range(products), range(products, products + 1)), room),
            typical_slope=typical_slope,
        )

    def _value_at_risk(self, revenue: Floats) -> float:
        order = revenue.argsort()
        return float(revenue[order[self._chances[order].cumsum()[:-1].searchsorted(self._tail)]])


def attitude_of(company: Company, risk: Risk, firm_energy: float) -> Attitude:
    if isinstance(risk, UtilityRisk):
        return Utility(company, risk, firm_energy)
    return MeanCvar(company, risk) if isinstance(risk, CvarRisk) else Neutral(company)
