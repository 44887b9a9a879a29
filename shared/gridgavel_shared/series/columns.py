"""Which columns of a dated table hold the values that are wanted, and in what unit."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from gridgavel_shared.series.clock_times import has_date
from gridgavel_shared.series.layouts import PRICE, is_missing, values_in
from gridgavel_shared.series.source import SeriesFile
from gridgavel_shared.series.zones import are_zones, choose_zone, zone_name
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import as_text, folded
from gridgavel_shared.tables.wide import scenario_columns

_PRICED = re.compile(r"price|preis|precio|prix|[€$£]|\b(?:eur|usd|gbp)\b|(?:/|per.)[mk]wh", re.IGNORECASE)
_QUANTITY = re.compile(r"(?:^|_)(?:volumes?|[kmg]wh?)(?:_|$)|^(?:load|demand|quantity|generation)$")
_CURRENCY = re.compile(r"EUR|DKK|NOK|SEK|GBP|USD|PLN|CHF|CZK")
_PER_KWH = re.compile(r"(?<![a-z])(c|ct|cents?|p|[öø]re)?[ _]?(?:/|per[ _])\s?kWh", re.IGNORECASE)


class Chosen(NamedTuple):
    """The columns that hold the wanted values."""

    columns: list[int]
    zone: str | None = None
    notes: tuple[str, ...] = ()


def value_columns(
    table: InputTable, source: SeriesFile, others: Container[int | None], is_export: bool
) -> Chosen:
    """The column that is named or headed as the price, or one zone's, or else one for each scenario."""
    if source.column is not None:
        return Chosen([table.require(source.column)])
    if (price := table.find(*PRICE)) is not None:
        return Chosen([price])
    if all(re.fullmatch(r"-?[\d.,]+", name) or has_date(name) for name in table.names) and _is_row(table):
        raise table.error("these look like prices; put a heading such as 'price' above each column")
    rest = [
        column for column in range(len(table.names)) if not (column in others or _counts_rows(table, column))
    ]
    columns = [
        column for column in rest if not (_is_quantity(table.names[column]) or _is_note(table, column))
    ]
    if not columns:
        raise table.error(f"there is no column 'price'; name the one to read with {source.option('column')}")
    if zoned := zone_column(table, source, columns, is_export):
        return zoned
    if len({tuple(_CURRENCY.findall(table.names[column])) for column in columns} - {()}) > 1:
        choices = source.advice("column", *(repr(table.names[column]) for column in columns[:10]))
        raise table.error(f"the prices are in several currencies; {choices}")
    unread = ", ".join(repr(table.names[column]) for column in rest if column not in columns)
    notes = (f"Columns not read: {unread}.",) if unread else ()
    if len(columns) == 1:
        return Chosen(columns, None, notes)
    return Chosen(scenario_columns(table, set(range(len(table.names))) - set(columns)), None, notes)


def zone_column(
    table: InputTable, source: SeriesFile, columns: Sequence[int], is_export: bool
) -> Chosen | None:
    """Where zones stand in columns: the one that is asked for, or else the first with prices."""
    names = [zone_name(table.names[column]) for column in columns]
    if not (is_export or are_zones(names) or source.zone):
        return None
    if source.zone:
        at = choose_zone(table, names, source.zone)
        return Chosen([columns[at]], names[at])
    priced = (at for at, column in enumerate(columns) if not np.isnan(values_in(table, column)).all())
    at = next(priced, 0)
    note = (
        f"The file has {len(names)} zones, and {names[at]} was read; {source.option('zone')} picks another."
    )
    return Chosen([columns[at]], names[at], (note,) * (len(names) > 1))


def per_mwh(heading: str) -> float:
    """The factor that turns a price with this heading into money per MWh."""
    unit = _PER_KWH.search(heading)
    return 1 if not unit else 10 if unit[1] else 1000


def _is_row(table: InputTable) -> bool:
    """Whether the headings only number the columns, as a data frame's 0, 1, 2 do."""
    return len(table.names) == 1 or list(table.names) != [*map(str, range(len(table.names)))]


def _counts_rows(table: InputTable, column: int) -> bool:
    if column or len(table) < 3 or len(table.names) < 2:
        return False
    texts = [*map(as_text, table.columns[column])]
    return any(texts == [*map(str, range(first, first + len(texts)))] for first in (0, 1))


def _is_quantity(heading: str) -> bool:
    return bool(_QUANTITY.search(folded(heading))) and not _PRICED.search(heading)


def _is_note(table: InputTable, column: int) -> bool:
    """Whether a column has the same word on every row, such as the currency."""
    cells = table.columns[column]
    first = as_text(next(iter(cells)))
    return first.isalpha() and not is_missing(first) and len(set(cells) - {""}) == 1
