"""A company's existing contracts, and a table of them."""

import re
from typing import Self

from pydantic import model_validator

from gridgavel_bidder.strategies.clock.wsc.units import find_column, to_average_mw
from gridgavel_shared.assets.contracts import Contract
from gridgavel_shared.errors import InputError
from gridgavel_shared.months import FirstMonth, LastMonth, month_name
from gridgavel_shared.settings import Mistake, parse, unknown
from gridgavel_shared.tables import InputTable, TableFile, read_table
from gridgavel_shared.tables.cells import as_text, folded, is_empty
from gridgavel_shared.tables.wide import refuse_totals

_QUANTITY = ("quantity", "volume", "mw", "quantidade")
_PRICE = ("price", "preco")
_START = ("start", "from", "start_month", "start_date", "first_month", "inicio")
_END = ("end", "to", "until", "end_month", "end_date", "last_month", "fim")
_SIGNS = {"sell": 1, "sale": 1, "buy": -1, "purchase": -1}


class DatedContract(Contract):
    """A forward contract that the company has already signed, for a run of months."""

    start: FirstMonth | None = None
    """By default, the scenarios' first month."""
    end: LastMonth | None = None
    """Included. By default, the scenarios' last month."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise Mistake(f"{self.end} is before the start, {self.start}", "end")
        return self


def read_contract_table(source: TableFile) -> tuple[DatedContract, ...]:
    table = read_table(source, (*_QUANTITY, *_START, *_END))
    refuse_totals(table)
    prices = table.numbers(_column(table, _PRICE)).tolist()
    rows = zip(_quantities(table), prices, _months(table, _START), _months(table, _END), strict=True)
    contracts = []
    for row, values in enumerate(rows):
        try:
            contracts.append(parse(DatedContract, dict(zip(DatedContract.model_fields, values, strict=True))))
        except InputError as error:
            raise table.error(str(error), row) from None
    return tuple(contracts)


def _column(table: InputTable, names: tuple[str, ...]) -> int:
    column = find_column(table, names)
    return table.require(*names) if column is None else column


def _quantities(table: InputTable) -> list[float]:
    column = _column(table, _QUANTITY)
    if re.search("[kmgt]wh", folded(table.names[column])):
        raise table.error("is energy; give each contract's average MW", None, column)
    quantities = table.numbers(column) * to_average_mw(table, column, range(12, 13))
    if (side := table.find("side")) is not None:
        for row, word in enumerate(map(folded, table.texts(side))):
            if word not in _SIGNS:
                raise table.error(unknown("side", word, ("sell", "buy")), row, side)
            if quantities[row] < 0:
                raise table.error("cannot be negative beside a side", row, column)
            quantities[row] *= _SIGNS[word]
    return list(quantities.tolist())


def _months(table: InputTable, names: tuple[str, ...]) -> list[str | None]:
    """Each row's month. An empty cell, or no column, leaves that end open, and a year stays a year."""
    known = {find_column(table, each) for each in (_QUANTITY, _PRICE, _START, _END, ("side",))} - {None}
    if table.find(*names) is None and len(known) == len(table.names):  # so no heading is misspelt
        return [None] * len(table)
    column = table.require(*names)
    months = [None if is_empty(cell) else as_text(cell) for cell in table.columns[column]]
    if rows := [row for row, text in enumerate(months) if text and not re.fullmatch(r"\d{4}", text)]:
        for row, month in zip(rows, table.only(rows).months(column).tolist(), strict=True):
            months[row] = month_name(month)
    return months
