"""An analyst's changes to a day: orders added, replaced, scaled or removed, and other borders."""

import copy
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from gridgavel.formats.documents import apply_overrides
from gridgavel.formats.exchange_day import ExchangeDay
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.settings import parse, unknown

_KINDS = ("steps", "blocks", "complex_orders")


def with_settings(day: ExchangeDay, settings: Iterable[tuple[str, object]]) -> ExchangeDay:
    """As `--set` in a study, where also `borders.FROM.TO` is the capacity in one direction."""
    for path, value in settings:
        match path.split("."):
            case ["borders", start, end] if end not in ("capacity", "from", "to", "from_zone", "to_zone"):
                day = with_borders(day, [{"from": start, "to": end, "capacity": value}], f"--set {path}")
            case _:
                apply_overrides(rules := copy.deepcopy(day.rules), {path: value})
                day = replace(day, rules=rules)
    return day


def with_borders(day: ExchangeDay, borders: Iterable[Mapping[str, Any]], source: str) -> ExchangeDay:
    """These directions replace the day's, and the others stay."""
    zones = parse(ExchangeRules, day.rules).zone_numbers
    old: Any = day.rules.get("borders", ())
    by_ends = {_ends(border): border for border in old}
    for border in borders:
        for zone in _ends(border):
            if zone not in zones:
                hint = f" ({zone} is a seat here, whose limits --scale {zone}=FACTOR changes)" * (
                    zone in day.bids
                )
                raise InputError(f"{source}: {unknown('zone', zone, zones)}{hint}")
        by_ends[_ends(border)] = border
    return replace(day, rules=day.rules | {"borders": list(by_ends.values())})


def _ends(border: Mapping[str, Any]) -> tuple[str, str]:
    return str(border.get("from", border.get("from_zone"))), str(border.get("to", border.get("to_zone")))


def seats_like(pattern: str, seats: Collection[str], flag: str) -> list[str]:
    """The seat of this name, or else those that match it with `*`, `?` and `[...]`."""
    found = [pattern] if pattern in seats else [seat for seat in seats if fnmatchcase(seat, pattern)]
    if not found:
        capitals = [seat for seat in seats if seat.casefold() == pattern.casefold()]
        raise InputError(f"{flag}: {unknown('seat', pattern, capitals or seats)}")
    return found


def factor_of(seat: str, given: Any) -> float:
    try:
        factor = float(given)
    except (TypeError, ValueError):
        factor = math.nan
    if not 0 <= factor < math.inf:
        raise InputError(f"--scale {seat}: the factor should be a number from 0, such as 0.5, not {given!r}")
    return factor


def scaled(seat: str, bid: ExchangeBid, factor: float) -> ExchangeBid:
    """Quantities and minimum volumes are multiplied. Prices and fixed terms stay."""
    kinds = bid.model_dump() if factor else {}
    for order in (order for kind in _KINDS for order in kinds.get(kind, ())):
        for key in order.keys() & {"quantity", "min_volume"}:
            order[key] = [round(factor * mw, 9) for mw in order[key]]
    return _parsed(kinds, f"--scale {seat}")


def joined(seat: str, bid: ExchangeBid, more: ExchangeBid) -> ExchangeBid:
    return _parsed(
        {kind: getattr(bid, kind) + getattr(more, kind) for kind in _KINDS}, f"--add, seat {seat!r}"
    )


def _parsed(kinds: object, source: str) -> ExchangeBid:
    try:
        return parse(ExchangeBid, kinds)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
