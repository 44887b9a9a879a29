"""A folder of OMIE's own files for one day of the Iberian day-ahead auction."""

import datetime
import gzip
import io
import re
import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from gridgavel.formats.exchange_day import ExchangeDay
from gridgavel.formats.omie_offers import ZONES, offer_rows, open_offers
from gridgavel_shared.arrays import Floats, Ints
from gridgavel_shared.assets.days import local_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import ExchangeBid, StepOrders
from gridgavel_shared.series import SeriesFile, SeriesTable, read_export, series_of
from gridgavel_shared.series.numbering import period_numbers
from gridgavel_shared.tables import InputTable, TableFile, read_table
from gridgavel_shared.text import MAX_FILE_BYTES, read_bytes

FRANCE = "FR"
"""Also the seat of its steps."""
_TIMEZONE = "Europe/Madrid"
_NEEDED = ("CAB", "DET", "capacidad_inter_pbc")
_PRICES = "marginalpdbc"
_KINDS = {kind.lower(): kind for kind in (*_NEEDED, _PRICES)}
_NAME = re.compile(rf"({'|'.join(_KINDS)})_(\d{{8}})?(?:\.(\d{{1,9}}))?.*", re.IGNORECASE | re.ASCII)
_BORDERS = {"PT": 2, FRANCE: 3}
_FLOOR, _CAP = -500.0, 4000.0


@dataclass(frozen=True, eq=False)
class _Border:
    """MW out of Spain, for each period."""

    least: Floats
    most: Floats
    published: Floats


@dataclass(frozen=True, eq=False)
class _Delivery:
    """The day, as the file of capacities shows it."""

    date: datetime.date
    periods: int
    minutes: int
    borders: dict[str, _Border]


def is_omie_folder(path: Path) -> bool:
    """One of the files is enough, so that a folder which lacks the others is told so."""
    return path.is_dir() and bool(_named_files(path))


def read_omie_day(folder: Path, neighbours: Mapping[str, SeriesFile]) -> ExchangeDay:
    for name in neighbours:
        if name.upper() != FRANCE:
            raise InputError(f"unknown neighbour {name!r}; OMIE's files need prices only for {FRANCE}")
    files = _files(folder)
    cab, det = (open_offers(kind, files[kind], _unzipped(files[kind])) for kind in _NEEDED[:2])
    day = _read_capacities(files[_NEEDED[2]], _named_day(files["CAB"]))
    rows = offer_rows(cab, det, day.periods, day.minutes)
    bids, prices = rows.bids(day.periods), [rows.price.min(), rows.price.max()]
    portugal, france = day.borders["PT"], day.borders[FRANCE]
    if source := next(iter(neighbours.values()), None):
        french = _prices_on(day, source, FRANCE)
        # Where both limits lie on one side of 0, the flow up to the nearer one is forced.
        exported = np.clip(0, france.least, france.most)
        sides: dict[Any, Floats] = {"sell": exported - france.least, "buy": france.most - exported}
        periods = tuple(range(1, day.periods + 1))
        bids[FRANCE] = ExchangeBid(
            steps=tuple(
                StepOrders(zone="ES", side=side, period=periods, price=french, quantity=mw.round(6).tolist())
                for side, mw in sides.items()
            )
        )
        prices += french
        note = (
            f"France's prices are an input, from {source.file.name}: the seat {FRANCE} trades at them within "
            "the border's limits, so they set the Spanish price wherever that border is not full"
        )
    else:
        exported = france.published
        note = (
            "France's flow is an input, fixed at the published one, so some prices may be left open; "
            f"--neighbour {FRANCE}=FILE trades at France's prices instead"
        )
    rules: dict[str, Any] = {
        "kind": "exchange",
        "zones": [{"id": "ES", "net_import": (0 - exported).tolist() if exported.any() else 0}, {"id": "PT"}],
        "borders": [
            {"from_zone": "ES", "to_zone": "PT", "capacity": portugal.most.tolist()},
            {"from_zone": "PT", "to_zone": "ES", "capacity": (0 - portugal.least).tolist()},
        ],
        "start": day.date.isoformat(),
        "timezone": _TIMEZONE,
        "period_minutes": day.minutes,
        "price_floor": float(min(_FLOOR, *prices)),
        "price_cap": float(max(_CAP, *prices)),
    }
    notes = [note]
    if (limits := (rules["price_floor"], rules["price_cap"])) != (_FLOOR, _CAP):
        notes.append("the price limits are widened to {:g} and {:g}, to hold every order".format(*limits))
    published = {
        zone: _prices_on(day, SeriesFile.from_flags(files[_PRICES]), zone)
        for zone in ZONES
        if _PRICES in files
    }
    return ExchangeDay(rules, bids, tuple(notes), published)


