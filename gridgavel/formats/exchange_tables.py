"""The exchange's tables of orders and of borders."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np
from pydantic import TypeAdapter, ValidationError

from gridgavel.formats.exchange_day import ExchangeDay
from gridgavel.formats.exchange_rows import Labels, OrderRows
from gridgavel_shared.arrays import Flags, Floats, Ints
from gridgavel_shared.assets.periods import MAX_PERIODS
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.series.layouts import is_missing
from gridgavel_shared.series.numbering import is_second_pass, labelled_length, period_numbers
from gridgavel_shared.settings import Name, unknown
from gridgavel_shared.tables import InputTable, TableFile, read_table
from gridgavel_shared.tables.cells import as_meant, as_seen, as_text

COLUMNS = (
    *("seat", "zone", "period", "side", "price", "quantity", "end_price"),
    *("block", "min_ratio", "parent", "group", "complex", "fixed_term", "min_volume"),
)
BORDER_COLUMNS = ("from", "to", "capacity", "period")
ONLY_ZONE = "market"

_SYNONYMS = {"block": ("block_id",), "from": ("from_zone",), "to": ("to_zone",)}
_IS_BUY = {"sell": False, "supply": False, "buy": True, "demand": True}
_LONGEST_DAY = 25
"""Hours."""
_NO_NAME = "\0"
"""No cell holds it."""

_Capacities = dict[tuple[str, str], Floats]
"""By exporting and importing zone."""


def is_exchange_table(table: InputTable) -> bool:
    return table.find("period") is not None and table.find("product") is None


def read_exchange(orders: InputTable, borders: TableFile | None) -> ExchangeDay:
    rows = _order_rows(orders, ONLY_ZONE if orders.find("zone") is None and not borders else None)
    periods, zones = int(rows.period.max()), sorted(rows.zone.distinct)
    bids = rows.bids(periods)
    minutes = labelled_length(orders, orders.require("period")) or 60
    notes = list(_unread(orders, COLUMNS))
    if minutes == 60 and periods > _LONGEST_DAY:
        notes.append(f"the {periods} periods count as hours; for quarter-hours add --set period_minutes=15")
    capacities: _Capacities = {}
    if borders:
        table = read_table(borders, BORDER_COLUMNS)
        ends = _ends(table, zones)
        capacities = _capacities(table, ends, periods, {})
        transit = _transit_zones(table, ends, zones)
        notes += _unread(table, BORDER_COLUMNS)
        notes += (f"zone {zone!r} has no orders, and only passes flows on" for zone in transit)
        zones += transit
    if len(zones) > 1 and (apart := [zone for zone in zones if not any(zone in pair for pair in capacities)]):
        remedy = "" if borders else "; --borders joins them"
        notes.append(f"these zones have no border, and clear by themselves: {_listed(apart)}{remedy}")
    rules: JsonObject = {
        "kind": "exchange",
        "zones": [{"id": zone} for zone in zones],
        "borders": [*_as_rules(capacities)],
        "periods": periods,
        "period_minutes": minutes,
    }
    return ExchangeDay(rules, bids, tuple(notes))


def read_bids(
    orders: InputTable, periods: int, default_zone: str | None = None, zones: Collection[str] = ()
) -> dict[str, ExchangeBid]:
    """The orders for a day of so many periods. If `zones` are given, any other is refused."""
    rows = _order_rows(orders, default_zone)
    for code, zone in enumerate(rows.zone.distinct):
        if zones and zone not in zones:
            raise orders.error(
                _unknown_zone(zone, zones), _first(rows.zone.codes == code), orders.find("zone")
            )
    return rows.bids(periods)


def read_borders(
    source: TableFile, periods: int, before: Mapping[tuple[str, str], Sequence[float]] | None = None
) -> list[JsonObject]:
    """As the rules' `borders`. A period with no row keeps its capacity `before`, by direction."""
    table = read_table(source, BORDER_COLUMNS)
    if (column := table.find("period")) is not None and (late := _periods(table, column, 0) > periods).any():
        raise table.error(f"there is no such period; the day has {periods}", _first(late), column)
    return _as_rules(_capacities(table, _ends(table, ()), periods, before or {}))


