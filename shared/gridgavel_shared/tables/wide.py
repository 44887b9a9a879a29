"""A wide table, which has a column for each scenario or product."""

import re
from collections.abc import Container

from gridgavel_shared.tables.cells import folded_without_unit, is_empty
from gridgavel_shared.tables.table import InputTable

_STATISTICS = {"mean", "average", "avg", "media", "median", "min", "max", "total", "sum", "std"}
_LENGTHS = {"hours", "days", "horas", "dias"}


def scenario_columns(table: InputTable, others: Container[int | None]) -> list[int]:
    columns: dict[str, int] = {}
    for column, name in enumerate(table.names):
        if column in others:
            continue
        if not name:
            raise table.error("has no heading; each column of a wide table names its scenario", None, column)
        if folded_without_unit(name) in _STATISTICS:
            raise table.error("looks like a statistic, not a scenario; remove or rename it", None, column)
        if folded_without_unit(name) in _LENGTHS:
            raise table.error(
                "looks like a length of time, not a scenario; remove or rename it", None, column
            )
        refuse_remarks(table, column, "scenario")
        if columns.setdefault(name, column) != column:
            raise table.error("two scenarios have this name; rename one", None, column)
    return list(columns.values())


def refuse_totals(table: InputTable) -> None:
    """Refuse a row of totals, in a table where it could pass for one more row."""
    for column, cells in enumerate(table.columns):
        for row, cell in enumerate(cells):
            if folded_without_unit(str(cell)) in (*_STATISTICS, "subtotal", "grand_total"):
                raise table.error("looks like a row of totals; delete it, or rename this cell", row, column)


def refuse_remarks(table: InputTable, column: int, noun: str) -> None:
    cells = table.columns[column]
    if not any(re.search(r"\d", str(cell)) for cell in cells) and not all(map(is_empty, cells)):
        raise table.error(f"holds no number, yet each column here is a {noun}; delete it", None, column)
