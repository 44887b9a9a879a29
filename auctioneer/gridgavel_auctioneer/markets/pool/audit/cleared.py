"""A stored outcome, read into arrays in the book's order, and what follows from it directly."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks, RowNames, floats, ratio
from gridgavel_auctioneer.markets.pool.audit.inputs import DayInputs, UnitStart, column
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.offers import Cooling, StartUpPrice

ByName = Mapping[str, Sequence[float | None]]


def check_shapes(checks: ArrayChecks, inputs: DayInputs, outcome: PoolOutcome) -> None:
    """Every table has its rows and every row its periods, which all later checks rely on."""
    dispatch, published, settlement = outcome.dispatch, outcome.published, outcome.settlement
    units, buyers, nodes = inputs.unit_rows.names, inputs.buyer_rows.names, inputs.node_rows.names

    def table(what: str, stored: ByName, names: Collection[str], periods: int = inputs.horizon) -> None:
        checks.expect_names("shape", what, stored, names)
        for name, row in stored.items():
            if len(row) != periods:
                checks.add("shape", f"{what} of {name!r} has {len(row)} periods, but should have {periods}")
                return

    for key in ("on", "output", "reserve"):
        table(f"`{key}`", {name: getattr(each, key) for name, each in dispatch.units.items()}, units)
    table("the demand served", dispatch.served, buyers)
    table("the shortage", dispatch.shortage, dispatch.shortage.keys() & nodes)
    table("the surplus", dispatch.surplus, dispatch.surplus.keys() & nodes)
    table("the flow", dispatch.flows, inputs.line_rows.names)
    table("the nodal price", published.nodal_prices, nodes if inputs.rules.network else ())
    table("the injection", published.injections, nodes if inputs.rules.network else ())
    table("the payment by period", settlement.by_period, [*units, *buyers], inputs.rules.periods)
    checks.expect_names("shape", "the units' accounts", settlement.units, units)
    checks.expect_names("shape", "the buyers' accounts", settlement.buyers, buyers)
    if lost := outcome.lost_opportunity:
        checks.expect_names("shape", "the units' lost opportunities", lost.units, units)
        checks.expect_names("shape", "the buyers' lost opportunities", lost.buyers, buyers)
    for part, keys in (
        (dispatch, ("reserve_requirement", "reserve_shortage", "losses")),
        (published, ("prices", "reserve_prices", "offer_curves", "demand_curves")),
    ):
        for key in keys:
            checks.expect("shape", f"the length of `{key}`", len(getattr(part, key)), inputs.horizon)


class ClearedDay:
    """Power is in MW. Money is for the period, not per hour."""

    def __init__(self, inputs: DayInputs, outcome: PoolOutcome) -> None:
        self.inputs, self.outcome, self.rules = inputs, outcome, inputs.rules
        self.hours = hours = inputs.rules.period_hours
        dispatch, published = outcome.dispatch, outcome.published
        units = dispatch.units.items()

        self.on = self.table({name: each.on for name, each in units}, inputs.unit_rows) != 0
        self.output = self.table({name: each.output for name, each in units}, inputs.unit_rows)
        self.reserve = self.table({name: each.reserve for name, each in units}, inputs.unit_rows)
        self.was_on = before(self.on * 1.0, column(start.on for start in inputs.starts)) != 0
        self.hours_before = self._hours_in_status()
        """How long the unit had had its status of the period before, when this one began."""

        self.served = self.table(dispatch.served, inputs.buyer_rows)
        self.shortage = self.table(dispatch.shortage, inputs.node_rows)
        self.surplus = self.table(dispatch.surplus, inputs.node_rows)
        self.flows = self.table(dispatch.flows, inputs.line_rows)
        self.reserve_shortage = floats(dispatch.reserve_shortage)
        firm = inputs.at_nodes(inputs.buyer_node, np.maximum(inputs.fixed, 0))
        self.sheddable = firm - inputs.at_nodes(
            inputs.unit_node, np.minimum(inputs.minimum, 0) * inputs.available
        )
        self.unsupplied = np.maximum(self.shortage - firm, 0)
        """By node: the part of a shortage that no buyer bears."""
        self.shed = np.maximum(inputs.fixed, 0) * np.minimum(ratio(self.shortage, firm), 1)[inputs.buyer_node]
        """By buyer."""
        self.bought = self.served - (inputs.fixed - self.shed)
        self.used = inputs.at_nodes(inputs.buyer_node, self.served)
        self.injections = inputs.at_nodes(inputs.unit_node, self.output) - self.used

        self.prices = self.table(published.nodal_prices or {"all": published.prices}, inputs.node_rows)
        """By node; NaN where there is none."""
        self.reserve_prices = floats(published.reserve_prices)
        self.unit_prices = np.nan_to_num(self.prices)[inputs.unit_node]
        self.buyer_prices = np.nan_to_num(self.prices)[inputs.buyer_node]

        self.blocks_offered = hours * self.on * inputs.supply.worth(self.output)
        self.no_load_offered = hours * self.on * inputs.no_load_prices
        self.reserve_offered = hours * self.reserve * inputs.reserve_prices
        self.start_ups_offered = np.zeros_like(self.output)
        for unit, period in np.argwhere(self.on & ~self.was_on):
            price = inputs.offers[unit].start_up_price
            self.start_ups_offered[unit, period] = _start_up(price, self.hours_before[unit, period])
        self.running_offered = self.blocks_offered + self.no_load_offered + self.reserve_offered
        self.objective_by_unit = self.running_offered + self.start_ups_offered * self.rules.count_start_ups

    def table(self, stored: ByName, rows: RowNames) -> Floats:
        zeros = (0.0,) * self.inputs.horizon
        return floats([stored.get(name, zeros) for name in rows.names]).reshape(-1, len(zeros))

    def _hours_in_status(self) -> Floats:
        held = np.empty_like(self.output)
        hours = floats([start.hours for start in self.inputs.starts])
        for period, is_unchanged in enumerate((self.on == self.was_on).T):
            held[:, period] = hours
            hours = hours * is_unchanged + self.hours
        return held

    def next_starts(self) -> list[UnitStart]:
        last = self.rules.periods - 1
        hours = (self.hours_before * (self.on == self.was_on))[:, last] + self.hours
        return list(map(UnitStart, self.on[:, last].tolist(), hours.tolist(), self.output[:, last].tolist()))


def before(values: Floats, initial: Floats) -> Floats:
    """For each period, the value of the one before."""
    return np.hstack([initial, values[:, :-1]])


def _start_up(price: StartUpPrice, hours_off: float) -> float:
    if isinstance(price, Cooling):
        return price.cold - (price.cold - price.hot) * math.exp(-hours_off / price.hours)
    if isinstance(price, tuple):
        reached = [step for hours, step in price if hours_off >= hours - 1e-9]
        return reached[-1] if reached else price[0][1]
    return price
