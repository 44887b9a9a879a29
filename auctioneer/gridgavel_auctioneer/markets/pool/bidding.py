"""What a seat may bid in the pool."""

from collections.abc import Mapping

import numpy as np

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.names import require_each, require_known
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.thermal import UnitState
from gridgavel_shared.power.offered import OfferedUnit, offered_unit
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolBid

MAX_BLOCKS = 1000
"""For one unit or load in one period."""
_NOISE = 1e-8
"""MW or MWh. It is below the solver's tolerance, so that a cap that passes here can be met there."""


def check_size(rules: PoolRules, terms: PoolTerms, body: JsonObject) -> None:
    for noun, own in (("unit", terms.units), ("load", terms.loads)):
        if isinstance(by_name := body.get(f"{noun}s"), dict):
            require_known(noun, by_name, [each.id for each in own])
            for name, fields in by_name.items():
                if isinstance(fields, dict):
                    _check_shape(f"{noun} {name!r}", fields, rules.horizon)


def validate(rules: PoolRules, terms: PoolTerms, states: Mapping[str, UnitState], bid: PoolBid) -> None:
    require_each("unit", bid.units, [unit.id for unit in terms.units], "write availability 0 to withhold it")
    require_each("load", bid.loads, [load.id for load in terms.loads], "write no blocks to buy nothing")
    for name, priced in bid.loads.items():
        _check_shape(f"load {name!r}", vars(priced), rules.horizon)
    for unit in terms.units:
        _check_shape(f"unit {unit.id!r}", vars(bid.units[unit.id]), rules.horizon)
        if fault := bid.units[unit.id].fault(unit):
            raise IllegalBid(fault.rule, f"in period {fault.period}, unit {unit.id!r} {fault.cause}")
    if bid.energy_caps:
        _check_caps(rules, terms, states, bid)


def _check_shape(subject: str, fields: Mapping[str, object], periods: int) -> None:
    """Refuse lists of the wrong length in an offer's or a load's fields, as JSON or as read."""
    for key in ("blocks_by_period", "availability", "min_output"):
        if isinstance(values := fields.get(key), list | tuple) and len(values) != periods:
            raise IllegalBid(
                "periods", f"{subject} has {len(values)} entries in {key}, for {periods} periods"
            )
    by_period = fields.get("blocks_by_period")
    rows = [fields.get("blocks"), *(by_period if isinstance(by_period, list | tuple) else ())]
    if (count := max((len(row) for row in rows if isinstance(row, list | tuple)), default=0)) > MAX_BLOCKS:
        raise IllegalBid("blocks", f"{subject} has {count} blocks in a period, and the limit is {MAX_BLOCKS}")


def _check_caps(rules: PoolRules, terms: PoolTerms, states: Mapping[str, UnitState], bid: PoolBid) -> None:
    periods, hours = rules.horizon, rules.period_hours
    units = (
        offered_unit(unit, bid.units[unit.id], periods, hours, states.get(unit.id)) for unit in terms.units
    )
    least = sum(map(_least_output, units), np.zeros(periods))
    for cap in bid.energy_caps:
        if cap.last > periods:
            raise IllegalBid("energy_cap", f"a cap runs to period {cap.last}, and there are {periods}")
        if cap.energy < (bound := hours * least[cap.first - 1 : cap.last].sum()) - _NOISE:
            raise IllegalBid(
                "energy_cap",
                f"the cap on periods {cap.first} to {cap.last} is {cap.energy:.10g} MWh, "
                f"but the units are bound to make {bound:.10g}",
            )


def _least_output(unit: OfferedUnit) -> Floats:
    """The output of a unit that ramps down and stops as soon as it may. It meets any cap that can be met."""
    path = np.zeros(unit.periods)
    on, output = unit.initial_on, unit.initial_output
    for period in range(unit.periods):
        stays_on = on and output > unit.stop_limit[period] + _NOISE
        ramped = output - unit.fall[period] if on else -np.inf
        on = bool(unit.must_be_on[period] or stays_on)
        output = path[period] = max(unit.lowest[period], ramped) if on else 0.0
    return path
