"""Monthly scenarios of spot price or generation, from a long table, a wide table or a NEWAVE listing."""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from gridgavel_bidder.strategies.clock.wsc.units import bare_name, find_column, to_average_mw
from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.errors import InputError
from gridgavel_shared.months import month_name
from gridgavel_shared.series import Export, SeriesFile, read_export, series_of
from gridgavel_shared.series.clock_times import days_in, has_date, minutes_of
from gridgavel_shared.series.columns import zone_column
from gridgavel_shared.series.monthly import monthly_means
from gridgavel_shared.series.newave import is_listing, read_listing
from gridgavel_shared.series.stamps import time_columns
from gridgavel_shared.series.zones import ZONE, refuse_unused_zone, rows_of_zone
from gridgavel_shared.settings import Number
from gridgavel_shared.tables import InputTable, is_workbook
from gridgavel_shared.tables.cells import as_text, folded, folded_without_unit
from gridgavel_shared.tables.wide import scenario_columns
from gridgavel_shared.text import decode

_SCENARIO = ("scenario", "scenario_id", "scenarios", "series", "serie", "cenario", "escenario", "szenario")
_MONTH = (
    "month",
    "date",
    "period",
    "year_month",
    "mes",
    "data",
    "fecha",
    "monat",
    "datum",
    "time",
    "mes_referencia",
)
_YEAR = ("year", "ano", "jahr")
_PROBABILITY = ("probability", "probabilities", "prob", "probabilidade", "probabilidad", "weight")
_VALUES = {
    "price": ("price", "spot_price", "spot", "prices", "pld", "preco", "precio", "marginal_cost", "cmo"),
    "generation": ("generation", "gen", "output", "production", "geracao", "generacion"),
}
_KNOWN_VALUES = tuple(name for names in _VALUES.values() for name in names)
_UNNAMED_VALUE = ("value", "values", "valor")

PROBABILITY_TOLERANCE = 1.0001e-4
"""How far from 1 rounded probabilities may sum: three of 0.3333 pass."""

_PARSING = threading.Lock()


class ScenarioFile(SeriesFile):
    """A table of scenarios, a history of prices or a NEWAVE listing."""

    block_weights: tuple[Annotated[Number, Field(ge=0)], ...] | None = None
    """For a listing by load block: each block's hours or share, or these for each month from January."""

    @field_validator("block_weights", mode="before")
    @classmethod
    def _may_be_text(cls, value: Any) -> Any:
        try:
            return [float(each) for each in value.split(",")] if isinstance(value, str) else value
        except ValueError:
            raise ValueError("should be numbers with commas between them, such as 0.2,0.35,0.45") from None


@dataclass(frozen=True)
class Scenarios:
    """Monthly values in each of several scenarios."""

    first_month: int
    """As `month_index` counts it."""
    names: tuple[str, ...]
    """In the order in which the file first names them."""
    values: Floats
    """Months by scenarios, in C order, and read-only because seats share it."""
    probabilities: Floats | None
    """None if the file gives none."""
    notes: tuple[str, ...] = ()
    """What was chosen or worked out in reading them."""


def read_scenarios(source: ScenarioFile, default_column: str) -> Scenarios:
    """Read a file once for as long as it is unchanged. A long table gives `source.column`, or the default."""
    with _PARSING:
        return _scenarios(source, default_column, _version(source))


def has_column(source: ScenarioFile, column: str) -> bool:
    """Whether the file is a long table with this column, or a synonym of it."""
    table = _long_table(source)
    return table is not None and find_column(table, _names(column)) is not None


def unused_columns(source: ScenarioFile) -> tuple[str, ...]:
    """The headings of a long table's columns that hold numbers and play no part in its prices."""
    if (table := _long_table(source)) is None:
        return ()
    used = {table.find(*names) for names in (_SCENARIO, _MONTH, _YEAR, _PROBABILITY)}
    used |= {_value_column(table, source.column, "price"), *time_columns(table).all}
    unused = (column for column in range(len(table.names)) if column not in used)
    return tuple(table.names[each] or f"column {each + 1}" for each in unused if _has_numbers(table, each))


def _long_table(source: ScenarioFile) -> InputTable | None:
    with _PARSING:
        content = _content(_without_column(source), _version(source))
    is_long = isinstance(content, Export) and not content.publisher and _is_long(content.table)
    return content.table if is_long and isinstance(content, Export) else None


def _has_numbers(table: InputTable, column: int) -> bool:
    try:
        return not np.isnan(table.numbers_with_gaps(column)).all()
    except InputError:
        return False


def _version(source: ScenarioFile) -> tuple[int, ...]:
    try:
        status = source.file.stat()
    except OSError:
        return ()  # reading it says what is wrong
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _without_column(source: ScenarioFile) -> ScenarioFile:
    return source.model_copy(update={"column": None})


