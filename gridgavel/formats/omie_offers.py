"""OMIE's offers: a line of CAB for each, and a line of DET for each step or period of a block.

The layout is that of its "Modelo de Ficheros", version 1.37.
"""

from collections import Counter
from pathlib import Path

import numpy as np

from gridgavel.formats.exchange_rows import Labels, OrderRows
from gridgavel.formats.fixed_width import FixedWidthFile
from gridgavel_shared.arrays import Flags, Ints
from gridgavel_shared.errors import InputError

ZONES = ("ES", "PT")
_PORTUGAL, _ZONE_CODES = 2, (1, 2, 4, 5)
"""Andorra's and Morocco's offers clear in Spain."""
_WIDTHS = {"CAB": (94, 169), "DET": (60, 57)}
"""Of a line since 19 March 2025, and before."""
_MOST_WITHOUT_LINES = 0.01
"""The share of offers that DET may lack, and not be taken for cut off."""


def open_offers(kind: str, path: Path, data: bytes) -> FixedWidthFile:
    width, old_width = _WIDTHS[kind]
    if {len(line) for line in data[:1000].splitlines()[:2]} == {old_width}:
        raise InputError(
            f"{path}, line 1: has {old_width} characters, as in OMIE's layout from before 19 March 2025, "
            f"which has other kinds of order; only days since then are read, whose lines have {width}"
        )
    return FixedWidthFile(path, data, width)


def offer_rows(cab: FixedWidthFile, det: FixedWidthFile, periods: int, minutes: int) -> OrderRows:
    """In order of entry. Standing offers also cover the longest day, and such periods are dropped."""
    numbers, units = cab.whole_numbers("offer number", 1, 10), cab.texts(16, 22)
    cab.refuse(np.array([not (unit and unit.isprintable()) for unit in units]), "unit", 16, 22, "a code")
    sides, zones = cab.cells(53, 53), cab.whole_numbers("zone", 79, 80)
    cab.refuse((sides != b"V") & (sides != b"C"), "side", 53, 53, "V or C")
    cab.refuse(~np.isin(zones, _ZONE_CODES), "zone", 79, 80, "1 for Spain, 2 for Portugal, or 4 or 5 abroad")
    fixed_terms = cab.numbers("fixed term", 55, 71)
    cab.refuse(fixed_terms < 0, "fixed term", 55, 71, "0 or more")
    entered = np.argsort(np.lexsort((numbers, cab.cells(81, 94))))

    offer, period = _offers_of_lines(cab, numbers, det), det.whole_numbers("period", 16, 18)
    longest = 25 * 60 // minutes
    det.refuse(period > longest, "period", 16, 18, f"at most {longest}, by the capacities' periods")
    if period.max() < periods:
        raise det.error(f"the last period is {period.max()}, and the day has {periods}", int(period.argmax()))
    rows = np.flatnonzero(period <= periods)
    rows = rows[np.argsort(entered[offer[rows]], kind="stable")]
    offer, block = offer[rows], det.whole_numbers("block number", 19, 20)[rows]
    group = np.where(block > 0, det.whole_numbers("exclusive group", 23, 24)[rows], 0)
    min_volume = np.where(block > 0, 0, det.numbers("minimum volume", 49, 55)[rows])
    is_complex = (block == 0) & ((fixed_terms > 0) | (np.bincount(offer, min_volume, len(units)) > 0))[offer]
    seats, seat_of = np.unique(units, return_inverse=True)
    uses = Counter(units)
    prefixes = [f"{number}/" * (uses[unit] > 1) for number, unit in zip(numbers.tolist(), units, strict=True)]
    return OrderRows(
        place=det.place,
        lines=det.lines[rows],
        seat=Labels(seats.tolist(), seat_of[offer]),
        zone=Labels(ZONES, (zones == _PORTUGAL).astype(np.int64)[offer]),
        period=period[rows],
        is_buy=(sides == b"C")[offer],
        price=(price := det.numbers("price", 25, 41)[rows]),
        end_price=price,
        quantity=det.numbers("quantity", 42, 48)[rows],
        block=_numbered(offer, block, prefixes, "{}"),
        min_ratio=np.where(block > 0, det.numbers("minimum ratio", 56, 60)[rows], np.nan),
        parent=Labels.none(len(rows)),
        group=_numbered(offer, group, prefixes, "{}"),
        complex=_numbered(offer, is_complex, prefixes, "complex"),
        fixed_term=np.where(is_complex, fixed_terms[offer], 0),
        min_volume=min_volume,
    )


def _offers_of_lines(cab: FixedWidthFile, numbers: Ints, det: FixedWidthFile) -> Ints:
    """For each line of DET, its row of CAB."""
    ranked, wanted = np.argsort(numbers, kind="stable"), det.whole_numbers("offer number", 1, 10)
    for row in ranked[1:][np.diff(numbers[ranked]) == 0][:1].tolist():
        raise cab.error(f"offer {numbers[row]} is given again; keep one day's files, each once", row)
    offers: Ints = ranked[np.searchsorted(numbers[ranked], wanted).clip(max=len(ranked) - 1)]
    for row in np.flatnonzero(numbers[offers] != wanted)[:1].tolist():
        raise det.error(f"offer {wanted[row]} is not in CAB, which is cut off or of another day", row)
    is_empty = np.bincount(offers, minlength=len(numbers)) == 0
    if is_empty[-1] or is_empty.mean() > _MOST_WITHOUT_LINES:
        row = int(is_empty.argmax())
        raise cab.error(f"offer {numbers[row]} has no line in DET, which is cut off or of another day", row)
    return offers


def _numbered(offer: Ints, number: Ints | Flags, prefixes: list[str], name: str) -> Labels:
    """Names for what each offer numbers from 1 to 99. Where a unit has several offers, they say which."""
    rows, codes = np.flatnonzero(number), np.full(len(offer), -1)
    keys, codes[rows] = np.unique(100 * offer[rows] + number[rows], return_inverse=True)
    return Labels([prefixes[key // 100] + name.format(key % 100) for key in keys.tolist()], codes)
