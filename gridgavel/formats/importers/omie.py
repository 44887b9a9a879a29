"""The aggregate supply and demand curves of the Iberian market, as OMIE publishes them.

Older files have `Hora` and `Energía`. Those since March 2025 have `Periodo`, `Potencia` and a type of offer.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gridgavel.formats.importers.orders import Names, Numbers, Orders, is_second_word
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import as_text, folded

COLUMNS = ("hora", "periodo", "fecha", "pais", "unidad", "tipo_oferta", "precio_compra_venta")

_PERIOD = re.compile(r"0*(\d{1,3}|H\d\d?[AB]?Q[1-4])(?:[.,]0*)?", re.ASCII)
_ZONE = re.compile(r"([A-Z]{2})\.?")
_LONGEST_DAY = 25
"""Hours."""
_QUARTERS_SINCE = np.datetime64("2025-10-01")
"""In the day-ahead market."""


def is_curve_file(table: InputTable) -> bool:
    return table.find("side") is None and sum(table.find(name) is not None for name in COLUMNS) >= 2


def read_curves(table: InputTable, matched: bool) -> Orders:
    period, side = table.require("Periodo", "Hora"), table.require("Tipo Oferta")
    price = table.require("Precio Compra/Venta", "Precio")
    quantity = _quantity_column(table)
    table = _chosen_rows(table.usually(decimal="comma", dates="day_first"), matched)
    is_buy = is_second_word(table, side, "side", "V", "C")
    periods, zones = _periods(table, period), _zones(table)
    hours = _period_hours(table, period, periods)
    return Orders(
        file=table.source.file,
        seats=_seats(table, is_buy.tolist()),
        products=_products(table, periods, zones),
        is_buy=is_buy,
        price=Numbers.of(table, price),
        quantity=Numbers.of(table, quantity),
        hours=hours,
        notes=tuple(_notes(matched, hours, bool(zones))),
    )


def _quantity_column(table: InputTable) -> int:
    """By its first letters, since the accent of `Energía` is often damaged."""
    found = (at for at, name in enumerate(table.names) if folded(name).startswith(("energ", "potencia")))
    column = next(found, None)
    return table.require("Potencia Compra/Venta") if column is None else column


def _chosen_rows(table: InputTable, matched: bool) -> InputTable:
    state = table.require("Ofertada (O)/Casada (C)", "Ofertada")
    if as_text(table.columns[0][-1]) == "*":  # the mark of the file's end
        table = table.only(range(len(table) - 1))
    rows = np.flatnonzero(is_second_word(table, state, "state", "O", "C") == matched)
    if not rows.size:
        absent = "matched rows (C); leave out" if matched else "offered rows (O); add"
        raise table.error(f"there are no {absent} --matched", column=state)
    return table.only(rows.tolist())


def _periods(table: InputTable, column: int) -> list[str]:
    return _codes(table, column, _PERIOD, "a period such as 7 or H7Q1")


def _period_hours(table: InputTable, column: int, periods: list[str]) -> Fraction:
    """A file of a day's first quarters may number them 1 to 4, which only its date tells from hours."""
    if not all(each.isdigit() and int(each) <= _LONGEST_DAY for each in set(periods)):
        return Fraction(1, 4)
    date = table.find("Fecha")
    is_recent = (
        column == table.find("Periodo") and date is not None and table.dates(date).min() >= _QUARTERS_SINCE
    )
    return Fraction(1, 4) if is_recent else Fraction(1)


def _zones(table: InputTable) -> list[str]:
    """Each row's, if the file has several."""
    column = _varying(table, "Pais")
    zones = [] if column is None else _codes(table, column, _ZONE, "a zone such as MI, ES or PT")
    return zones if len(set(zones)) > 1 else []


def _codes(table: InputTable, column: int, spelling: re.Pattern[str], meaning: str) -> list[str]:
    """In one spelling, since a stray one would take its row into a product of its own."""
    labels, of_row = table.labels(column)
    codes = []
    for number, label in enumerate(labels):
        if not (match := spelling.fullmatch(label.upper())):
            raise table.error(f"{label[:40]!r} is not {meaning}", int(np.argmax(of_row == number)), column)
        codes.append(match[1])
    return [codes[number] for number in of_row.tolist()]


def _seats(table: InputTable, is_buy: list[bool]) -> Names:
    column = table.find("Unidad")
    units = [""] * len(table) if column is None else map(as_text, table.columns[column])
    return Names.listed(
        [unit or ("buyers" if buys else "sellers") for unit, buys in zip(units, is_buy, strict=True)]
    )


def _products(table: InputTable, periods: list[str], zones: list[str]) -> Names:
    """The period, with the date and the zone where the file has several."""
    parts = [periods]
    if (date := _varying(table, "Fecha")) is not None:
        parts.insert(0, table.dates(date).astype(str).tolist())
    if zones:
        parts.append(zones)
    return Names.listed([" ".join(words) for words in zip(*parts, strict=True)])


def _varying(table: InputTable, name: str) -> int | None:
    column = table.find(name)
    return column if column is not None and len(set(map(as_text, table.columns[column]))) > 1 else None


def _notes(matched: bool, hours: Fraction, has_zones: bool) -> Iterator[str]:
    if not matched:
        yield (
            "these are the offered rows, cleared as simple orders; the published price also reflects complex "
            "conditions and trade with neighbours, and --matched takes the rows that OMIE matched"
        )
    yield "prices are in the file's own unit: EUR/MWh, or cent/kWh in early files"
    if hours != 1:
        yield "periods are quarters of an hour, so a payment is a quarter of the price times the MW"
    if has_zones:
        yield "each zone is cleared by itself"
