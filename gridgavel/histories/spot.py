"""Spot prices, as SMARD and ENTSO-E export them or in a plain table."""

import re
from dataclasses import replace

import numpy as np

from gridgavel.histories.columns import DATE, STAMP, choose_zone, prices_in, rows_of_zone
from gridgavel.histories.history import History
from gridgavel.histories.hourly import hourly_history
from gridgavel.histories.times import days_in
from gridgavel_shared.tables import Table
from gridgavel_shared.tables.cells import Cell, as_text, folded

PRICE = ("price", "day ahead price", "spot price", "spot", "preis", "lmp", "price eur mwh", "value")
_SMARD_UNIT = re.compile(r"\[(?:€|EUR)/MWh\]", re.IGNORECASE)


def smard_zones(table: Table) -> dict[str, int]:
    """SMARD has a column for each zone, headed with its name and unit."""
    if table.find(*PRICE) is not None:
        return {}
    split = (_SMARD_UNIT.split(name, maxsplit=1) for name in table.names)
    return {parts[0].strip(): column for column, parts in enumerate(split) if len(parts) > 1}


def read_smard(table: Table, zone: str | None) -> History:
    """The end of each period is not read: SMARD misdates the one before the spring clock change."""
    if table.find("datum von", "datum") is not None:
        table = table.usually(decimal="comma", dates="day_first")
    zones = smard_zones(table)
    names = list(zones)
    if zone:
        name = names[choose_zone(table, names, zone)]
    else:
        own_first = sorted(names, key=lambda each: not folded(each).startswith(("deutschland", "germany")))
        priced = (each for each in own_first if not np.isnan(prices_in(table, zones[each])).all())
        name = next(priced, names[0])
    history = hourly_history(table, zones[name], "SMARD", name)
    if zone or len(names) == 1:
        return history
    return replace(history, notes=(f"The file has {len(names)} zones; --zone picks another.", *history.notes))


def is_entsoe(table: Table) -> bool:
    """A download from its pages, or a monthly file from its library."""
    return table.find("mtu", "resolutioncode") is not None


def read_entsoe(table: Table, zone: str | None) -> History:
    table, zone = rows_of_zone(table.usually(decimal="point", dates="day_first"), zone)
    stamp, notes = table.require(*STAMP, *DATE), []
    if (contract := table.find("contracttype")) is not None:
        kinds = table.texts(contract)
        if not (rows := [row for row, kind in enumerate(kinds) if folded(kind) == "day_ahead"]):
            raise table.error("there is no day-ahead price", None, contract)
        table = table.only(rows)
    if len(first := _first_auctions(table, stamp)) < len(table):
        table = table.only(first)
        notes.append("Of a day's several auctions, the first was read.")
    if "UTC" in table.names[stamp].upper():
        notes.append("The hours are in UTC, as in the file; export local time to get the market's own.")
    history = hourly_history(table, table.require(*PRICE), "ENTSO-E", zone)
    return replace(history, notes=(*notes, *history.notes))


def read_plain_spot(table: Table, zone: str | None) -> History:
    table, zone = rows_of_zone(table, zone)
    return hourly_history(table, table.require(*PRICE), "table", zone)


def _first_auctions(table: Table, stamp: int) -> list[int]:
    """The rows of each day's lowest `Sequence`. A zone with one auction has none, or `Without Sequence`."""
    if (column := table.find("sequence")) is None:
        return list(range(len(table)))
    sequences = table.converted(column, _sequence).whole_numbers(column)
    _, day = np.unique(days_in(table, stamp), return_inverse=True)
    lowest = np.full(day.max() + 1, sequences.max())
    np.minimum.at(lowest, day, sequences)
    return np.flatnonzero(sequences == lowest[day]).tolist()


def _sequence(cell: Cell) -> str:
    number = re.search(r"[0-9]{1,9}", as_text(cell))
    return number[0] if number else "1"
