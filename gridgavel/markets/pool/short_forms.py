"""What a pool's study may say in short: a system file, units by name or pattern, and costs beside units."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from functools import lru_cache

from pydantic import JsonValue

from gridgavel.formats.documents import Document
from gridgavel.formats.importers import read_system
from gridgavel.formats.importers.system import System, note_on, written_out
from gridgavel.formats.importers.system_file import costed_unit
from gridgavel.study.file import Expanded, StudyFile
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import DataPath, Settings, parse, unknown
from gridgavel_shared.text import read_text

REST = "rest"
"""As a seat's `units`: all that no other seat takes."""

Held = tuple[Unit, UnitOffer | None]
Holding = list[Held]


class _Named(Settings):
    system: DataPath | None = None


_system = lru_cache(maxsize=2)(read_system)
"""By its text, so that a sweep parses it once."""


def expand(file: StudyFile, document: Document) -> Expanded:
    """Write the system out, so that the auctioneer gets rules and units, and each seat its own costs."""
    with document.blame(), within("market"):
        path = parse(_Named, {"system": file.market.get("system")}, document.origin).system
    system = _system(path, read_text(path)) if path else None
    with document.blame():
        own = {key: value for key, value in file.market.items() if key != "system"}
        with within("market"):
            market = written_out(overlaid(system.market if system else {}, own))
        seats = []
        for position, (seat, held) in enumerate(zip(file.seats, _holdings(file, system), strict=True)):
            with within("seats", position):
                seats.append(_seat_in_full(seat, held))
    notes = (
        [*system.notes, *note_on(system.polynomials, "curved costs are cut into blocks")] if system else []
    )
    return Expanded(market, tuple(seats), tuple(f"{path and path.name}: {note}" for note in notes))


def overlaid(under: Mapping[str, JsonValue], over: Mapping[str, JsonValue]) -> JsonObject:
    """Mappings are merged key by key. Anything else, a list included, is replaced whole."""
    merged = dict(under)
    for key, value in over.items():
        below = merged.get(key)
        merged[key] = overlaid(below, value) if isinstance(below, dict) and isinstance(value, dict) else value
    return merged


def _holdings(file: StudyFile, system: System | None) -> list[Holding]:
    stock = {unit.id: (unit, system.costs[unit.id]) for unit in system.units} if system else {}
    holdings: list[Holding] = [[] for _ in file.seats]
    owners: dict[str, JsonValue] = {}
    takes_rest = None
    for position, seat in enumerate(file.seats):
        with within("seats", position, "units"):
            if not (seat.get("units") == REST and system):
                holdings[position] = list(_taken(seat, stock, owners))
            elif takes_rest is None:
                takes_rest = position
            else:
                raise InputError(f"seat {file.seats[takes_rest].get('id')!r} takes the rest already")
    left = [name for name in stock if name not in owners]
    if takes_rest is not None:
        holdings[takes_rest] = [stock[name] for name in left]
    elif left:
        raise InputError(f"{note_on(left, 'no seat takes')[0]}; one seat may say `units: {REST}`", ("seats",))
    return holdings


def _taken(seat: JsonObject, stock: Mapping[str, Held], owners: dict[str, JsonValue]) -> Iterator[Held]:
    """The units that a seat lists. It enters those of the system in `owners`."""
    entries = seat.get("units", [])
    if not isinstance(entries, list):
        raise InputError(f"should be a list; with a market.system it may also be {REST!r}")
    for at, entry in enumerate(entries):
        with within(at):
            if isinstance(entry, dict):
                yield _own_unit(entry, stock)
                continue
            for name in _matches(str(entry), stock):
                if name not in owners:
                    yield stock[name]
                if (owner := owners.setdefault(name, seat.get("id"))) != seat.get("id"):
                    raise InputError(f"unit {name!r} is taken already, by seat {owner!r}")


def _own_unit(entry: JsonObject, stock: Mapping[str, Held]) -> Held:
    unit, cost = costed_unit(entry)
    if unit.id in stock:
        raise InputError(f"the system has a unit {unit.id!r} too; write its id alone to take it", ("id",))
    return unit, cost


def _matches(pattern: str, stock: Mapping[str, Held]) -> list[str]:
    if not stock:
        raise InputError(f"{pattern!r} names a unit, but there is no market.system to take it from")
    found = [pattern] if pattern in stock else [name for name in stock if fnmatchcase(name, pattern)]
    if not found:
        raise InputError(unknown("unit", pattern, stock))
    return found


def _seat_in_full(seat: JsonObject, held: Holding) -> JsonObject:
    written: JsonObject = {
        **seat,
        "units": [unit.model_dump(mode="json", exclude_unset=True) for unit, _ in held],
    }
    costs: JsonObject = {
        unit.id: cost.model_dump(mode="json", exclude_defaults=True) for unit, cost in held if cost
    }
    if not costs:
        return written
    brief = {} if seat.get("brief") is None else seat["brief"]
    if not isinstance(brief, dict) or not isinstance(given := brief.get("costs", {}), dict):
        raise InputError("should be a mapping, since the units' costs go into it under `costs`", ("brief",))
    return written | {"brief": brief | {"costs": costs | given}}
