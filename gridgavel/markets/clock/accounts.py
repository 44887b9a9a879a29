"""Accounts in the descending clock: each award, less what its lots cost or would have earned elsewhere."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator

from gridgavel.simulation.accounts import Accounts, Trade, remark_on
from gridgavel.simulation.record import PlayedRound
from gridgavel_bidder.strategies.clock.legal_bids import refuse_unknown_products
from gridgavel_shared.assets.curves import StepCurve, worth
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, parse

Steps = tuple[tuple[Lots, Number], ...]
"""`[lots, price]`: each lot up to so many in all costs that price."""


class Scenarios(Settings):
    prices: dict[Name, Annotated[tuple[Number, ...], Field(min_length=1)]] = Field(min_length=1)
    """By product: what a lot would earn in each scenario if it were not sold."""
    probabilities: tuple[Amount, ...] | None = None
    """By default, equal."""

    @model_validator(mode="after")
    def _has_a_price_in_each(self) -> Self:
        if self.probabilities is not None and not any(self.probabilities):
            raise Mistake("need at least one above 0", "probabilities")
        count = len(self.probabilities or next(iter(self.prices.values())))
        for product, prices in self.prices.items():
            if len(prices) != count:
                raise Mistake(f"has {len(prices)} prices for {count} scenarios", "prices", product)
        return self


class ClockCosts(Settings):
    cost: (
        Number
        | Annotated[dict[Name, Number | Annotated[Steps, Field(min_length=1)]], Field(min_length=1)]
        | None
    ) = None
    """Per lot, as prices are quoted. By default, the mean of the scenarios."""
    scenarios: Scenarios | None = None
    hours: dict[Name, Amount] = Field(default_factory=dict)
    """By product: the MWh in a lot, where prices are per MWh."""

    @model_validator(mode="after")
    def _prices_every_lot(self) -> Self:
        if self.cost is None and self.scenarios is None:
            raise Mistake("is required beside hours, unless there are scenarios", "cost")
        for product, steps in self.cost.items() if isinstance(self.cost, dict) else ():
            if isinstance(steps, tuple) and any(b[0] <= a[0] for a, b in pairwise(steps)):
                raise Mistake(
                    "steps are [lots, price], and lots are totals, so they must rise", "cost", product
                )
        return self

    def names(self, product: str) -> bool:
        """A single price names every product."""
        return not isinstance(stated := self._stated(), Mapping) or product in stated

    def blocks(self, product: str, lots: int) -> tuple[tuple[int, float], ...]:
        """The first so many lots, as `[lots, price]`. Past the last step its price goes on.

        A product that is not named costs the dearest price that is.
        """
        stated = self._stated()
        by_product = stated if isinstance(stated, Mapping) else {product: stated}
        steps = {name: cost if isinstance(cost, tuple) else ((0, cost),) for name, cost in by_product.items()}
        own = steps.get(product) or ((0, max(price for each in steps.values() for _, price in each)),)
        return StepCurve(*zip(*own, strict=True)).blocks(lots)

    def _stated(self) -> float | Mapping[str, float | Steps]:
        if self.cost is not None:
            return self.cost
        assert self.scenarios
        chances = self.scenarios.probabilities
        return {name: fmean(prices, chances) for name, prices in self.scenarios.prices.items()}


class ClockAccounts(Accounts[ClockCosts]):
    costs_model = ClockCosts
    unit = "lots"

    @classmethod
    def check(cls, costs: ClockCosts, opening: JsonObject) -> None:
        told = parse(ClockAnnouncement, opening)
        named = {
            ("cost",): costs.cost,
            ("hours",): costs.hours,
            ("scenarios", "prices"): costs.scenarios and costs.scenarios.prices,
        }
        for place, by_product in named.items():
            refuse_unknown_products(by_product if isinstance(by_product, dict) else (), told, *place)

    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        trades, sold = defaultdict[str, Trade](Trade), Counter[tuple[str, str]]()
        for award in result.awards if result else ():
            seat, product, lots = award.seat, award.product, int(award.quantity)
            if (costs := self.costs.get(seat)) is None:
                continue
            hours, before = costs.hours.get(product, 1), sold[seat, product]
            cost = _cost_of(costs, product, before + lots) - _cost_of(costs, product, before)
            trades[seat] = trades[seat].plus(Trade(hours * award.payment, hours * cost, sold=lots))
            sold[seat, product] += lots
            if not costs.names(product):
                self.remember_unstated(seat, product)
        return trades

    def note(self, seat: str) -> str:
        costs, note = self.costs[seat], "Payments for the lots sold, less "
        note += "what they would earn on average if they were not sold." if costs.scenarios else "their cost."
        if costs.hours:
            note += " Each lot counts for all the MWh that it delivers."
        return note + remark_on(self.unstated.get(seat, ()), "its lots cost the dearest stated price")


def _cost_of(costs: ClockCosts, product: str, lots: int) -> float:
    return worth(costs.blocks(product, lots), lots)