def _order_rows(table: InputTable, default_zone: str | None) -> OrderRows:
    seat, period, side, price, quantity = map(table.require, ("seat", "period", "side", "price", "quantity"))
    if (date := table.find("date", "delivery_day", "delivery_date", "day")) is not None:
        _refuse_other_days(table, date)
    block, parent, group, complex_order = (
        _optional_names(table, _find(table, name)) for name in ("block", "parent", "group", "complex")
    )
    # A data frame writes 1 as 1.0 in a column with gaps.
    spelled = {as_seen(name) + tail: name for tail in (".0", "") for name in block.distinct}
    prices, ends = table.numbers(price) + 0.0, _optional_numbers(table, "end_price")
    return OrderRows(
        place=table.place,
        lines=np.array(table.lines),
        seat=_names(table, seat),
        zone=_zones(table, default_zone),
        period=_periods(table, period),
        is_buy=_is_buy(table, side),
        price=prices,
        quantity=table.numbers(quantity) + 0.0,
        block=block,
        parent=Labels([spelled.get(as_seen(name), name) for name in parent.distinct], parent.codes),
        group=group,
        complex=complex_order,
        end_price=prices if np.isnan(ends).all() else np.where(np.isnan(ends), prices, ends),
        min_ratio=_optional_numbers(table, "min_ratio"),
        fixed_term=_optional_numbers(table, "fixed_term"),
        min_volume=_optional_numbers(table, "min_volume"),
    )


def _refuse_other_days(table: InputTable, column: int) -> None:
    """Their periods would be taken for one day's."""
    days = table.converted(column, lambda cell: re.split(r"[T ]\d\d?:\d\d", as_text(cell))[0])
    names, codes = _optional_names(days, column)
    if len(names) > 1:
        cause = f"{names[1]} is another day than {names[0]}; keep one day's orders in a table"
        raise table.error(cause, _first(codes == 1), column)


def _find(table: InputTable, name: str) -> int | None:
    return table.find(name, *_SYNONYMS.get(name, ()))


def _first(rows: Flags) -> int:
    return int(rows.argmax())


def _names(table: InputTable, column: int) -> Labels:
    (distinct, codes), check = table.ids(column), TypeAdapter(list[Name]).validate_python
    try:
        check([name.replace(_NO_NAME, "-") for name in distinct])
    except ValidationError as error:
        cause = "a name may have up to 200 characters, and no line break or other control character"
        raise table.error(cause, _first(codes == error.errors()[0]["loc"][0]), column) from None
    return Labels(distinct, codes)


def _optional_names(table: InputTable, column: int | None) -> Labels:
    if column is None:
        return Labels.none(len(table))
    distinct, codes = _names(
        table.converted(column, lambda cell: _NO_NAME if is_missing(cell) else cell), column
    )
    is_named = np.array([name != _NO_NAME for name in distinct])
    named = [name for name in distinct if name != _NO_NAME]
    return Labels(named, np.where(is_named, is_named.cumsum() - 1, -1)[codes])


def _optional_numbers(table: InputTable, name: str) -> Floats:
    if (column := table.find(name)) is None:
        return np.broadcast_to(np.nan, len(table))
    return table.numbers_with_gaps(column, is_missing)


def _zones(table: InputTable, default: str | None) -> Labels:
    if default is None:
        return _names(table, table.require("zone"))
    if (column := table.find("zone")) is None:
        return Labels([default], np.zeros(len(table), np.int64))
    return _names(table.converted(column, lambda cell: as_text(cell) or default), column)


def _periods(table: InputTable, column: int, if_empty: int | None = None) -> Ints:
    is_empty = np.zeros(len(table), np.bool_)
    if if_empty is not None:
        is_empty = np.array([not as_text(cell) for cell in table.columns[column]])
        table = table.converted(column, lambda cell: cell if as_text(cell) else "1")
    for cell in filter(is_second_pass, dict.fromkeys(table.columns[column])):
        cause = f"{as_text(cell)!r} repeats an hour; number the periods straight through the day"
        raise table.error(cause, table.columns[column].index(cell), column)
    periods = period_numbers(table, column)
    if (wrong := (periods < 1) | (periods > MAX_PERIODS)).any():
        cause = f"periods count from 1 to at most {MAX_PERIODS:,}, and this is {periods[_first(wrong)]}"
        raise table.error(cause, _first(wrong), column)
    return np.where(is_empty, if_empty or 0, periods)