@lru_cache(maxsize=4)
def _content(source: ScenarioFile, version: tuple[int, ...]) -> Export | Scenarios:
    data = source.read()
    if not is_workbook(data) and is_listing(text := decode(data, source.file)):
        listing = read_listing(text, source, source.block_weights)
        return _frozen(listing.first_month, listing.series, listing.costs, None)
    if source.block_weights:
        raise InputError(
            f"{source.option('block_weights')} is for a NEWAVE listing, and {source.file} is a table"
        )
    return read_export(source, (*_SCENARIO, *_MONTH, *_YEAR, *_KNOWN_VALUES), data)


@lru_cache(maxsize=64)
def _scenarios(source: ScenarioFile, default_column: str, version: tuple[int, ...]) -> Scenarios:
    content, is_output = _content(_without_column(source), version), default_column == "generation"
    if isinstance(content, Export) and _is_finer_than_months(content):
        return _from_history(content, source, default_column)
    if isinstance(content, Export) and _is_long(content.table):
        table, zone = (
            rows_of_zone(content.table, source.zone)
            if _needs_zone(content, source)
            else (content.table, None)
        )
        refuse_unused_zone(table, source.zone, zone)
        return _from_long(table, _value_column(table, source.column, default_column), is_output)
    if source.column is not None:
        cause = "picks from a long table, and this file has no column 'scenario'; leave it out"
        raise InputError(f"{source.file}: {source.option('column')} {cause}")
    if isinstance(content, Export):
        return _from_wide(content.table, source, is_output)
    if is_output:
        raise InputError(f"{source.file} lists marginal costs; generation needs a table of its own")
    if source.zone:
        raise InputError(f"{source.file} lists one submarket, so leave out {source.option('zone')}")
    return content


def _needs_zone(export: Export, source: ScenarioFile) -> bool:
    """Whether a zone must be chosen. If each scenario lies in one zone, the zone is only a remark."""
    table, scenario, zone = export.table, export.table.find(*_SCENARIO), export.table.find(*ZONE)
    if source.zone or scenario is None or zone is None:
        return True
    return len(set(zip(table.columns[scenario], table.columns[zone], strict=True))) > len(
        set(table.columns[scenario])
    )


def _is_finer_than_months(export: Export) -> bool:
    """Whether some month has three dates or more, or the rows have times of day."""
    timing = time_columns(export.table)
    if timing.date is None or not has_date(export.table.columns[timing.date][0]):
        return False
    cells = list(dict.fromkeys(export.table.columns[timing.date]))
    if export.publisher or timing.clock is not None or len({*map(minutes_of, cells)}) > 2:
        return True
    try:
        days = np.unique(days_in(export.table, timing.date))
    except InputError:
        return False  # reading them as months says what is wrong
    return len(days) > 2 * len(np.unique(days.astype("datetime64[M]")))


def _from_history(export: Export, source: ScenarioFile, default_column: str) -> Scenarios:
    table = export.table
    if table.find(*_PROBABILITY) is not None:
        raise table.error("probabilities go with monthly scenarios; give a row for each month")
    if _is_long(table) and not export.publisher:
        column = _value_column(table, source.column, default_column)
        source = source.model_copy(update={"column": table.names[column]})
    elif default_column == "generation" and export.publisher:
        raise table.error("these are prices; generation needs a table of its own")
    read = series_of(export, source)
    if default_column == "generation" and re.search(
        "[kmgt]wh|[kg]w", folded(table.names[read.series[0].column])
    ):
        raise table.error(
            "should be in MW where the rows are shorter than a month", None, read.series[0].column
        )
    first, means = monthly_means(read)
    notes = (str(read), *read.notes, "Each whole month's mean was taken.")
    return replace(_frozen(first, [series.name for series in read.series], means, None), notes=notes)


def _names(column: str) -> tuple[str, ...]:
    return (column, *_VALUES.get(folded(column), ()))


def _value_column(table: InputTable, named: str | None, default: str) -> int:
    names = _names(named or default)
    column = find_column(table, names)
    if column is None and not named:
        column = find_column(table, _UNNAMED_VALUE)
        is_keyed = table.find(*_SCENARIO) is not None and table.find(*_MONTH) is not None
        if (
            column is None
            and not is_keyed
            and sum(_has_numbers(table, each) for each in range(len(table.names))) > 2
        ):
            raise table.error(
                f"there is no column {default!r}. Either give a row for each scenario and month, or put the "
                "months down the first column and only scenarios across, with generation in a file of its own"
            )
    return table.require(*names) if column is None else column


def _is_long(table: InputTable) -> bool:
    """Whether the table is long: `month, price, generation` is one scenario, not two."""
    return not {*_SCENARIO, *_KNOWN_VALUES, *_PROBABILITY}.isdisjoint(map(bare_name, table.names))


