"""Publishers' layouts, each known by its headings and turned into a table with a row for each period."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.series import clock_times as times
from gridgavel_shared.series.numbering import is_period_label, is_second_pass
from gridgavel_shared.series.source import SeriesFile
from gridgavel_shared.series.stamps import DATE, PERIOD, STAMP, time_columns
from gridgavel_shared.series.zones import ZONE, rows_of_zone
from gridgavel_shared.tables import InputTable, read_table
from gridgavel_shared.tables.cells import Cell, as_text, folded, folded_without_unit

PRICE = (
    *("price", "day ahead price", "energy price", "spot price", "spot", "system marginal price", "smp"),
    *("preis", "precio", "lmp", "price eur mwh", "value"),
)

_HEADINGS = (*STAMP, *DATE, *PERIOD, *PRICE, "hours", "scenario", "reserve price", "product")
_MISSING = {"", "-", "--", "\u2013", "\u2014", "n/e", "n/a", "n.a.", "na", "nan", "null"}
_MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#ref!", "#num!"}  # as in a workbook
_MONEY_PER_MWH = re.compile(r"\[(?:€|EUR)/MWh\]", re.IGNORECASE)
_WHOLE_DAYS = (24, 25, 48, 96)


@dataclass(frozen=True, eq=False)
class Export:
    """A dated table, and what its publisher's layout says about it."""

    table: InputTable
    publisher: str | None = None
    zone: str | None = None
    """Of all the rows."""
    timezone: str | None = None
    """The publisher's, for times that name none."""
    notes: tuple[str, ...] = ()


def read_export(source: SeriesFile, expected: Iterable[str] = (), data: bytes | None = None) -> Export:
    """Read a dated table, which may have some of the `expected` headings beside the usual ones."""
    table = read_table(source, (*_HEADINGS, *expected), data)
    title = folded(" ".join(map(as_text, table.title)))
    if title.startswith("marginalpdbc"):
        return _omie_prices(table)
    if title.startswith("omie"):
        return _omie_report(table)
    if table.find("mtu", "resolutioncode") is not None and table.find(*PRICE) is not None:
        return _entsoe(table, source.zone)
    is_german = table.find("datum von", "datum") is not None
    if any(map(_MONEY_PER_MWH.search, table.names)) and (is_german or table.find("start date") is not None):
        return Export(
            table.usually(decimal="comma", dates="day_first") if is_german else table, "SMARD", None, "CET"
        )
    if title.startswith("elspot") or table.find("delivery start", "delivery period") is not None:
        is_nord_pool = title.startswith("elspot") or any("CET" in name for name in table.names)
        if is_nord_pool:
            return Export(replace(table, usual_dates="day_first"), "Nord Pool", None, "CET")
    return _with_periods_down(_with_one_date(table))


def values_in(table: InputTable, column: int) -> Floats:
    """A column's values, with NaN where the publisher has none."""
    return table.numbers_with_gaps(column, is_missing)


def is_missing(cell: Cell) -> bool:
    return as_text(cell).lower() in _MISSING


def _entsoe(table: InputTable, wanted: str | None) -> Export:
    """A download from its pages, old or new, or a monthly file from its library."""
    table, zone = rows_of_zone(table.usually(decimal="point", dates="day_first"), wanted)
    zone = zone or next((name for name in table.names if name.startswith("BZN|")), None)
    if (contract := table.find("contracttype")) is not None:
        kinds = table.texts(contract)
        if not (rows := [row for row, kind in enumerate(kinds) if folded(kind) == "day_ahead"]):
            raise table.error("there is no day-ahead price", None, contract)
        table = table.only(rows)
    stamp, sequence = time_columns(table).date, table.find("sequence")
    if stamp is None or sequence is None:
        return Export(table, "ENTSO-E" if stamp is not None else None, zone)
    sequences = table.converted(sequence, _sequence).whole_numbers(sequence)
    _, day = np.unique(times.days_in(table, stamp), return_inverse=True)
    lowest = np.full(day.max() + 1, sequences.max())
    np.minimum.at(lowest, day, sequences)
    first = np.flatnonzero(sequences == lowest[day]).tolist()
    notes = ("Of a day's several auctions, the first was read.",) * (len(first) < len(table))
    return Export(table.only(first), "ENTSO-E", zone, notes=notes)


def _sequence(cell: Cell) -> str:
    """A zone with one auction has none, or `Without Sequence`."""
    number = re.search(r"[0-9]{1,9}", as_text(cell))
    return number[0] if number else "1"


def _omie_prices(table: InputTable) -> Export:
    """`marginalpdbc` has no headings, and ends with `*`. Several days' files may be joined."""
    names = ("year", "month", "day", "period", "PT", "ES")
    if len(table.names) != len(names):
        raise table.error("OMIE's prices should have the year, month, day, period, Portugal and Spain")
    columns = [[name, *cells] for name, cells in zip(table.names, table.columns, strict=True)]
    table = replace(table, names=names, columns=columns, lines=[table.header_line, *table.lines])
    marks = [as_text(cell).upper() for cell in columns[0]]
    if marks[-1] != "*":
        raise table.error("the file ends without its `*`, so it seems to be cut off", len(table) - 1)
    table = table.only([row for row, mark in enumerate(marks) if mark not in ("*", "MARGINALPDBC")])
    return Export(_with_one_date(replace(table, usual_decimal="point", whole=None)), "OMIE", None, "CET")