def _is_buy(table: InputTable, column: int) -> Flags:
    words, codes = table.labels(column)
    for code, word in enumerate(words):
        if word.casefold() not in _IS_BUY:
            raise table.error(f"unknown side {word[:40]!r}; write sell or buy", _first(codes == code), column)
    return np.array([_IS_BUY[word.casefold()] for word in words])[codes]


def _unread(table: InputTable, columns: Sequence[str]) -> Iterator[str]:
    used = {_find(table, name) for name in columns}
    if others := [name for column, name in enumerate(table.names) if column not in used]:
        yield f"these columns of {table.source.file.name} are not read: {_listed(others)}"


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


def _unknown_zone(zone: str, zones: Collection[str]) -> str:
    alike = [each for each in zones if as_meant(each) == as_meant(zone)]
    return f"unknown zone {zone!r}; did you mean {alike[0]!r}?" if alike else unknown("zone", zone, zones)


def _ends(table: InputTable, zones: Collection[str]) -> list[tuple[str, str]]:
    """Each border row's two zones, spelled as in `zones` where they look the same."""
    spelled = {as_seen(zone): zone for zone in zones}
    columns = (_names(table, table.require(name, *_SYNONYMS[name])) for name in ("from", "to"))
    starts, ends = (
        [spelled.setdefault(as_seen(names[code]), names[code]) for code in codes.tolist()]
        for names, codes in columns
    )
    return list(zip(starts, ends, strict=True))


def _capacities(
    table: InputTable,
    ends: Sequence[tuple[str, str]],
    periods: int,
    before: Mapping[tuple[str, str], Sequence[float]],
) -> _Capacities:
    """A row with no period holds for the periods that have no row."""
    mw, column = table.numbers(table.require("capacity")) + 0.0, table.find("period")
    numbers = [0] * len(table) if column is None else _periods(table, column, 0).tolist()
    rows: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for row, ((start, end), period) in enumerate(zip(ends, numbers, strict=True)):
        if start == end:
            raise table.error(f"the border joins {start!r} to itself; name two zones", row)
        if (earlier := rows[start, end].setdefault(period, row)) != row:
            border = f"from {start!r} to {end!r}" + f" in period {period}" * bool(period)
            raise table.error(f"{border} is given again, after line {table.lines[earlier]}; keep one", row)
    capacities: _Capacities = {}
    for pair, own in rows.items():
        sources = np.array([own.get(period + 1, own.get(0, -1)) for period in range(periods)])
        if (sources < 0).any() and pair not in before:
            cause = f"from {pair[0]!r} to {pair[1]!r} has no row for period {_first(sources < 0) + 1}"
            remedy = "add one, or a row with an empty period for all the others"
            raise table.error(f"{cause}; {remedy}", max(own.values()))
        capacities[pair] = np.where(sources < 0, before.get(pair, 0), mw[sources])
        for at in np.flatnonzero(capacities[pair] + capacities.get(pair[::-1], np.inf) < 0)[:1].tolist():
            cause = f"the border between {pair[0]!r} and {pair[1]!r} cannot balance in period {at + 1}"
            row = max(int(sources[at]), min(own.values()))
            raise table.error(f"{cause}: one direction forces more flow than the other allows", row)
    return capacities


def _as_rules(capacities: _Capacities) -> list[JsonObject]:
    return [
        {"from_zone": start, "to_zone": end, "capacity": mw.tolist()}
        for (start, end), mw in sorted(capacities.items())
    ]


def _transit_zones(table: InputTable, ends: Sequence[tuple[str, str]], zones: Sequence[str]) -> list[str]:
    """Those with no orders. One that has a single neighbour, or looks like another, is taken for a slip."""
    neighbours = defaultdict(set)
    for start, end in ends:
        neighbours[start].add(end)
        neighbours[end].add(start)
    known = {as_meant(zone) for zone in zones}
    apart = [zone for zone in zones if zone not in neighbours]
    transit = [zone for zone in neighbours if zone not in zones]
    for zone in transit:
        if len(neighbours[zone]) < 2 or as_meant(zone) in known or difflib.get_close_matches(zone, apart):
            row = next(row for row, pair in enumerate(ends) if zone in pair)
            column = _find(table, "from" if ends[row][0] == zone else "to")
            raise table.error(f"{_unknown_zone(zone, zones)} (no order names it)", row, column)
    return sorted(transit)
