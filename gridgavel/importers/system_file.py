"""A system in our own terms: a study's `market`, and units that each have a `cost`."""

from pathlib import Path

from pydantic import Field

from gridgavel.importers.system import System
from gridgavel.studies.documents import load_document
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.pool import bidding
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.power.units import Unit, UnitOffer
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import Settings, parse, unknown


class SystemFile(Settings):
    market: JsonObject = Field(default_factory=dict)
    units: tuple[JsonObject, ...] = Field(min_length=1)


def read_system_file(path: Path, text: str) -> System:
    document = load_document(path)
    with document.blame():
        file = parse(SystemFile, document.data)
        units, costs = [], {}
        for position, entry in enumerate(file.units):
            with within("units", position):
                unit, cost = costed_unit(entry)
                if cost is None:
                    raise InputError(f"unit {unit.id!r} needs a cost", ("cost",))
                if unit.id in costs:
                    raise InputError(f"duplicate unit {unit.id!r}; each needs an id of its own", ("id",))
            units.append(unit)
            costs[unit.id] = cost
        system = System({"kind": "pool"} | file.market, tuple(units), costs)
        rules = system.rules
        for position, unit in enumerate(units):
            if fault := rules.node_fault(f"unit {unit.id!r}", unit.node):
                raise InputError(fault, ("units", position, "node"))
    return system


def costed_unit(entry: JsonObject) -> tuple[Unit, UnitOffer | None]:
    """A unit that is written with its cost, which has to be a legal offer for it."""
    for key in entry:
        if key != "cost" and key not in Unit.model_fields:
            hint = f"{key!r} belongs under the unit's `cost`" if key in UnitOffer.model_fields else None
            raise InputError(hint or unknown("key", key, [*Unit.model_fields, "cost"]), (key,))
    unit = parse(Unit, {key: value for key, value in entry.items() if key != "cost"})
    if "cost" not in entry:
        return unit, None
    with within("cost"):
        cost = parse(UnitOffer, entry["cost"])
        series = (cost.blocks_by_period, cost.availability, cost.min_output)
        periods = max((len(each) for each in series if isinstance(each, tuple)), default=1)
        rules = PoolRules.model_construct(kind="pool", periods=periods)
        try:
            bid = PoolBid(units={unit.id: cost.over(0, periods)})
            bidding.validate(rules, PoolTerms(units=(unit,)), {}, bid)
        except IllegalBid as fault:
            raise InputError(str(fault)) from None
    return unit, cost