def _named_files(folder: Path) -> list[tuple[Path, re.Match[str]]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return [(path, match) for path in paths if (match := _NAME.fullmatch(path.name)) and path.is_file()]


def _named_day(path: Path) -> str | None:
    match = _NAME.fullmatch(path.name)
    return match[2] if match else None


def _files(folder: Path) -> dict[str, Path]:
    """By kind. Of several versions the last counts, and of its copies the one with the shortest name."""
    versions, days = defaultdict(list), dict[str, str]()
    for path, match in _named_files(folder):
        versions[_KINDS[match[1].lower()]].append((-int(match[3] or 0), len(path.name), path))
        days |= {match[2]: path.name} if match[2] else {}
    if len(days) > 1:
        names = " and ".join(list(days.values())[:2])
        raise InputError(
            f"{folder} holds files of different days, {names}; give each day a folder of its own"
        )
    if missing := [f"{kind}_*" for kind in _NEEDED if kind not in versions]:
        raise InputError(
            f"{folder} has no {' and no '.join(missing)}; a day needs OMIE's {', '.join(_NEEDED)}"
        )
    return {kind: min(found)[2] for kind, found in versions.items()}


def _unzipped(path: Path) -> bytes:
    return _without_gzip(read_bytes(path), path)


def _without_gzip(data: bytes, path: Path) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (EOFError, OSError, zlib.error):
        raise InputError(f"cannot unpack {path}: it is cut off or damaged; fetch it again") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} unpacks to over the limit of {MAX_FILE_BYTES // 10**6} MB for one file")
    return data


def _read_capacities(path: Path, named_day: str | None) -> _Delivery:
    table = read_table(
        TableFile(file=path, decimal="comma"), ("periodo", "fecha", "frontera"), _unzipped(path)
    )
    table = table.usually(decimal="comma", dates="day_first")
    if len(table.names) < 9:
        raise table.error("should have OMIE's nine columns, from Periodo, Fecha and Frontera on")
    if not str(table.columns[8][-1]).strip():
        raise table.error("the row is not whole, so the file seems to be cut off", len(table) - 1)
    dates = table.dates(1)
    date: datetime.date = dates[0].item()
    if (other := np.flatnonzero(dates != dates[0])).size:
        raise table.error(f"{dates[other[0]]} is another day than {date}; keep one day", int(other[0]), 1)
    if named_day not in (None, f"{date:%Y%m%d}"):
        raise table.error(f"the day is {date}, and the offers' is {named_day}; give one day's files", 0, 1)
    numbers, codes = period_numbers(table, 0), table.whole_numbers(2)
    minutes = 60 if numbers.max() <= 25 else 15
    periods = local_day(date, 0, _TIMEZONE, minutes).periods
    if len(distinct := np.unique(numbers)) == periods:  # a short day's labels may skip the lost hour
        numbers = np.searchsorted(distinct, numbers) + 1
    least, imported, most, exported = map(table.numbers, (3, 4, 6, 7))
    for row in np.flatnonzero(np.isin(codes, [*_BORDERS.values()]) & (least > most))[:1].tolist():
        raise table.error("the border cannot balance: its import limit is above its export limit", row)
    borders = {}
    for zone, code in _BORDERS.items():
        rows = _row_of_each_period(table, np.where(codes == code, numbers, 0), periods, f"{code} ({zone})")
        borders[zone] = _Border(least[rows], most[rows], (imported + exported)[rows])
    return _Delivery(date, periods, minutes, borders)


def _row_of_each_period(table: InputTable, numbers: Ints, periods: int, border: str) -> Ints:
    rows = np.full(periods, -1)
    for row in np.flatnonzero((numbers >= 1) & (numbers <= periods)).tolist():
        if rows[numbers[row] - 1] >= 0:
            raise table.error(f"period {numbers[row]} of border {border} is given again; keep one row", row)
        rows[numbers[row] - 1] = row
    if (rows < 0).any():
        cause = f"border {border} has no row for period {rows.argmin() + 1} of {periods}"
        raise table.error(f"{cause}, so the file seems to be cut off", len(table) - 1)
    return rows


def _read_zone(source: SeriesFile, zone: str) -> SeriesTable:
    """That zone's series if the file names zones, and its only one otherwise."""
    data = _without_gzip(source.read(), source.file)

    def read(**options: str) -> SeriesTable:
        chosen = source.model_copy(update=options)
        found = series_of(export := read_export(chosen, data=data), chosen)
        line = found.series[0].timeline
        if line.timezone or (line.starts != line.local).any():
            return found
        return series_of(export, chosen.model_copy(update={"timezone": _TIMEZONE}))

    try:
        return read(zone=source.zone or zone)
    except InputError:
        if source.zone or (found := read()).zone:
            raise
        return found


def _prices_on(day: _Delivery, source: SeriesFile, zone: str) -> tuple[float, ...]:
    """The mean over each of the day's periods, by timestamp. Times that name no zone are Madrid's."""
    found = _read_zone(source, zone)
    series, line = found.series[0], found.series[0].timeline
    if len(found.series) > 1:
        raise found.table.error(f"there are several series; keep that of {zone} alone, or head it 'price'")
    if found.doubt or not (line.is_dated and line.has_times):
        cause = found.doubt or "the prices have no dates and times"
        raise found.table.error(
            f"{cause}; give each a timestamp, or a date and a period, to match {day.date}"
        )
    midnight = datetime.datetime.combine(day.date, datetime.time(), ZoneInfo(_TIMEZONE))
    minutes = int(midnight.timestamp()) // 60 + np.arange(day.periods * day.minutes)
    kept = np.flatnonzero(~np.isnan(series.values))
    at = kept[(np.searchsorted(line.starts[kept], minutes, "right") - 1).clip(0)]
    ends = line.starts[-1] + line.lengths[-1] if source.gaps == "hold" else line.starts[at] + line.lengths[at]
    if (lacks := (minutes < line.starts[at]) | (minutes >= ends)).any():
        cause = f"there is no price for period {lacks.argmax() // day.minutes + 1} of {day.date}"
        raise InputError(f"{source.file}: {cause}; the file holds {line}")
    return tuple(series.values[at].reshape(day.periods, -1).mean(axis=1).round(6).tolist())
