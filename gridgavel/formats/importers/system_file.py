"""A system in our own terms: a study's `market`, and units that each have a `cost`."""

from pathlib import Path

from pydantic import Field, JsonValue

from gridgavel.formats.documents import Document, load_document
from gridgavel.formats.importers.system import System, in_whole_minutes
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.pool import bidding
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.durations import whole_minutes
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import Settings, parse, unknown


class SystemFile(Settings):
    market: JsonObject = Field(default_factory=dict)
    units: tuple[JsonObject, ...] = Field(min_length=1)


def read_system_file(path: Path, text: str) -> System:
    return system_of(load_document(path))


def system_of(document: Document) -> System:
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
    entry = with_exact_hours(entry)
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


def with_exact_hours(entry: JsonObject) -> JsonObject:
    """As for the period, or a minimum time of 0.1667 hours would take two periods of ten minutes."""
    entry = in_whole_minutes(entry, "min_up_hours", "min_down_hours")
    if isinstance(initial := entry.get("initial"), dict):
        entry["initial"] = in_whole_minutes(initial, "hours")
    if isinstance(cost := entry.get("cost"), dict) and isinstance(steps := cost.get("start_up_price"), list):
        entry["cost"] = cost | {"start_up_price": [_exact_step(step) for step in steps]}
    return entry


def _exact_step(step: JsonValue) -> JsonValue:
    match step:
        case [float(hours), price]:
            return [whole_minutes(hours), price]
    return step