def _from_long(table: InputTable, column: int, is_output: bool) -> Scenarios:
    scenario = table.find(*_SCENARIO)
    names, scenarios = (("1",), np.zeros(len(table), np.int64)) if scenario is None else table.ids(scenario)
    values = table.numbers(column)
    months = table.months(table.require(*_MONTH), table.find(*_YEAR))
    first, count = _span(table, months)
    slots = (months - first) * len(names) + scenarios
    if repeat := _first_repeat(slots):
        earlier, row = repeat
        month, line = month_name(months[row]), table.lines[earlier]
        if scenario is None:
            raise table.error(
                f"{month} is also on line {line}; a column 'scenario' should tell them apart", row
            )
        raise table.error(f"scenario {names[scenarios[row]]!r} already has {month}, on line {line}", row)
    if len(slots) < count * len(names):
        short = int(np.argmax(np.bincount(scenarios) < count))
        missing = np.setdiff1d(months, months[scenarios == short])[0]
        cause = f"scenario {names[short]!r} has no row for {month_name(missing)}"
        raise InputError(f"{table.source.file}: {cause}; every scenario needs every month")
    grid = values[np.argsort(slots)].reshape(count, len(names))
    if is_output:
        grid *= to_average_mw(table, column, range(first, first + count))[:, None]
    return _frozen(first, names, grid, _long_probabilities(table, names, scenarios))


def _long_probabilities(table: InputTable, names: Sequence[str], scenarios: Ints) -> Floats | None:
    column = table.find(*_PROBABILITY)
    if column is None:
        return None
    given = table.numbers(column)
    _, first_rows = np.unique(scenarios, return_index=True)
    for row in np.flatnonzero(np.abs(given - given[first_rows][scenarios]) > 1e-12).tolist():
        first = first_rows[scenarios[row]]
        cause = f"scenario {names[scenarios[row]]!r} has {given[row]:g} here and {given[first]:g} on line"
        raise table.error(f"{cause} {table.lines[first]}; a scenario has one probability", row, column)
    return _distribution(table, given[first_rows], [(int(row), column) for row in first_rows], None)


def _from_wide(table: InputTable, source: ScenarioFile, is_output: bool) -> Scenarios:
    month = table.find(*_MONTH)
    if month is None:
        month = table.require(*_MONTH) if table.names[0] else 0  # a data frame's index has no heading
    year = table.find(*_YEAR)
    if not (columns := scenario_columns(table, {month, year})):
        raise table.error("there is no column of values beside the months")
    labelled = {
        row
        for column in (month, month if year is None else year)
        for row, cell in enumerate(table.columns[column])
        if folded_without_unit(as_text(cell)) in _PROBABILITY
    }
    if len(labelled) > 1:
        raise table.error("a second row of probabilities; keep one", sorted(labelled)[1])
    body = table.only([row for row in range(len(table)) if row not in labelled]) if labelled else table
    if not len(body):
        raise table.error("there are no months below this header")
    notes: tuple[str, ...] = ()
    if not labelled and (zoned := zone_column(table, source, columns, is_export=False)):
        columns, notes = zoned.columns, zoned.notes
    months = body.months(month, year)
    first, count = _span(body, months)
    if repeat := _first_repeat(months):
        earlier, row = repeat
        cause = f"{month_name(months[row])} is also on line {body.lines[earlier]}"
        raise body.error(f"{cause}; give each month one row, or add a column 'scenario'", row)
    grid = np.column_stack([body.numbers(column) for column in columns])[np.argsort(months)]
    if is_output:
        span = range(first, first + count)
        grid *= np.column_stack([to_average_mw(table, column, span) for column in columns])
    probabilities = _wide_probabilities(table.only(sorted(labelled)), columns) if labelled else None
    return replace(
        _frozen(first, [table.names[column] for column in columns], grid, probabilities), notes=notes
    )


def _wide_probabilities(row: InputTable, columns: Sequence[int]) -> Floats:
    given = np.concatenate([row.numbers(column) for column in columns])
    return _distribution(row, given, [(0, column) for column in columns], 0)


def _distribution(
    table: InputTable, given: Floats, cells: Sequence[tuple[int, int]], row: int | None
) -> Floats:
    """Check probabilities, which stand at `cells`: along `row`, or else down a column."""
    for scenario in np.flatnonzero(given < 0).tolist():
        raise table.error(f"a probability cannot be negative, as {given[scenario]:g} is", *cells[scenario])
    total = float(given.sum())
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        cause = f"the probabilities of the {len(given)} scenarios sum to {total:.6g}; they should sum to 1"
        raise table.error(cause, row, cells[0][1] if row is None else None)
    return given / total


def _span(table: InputTable, months: Ints) -> tuple[int, int]:
    """The first month and the number of months, which may have no gap."""
    distinct, rows = np.unique(months, return_index=True)
    for gap in np.flatnonzero(np.diff(distinct) > 1):
        before, after = month_name(distinct[gap]), month_name(distinct[gap + 1])
        raise table.error(f"the months jump from {before} to {after}; add those between", int(rows[gap + 1]))
    return int(distinct[0]), len(distinct)


def _first_repeat(keys: Ints) -> tuple[int, int] | None:
    """The two rows of the first key that comes again."""
    _, first_rows, which = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(first_rows[which] != np.arange(len(keys))):
        return int(first_rows[which[row]]), int(row)
    return None


def _frozen(
    first_month: int,
    names: Sequence[str],
    values: Floats,
    probabilities: Floats | None,
) -> Scenarios:
    values = np.ascontiguousarray(values)
    for array in (values, probabilities):
        if array is not None:
            array.flags.writeable = False
    return Scenarios(first_month, tuple(names), values, probabilities)