def _omie_report(table: InputTable) -> Export:
    """A day's results, of which only the prices are read. The periods run across, or since 2025 also down."""
    table = table.usually(decimal="comma", dates="day_first")
    if table.find("periodo") is not None:
        kept = [at for at, name in enumerate(table.names) if at < 2 or folded(name).startswith("precio")]
        names, columns = [table.names[at] for at in kept], [table.columns[at] for at in kept]
        return Export(replace(table, names=names, columns=columns), "OMIE", None, "CET")
    day = next((cell for cell in table.title if times.has_date(cell)), None)
    rows = [row for row, cell in enumerate(table.columns[0]) if folded(as_text(cell)).startswith("precio")]
    if day is None or not rows or len(table.names) < 2:
        raise table.error("OMIE's report should have its day in the title, and a row 'Precio marginal'")
    prices = table.only(rows)
    across = np.array([values_in(prices, column) for column in range(1, len(table.names))])
    filled = np.flatnonzero(~np.isnan(across).all(axis=1))
    columns = [
        [day] * len(filled),
        [table.names[at + 1] for at in filled.tolist()],
        *map(_cells, across[filled].T),
    ]
    names = ["date", "period", *map(as_text, prices.columns[0])]
    table = replace(table, names=names, columns=columns, lines=[prices.lines[0]] * len(filled))
    return Export(table, "OMIE", None, "CET")


def _with_one_date(table: InputTable) -> InputTable:
    """`year`, `month` and `day` as one column."""
    headings = [*map(folded_without_unit, table.names)]
    if not {"year", "month", "day"} <= set(headings) or "date" in headings:
        return table
    year, month, day = parts = [headings.index(name) for name in ("year", "month", "day")]
    dates: list[Cell] = []
    for row, (months, days) in enumerate(
        zip(table.months(month, year), table.whole_numbers(day), strict=True)
    ):
        try:
            dates.append(datetime.date(months // 12, months % 12 + 1, days))
        except (ValueError, OverflowError):
            raise table.error(f"that month has no day {days}", row, day) from None
    others = [column for column in range(len(headings)) if column not in parts]
    names, columns = [table.names[at] for at in others], [table.columns[at] for at in others]
    return replace(table, names=["date", *names], columns=[dates, *columns])


def _with_periods_down(table: InputTable) -> Export:
    """EPEX has a row for each day and a column for each period, followed by their minimum, mean and so on."""
    labelled = [at for at, name in enumerate(table.names) if is_period_label(name) or _is_time_of_day(name)]
    across = labelled if len(labelled) > 3 else _numbered_day(table.names)
    if not across:
        return Export(table)
    others = [at for at in range(len(table.names)) if at not in across]
    rest = replace(
        table, names=[table.names[at] for at in others], columns=[table.columns[at] for at in others]
    )
    timing = time_columns(rest) if others else None
    date = None if timing is None else timing.date
    is_daily = date is not None and not times.minutes_in(rest, date).any()
    if timing and (timing.clock, timing.number) != (None, None):
        return Export(table)
    if not is_daily and (date is not None or len(labelled) < 20):
        return Export(table)
    values = np.array([values_in(table, column) for column in across]).T
    # The repeated hour and the last ones are empty on the days that do not have them.
    is_due = [
        at < len(across) * 22 / 24 and not is_second_pass(table.names[each]) for at, each in enumerate(across)
    ]
    rows, periods = (each.tolist() for each in np.nonzero(~np.isnan(values) | is_due))
    keys = {"date": date, "zone": rest.find(*ZONE), "scenario": rest.find("scenario")}
    kept = {name: [rest.columns[at][row] for row in rows] for name, at in keys.items() if at is not None}
    if date is None:
        kept.setdefault("scenario", [str(row + 1) for row in rows])
    kept |= {"period": [table.names[across[at]] for at in periods], "price": _cells(values[rows, periods])}
    is_epex = table.find("delivery day") is not None
    lines = [table.lines[row] for row in rows]
    down = replace(table, names=list(kept), columns=list(kept.values()), lines=lines)
    down = replace(down, usual_dates="day_first") if is_epex else down
    note = f"The columns {table.names[across[0]]} to {table.names[across[-1]]} were read as a day's periods."
    return Export(down, "EPEX" if is_epex else None, notes=(note,))


def _is_time_of_day(heading: str) -> bool:
    return times.has_clock(heading) and not times.has_date(heading)


def _numbered_day(names: Sequence[str]) -> list[int]:
    """The columns headed 1 to 24, or 0 to 95 and the like."""
    numbered = [at for at, name in enumerate(names) if name.isdecimal() and len(name) < 4]
    numbers = [int(names[at]) for at in numbered]
    is_day = len(numbers) in _WHOLE_DAYS and numbers[0] < 2 and (np.diff(numbers) == 1).all()
    return numbered if is_day else []


def _cells(values: Floats) -> list[Cell]:
    return ["" if np.isnan(value) else value for value in values.tolist()]
