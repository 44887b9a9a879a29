"""Awkward days of the pool."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import JsonValue

from gridgavel.markets.plain.probes import PlainProbes, Probe, ProbeAuction, ProbeSpec
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_auctioneer.spec import SeatSpec
from gridgavel_shared.assets.offers import Priced, UnitOffer
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import parse

_COAL: JsonObject = {"id": "coal", "min_output": 40, "max_output": 100}
_COAL_COST: JsonObject = {"blocks": [[60, 20], [40, 28]], "start_up_price": 500}


class PoolProbes(PlainProbes):
    """Days are cleared without the rivals, which keeps a large system quick."""

    sample = ProbeSpec(
        {"kind": "pool", "periods": 4, "demand": [50, 70, 90, 60]},
        SeatSpec(id="guest", terms={"units": [_COAL]}, brief={"costs": {"coal": _COAL_COST}}),
    )

    def __init__(self, spec: ProbeSpec) -> None:
        super().__init__(spec)
        self._rules = parse(PoolRules, spec.rules)
        self._terms = parse(PoolTerms, spec.seat.terms)

    def short_auction(self) -> ProbeSpec:
        sequence = self._rules.sequence if self._rules.days > 1 else "repeated"
        return replace(self.setting, rivals=()).with_rules(days=2, sequence=sequence, gap=0.01)

    def awkward(self) -> Iterator[Probe]:
        short = self.short_auction()
        yield "a later day with no earlier one", self._second_day(short, price=30)
        simple = short.with_rules(pricing="last_accepted", side_payment=None, network=None, reserve=None)
        yield "null prices, after a day with no trade", ProbeAuction(simple.with_rules(demand=[])).close({})
        if self._terms.units:
            capacity = sum(max(0, unit.max_output) for unit in self._terms.units)
            yield "negative prices", self._second_day(simple.with_rules(demand=0.9 * capacity), price=-20)
            yield "a unit that must stay on", self._just_switched(on=True)
            yield "a unit that must stay off", self._just_switched(on=False)

    def unfamiliar(self) -> Iterator[Probe]:
        yield from super().unfamiliar()
        halves = self.setting.with_rules(period_hours=0.5, look_ahead=2)
        yield "half hours and a look-ahead", ProbeAuction(halves)
        gas: JsonObject = {"id": "gas turbine 2", "node": "south", "max_output": 37.5, "ramp_up": 20}
        costs: JsonObject = {"coal": _COAL_COST, "gas turbine 2": {"blocks": [[37.5, 60]]}}
        line: JsonObject = {
            "id": "tie",
            "from_node": "north",
            "to_node": "south",
            "reactance": 0.1,
            "limit": 50,
        }
        grid = self.short_auction().with_rules(
            network={"nodes": ["north", "south"], "lines": [line]},
            demand=[{"id": "town", "node": "south", "fixed": 70}],
        )
        several = grid.with_terms(units=[_COAL | {"node": "north"}, gas]).with_brief({"costs": costs})
        yield "several units on a network", PoolProbes(several)._second_day(several, price=30)
        values: JsonObject = {"smelter": {"blocks": [[30, 80]]}}
        buyer = self.setting.with_terms(loads=[{"id": "smelter"}])
        yield (
            "a unit and a load",
            ProbeAuction(buyer.with_brief({"costs": {"coal": _COAL_COST}, "values": values})),
        )

    def _second_day(self, spec: ProbeSpec, price: float) -> ProbeAuction:
        """After a day on which the seat offered all that it has at one price."""
        widths = {unit.id: unit.max_output - unit.blocks_start for unit in self._terms.units}
        bid = PoolBid(
            units={name: UnitOffer(blocks=((mw, price),) if mw else ()) for name, mw in widths.items()},
            loads={load.id: Priced(blocks=()) for load in self._terms.loads},
        )
        return ProbeAuction(spec).close({spec.seat.id: bid})

    def _just_switched(self, on: bool) -> ProbeAuction:
        """The first unit was started or stopped an hour ago, and its minimum time outlasts the day."""
        units = [unit.model_dump(mode="json", exclude_unset=True) for unit in self._terms.units]
        hours = 1 + self._rules.horizon * self._rules.period_hours
        units[0] |= {"initial": {"on": on, "hours": 1}, "min_up_hours" if on else "min_down_hours": hours}
        registered: list[JsonValue] = [*units]
        return ProbeAuction(self.setting.with_terms(units=registered))
