"""The `cmarg` listing of NEWAVE, Brazil's hydro-thermal planning model: marginal cost by series and month.

Each year is a block: `ANO: 2024`, a header of months, a row for each series that ends in its mean, and then
rows of statistics, of which the first, `MEDIA`, has each month's mean. A listing by load block (`PAT`) has a
row for each block of each series, and names the series only on the first.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import MAX_MAGNITUDE
from gridgavel_shared.tables import TableFile

_YEAR = re.compile(r"[ \t]*ANO:[ \t]*(\S+)\s*", re.IGNORECASE)
_OPENING = re.compile(r"^[ \t]*ANO:[ \t]*\w+\s+(?:SERIE\s+)?(?:PAT\w*\s+)?1\s+2\s+3\s", re.MULTILINE | re.I)
_BY_BLOCK = re.compile(r"\bPAT\w*", re.IGNORECASE)
_SERIES_AND_BLOCK = re.compile(r"\s*(?:(\d{1,9})\s+)?([1-9])(?=\s)")
_FIELD = re.compile(r"\s*(-?[0-9]{0,12}\.[0-9]{2})")  # two decimals tell apart fields that run together
_STUDY_MONTH = re.compile(r"\b(JAN|FEV|MAR|ABR|MAI|JUN|JUL|AGO|SET|OUT|NOV|DEZ)\w{0,6}[-/ ]{1,3}(\d{4})\b")
_MONTHS = ("JAN", "FEV", "MAR", "ABR", "MAI", "JUN", "JUL", "AGO", "SET", "OUT", "NOV", "DEZ")
_HEADER = [*map(str, range(1, 13)), "MEDIA"]

Line = tuple[int, str]


@dataclass(frozen=True)
class NewaveListing:
    """The marginal costs of one NEWAVE listing."""

    first_month: int
    """As `month_index` counts it."""
    series: tuple[str, ...]
    costs: Floats
    """Months by series, in R$/MWh."""


class _Fault(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


class _WeightsNeeded(_Fault):
    pass


def is_listing(text: str) -> bool:
    head = text[:2000].replace("\xa0", " ")
    return bool(_OPENING.search(head)) or ("CUSTO MARGINAL DE DEMANDA" in head and "ANO:" in head)


def read_listing(text: str, source: TableFile, weights: Sequence[float] | None) -> NewaveListing:
    """Read a listing, and check every series and every month against the means that it prints.

    `weights` has one for each load block, or a set of them for each month from January.
    """
    text = text.replace("\xa0", " ").replace("\f", "")  # as a mail or a printer's page breaks leave it
    lines = [(number, line.rstrip()) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    try:
        return _join_years(lines, weights)
    except _WeightsNeeded as fault:
        remedy = f"give the blocks' hours or shares in {source.option('block_weights')}"
        raise InputError(f"{source.file}, {fault}; {remedy}, or use cmarg001-med.out or its like") from None
    except _Fault as fault:
        raise InputError(f"{source.file}, {fault}") from None


def _join_years(lines: list[Line], weights: Sequence[float] | None) -> NewaveListing:
    starts = [position for position, (_, line) in enumerate(lines) if _YEAR.fullmatch(line)]
    blocks = [lines[start:end] for start, end in pairwise([*starts, len(lines)])]
    # The years before and after the study, `PRE` and `POS`, have no place in the calendar.
    blocks = [block for block in blocks if not block[0][1].upper().endswith(("PRE", "POS"))]
    if not blocks:
        raise _Fault(1, "a NEWAVE listing needs a line such as `ANO: 2024` above each year")
    title = " ".join(line for _, line in lines[: starts[0]]).upper()
    if "SUBMERCADO" in title and "CUSTO MARGINAL" not in title:
        raise _Fault(1, "this NEWAVE listing is not of marginal cost; use one such as cmarg001-med.out")
    first = _read_year(blocks[0], title, weights)
    costs = [first.costs]
    for block in blocks[1:]:
        year, due = _read_year(block, None, weights), first.first_month // 12 + len(costs)
        if year.first_month != due * 12:
            raise _Fault(block[0][0], f"{due} should come next, not {year.first_month // 12}")
        # Series are matched by position: historical ones are labelled by a year that moves on in each block.
        if len(year.series) != len(first.series):
            raise _Fault(
                block[0][0], f"{due} has {len(year.series)} series, the first year {len(first.series)}"
            )
        costs.append(year.costs)
    return NewaveListing(first.first_month, first.series, np.concatenate(costs))


def _read_year(block: list[Line], title: str | None, weights: Sequence[float] | None) -> NewaveListing:
    """`title` is given for the first year only, which may start late."""
    start, year = block[0][0], block[0][1].partition(":")[2].strip()
    if not re.fullmatch(r"[1-9][0-9]{3}", year):
        raise _Fault(start, f"{year[:20]!r} is not a year")
    header, rows = _header_and_rows(block, year)
    *rows, media = rows
    labels = [line.split(maxsplit=1)[0] for _, line in rows]
    if _BY_BLOCK.search(header):
        labels, rows = _without_series_labels(rows)
    elif weights:
        raise _Fault(start, "this listing has no load blocks, so it takes no weights")
    count = len(rows) // len(labels)
    _check_labels(labels, rows[::count])
    blank = _blank_months(header, rows[0][1]) if title is not None else 0
    table = np.array([_fields(row, 13 - blank) for row in rows])
    costs, means = table[:, :-1], table[:, -1]
    unused = 0 if title is None else _months_before_study(costs, means)
    _check_series_means(costs[:, unused:], means, rows)
    by_block = costs.reshape(len(labels), count, -1)
    _check_monthly_means(by_block, media, blank)
    unused = max(unused, _months_before_title(costs, title or "", year, blank))
    costs = _mean_of_blocks(by_block, weights, rows)
    return NewaveListing(int(year) * 12 + blank + unused, tuple(labels), costs[:, unused:].T)


def _header_and_rows(block: list[Line], year: str) -> tuple[str, list[Line]]:
    """The rows are those of the series, and then the MEDIA row."""
    number, header = block[min(1, len(block) - 1)]
    if _BY_BLOCK.sub("", header).upper().replace("SERIE", "").split() != _HEADER:
        raise _Fault(number, "the year should be followed by a header of the months 1 to 12 and MEDIA")
    end = next((end for end in range(2, len(block)) if block[end][1].split()[0].upper() == "MEDIA"), None)
    if end is None:
        raise _Fault(block[-1][0], f"{year} ends without its MEDIA row; the file seems to be cut off")
    if end == 2:
        raise _Fault(number, f"{year} has no series")
    return header, block[2 : end + 1]


def _without_series_labels(rows: list[Line]) -> tuple[list[str], list[Line]]:
    """The series of a listing by block, and its rows with only the block's number before the costs."""
    labels, bare, blocks = [], [], []
    for number, line in rows:
        if not (start := _SERIES_AND_BLOCK.match(line)):
            raise _Fault(number, "a row should start with the number of its load block")
        if start[2] == "1":
            labels.append(start[1] or "")
        blocks.append(int(start[2]))
        bare.append((number, " " * start.start(2) + line[start.start(2) :]))
    count = max(blocks)
    for at, (number, _) in enumerate([*rows, rows[-1]]):
        if blocks[at : at + 1] != [at % count + 1] and (at < len(rows) or at % count):
            raise _Fault(number, f"load block {at % count + 1} is missing; each series needs all {count}")
    return labels, bare


def _mean_of_blocks(costs: Floats, weights: Sequence[float] | None, rows: list[Line]) -> Floats:
    """From series by blocks by months, to series by months."""
    _, count, months = costs.shape
    if not weights:
        for series in np.flatnonzero(np.ptp(costs, axis=1).any(axis=1)):
            raise _WeightsNeeded(rows[series * count][0], f"the {count} load blocks (PAT) differ in cost")
        return costs[:, 0]
    if len(weights) not in (count, 12 * count) or not np.reshape(weights, (-1, count)).any(axis=1).all():
        cause = f"{count} weights are needed, or {12 * count} for the months in turn, and not all may be 0"
        raise _WeightsNeeded(rows[0][0], cause)
    shares = np.resize(weights, (12, count))[-months:].T
    means: Floats = (costs * shares).sum(axis=1) / shares.sum(axis=0)
    return means


def _check_labels(labels: list[str], rows: list[Line]) -> None:
    seen = set()
    for label, (number, _) in zip(labels, rows, strict=False):
        if not label.isdecimal():
            raise _Fault(number, f"a row should start with the number of its series, not {label[:20]!r}")
        if label in seen:
            raise _Fault(number, f"series {label} appears twice in this year")
        seen.add(label)


def _blank_months(header: str, row: str) -> int:
    """The months whose heading stands wholly to the left of the row's first value."""
    first_value = re.match(r"\s*\S+\s+", row)
    if not first_value or len(row.split()) > 13:
        return 0
    ends = [heading.end() for heading in re.finditer(r"\d+", header)]
    return min(11, sum(end + 3 < first_value.end() for end in ends))


def _fields(row: Line, count: int) -> list[float]:
    number, line = row
    words = line.split()[1:]
    if "*" in line:
        raise _Fault(number, "NEWAVE printed asterisks for a cost too large for its field; the value is lost")
    try:
        values = list(map(float, words))
    except ValueError:
        rest = " ".join(words)
        if stray := _FIELD.sub("", rest).split():
            word = next((word for word in words if _FIELD.sub("", word)), stray[0])
            raise _Fault(number, f"{word[:30]!r} is not a number such as 12.50") from None
        values = list(map(float, _FIELD.findall(rest)))
    if len(values) != count:
        raise _Fault(number, f"has {len(values)} numbers where {count} are due: each month's, and their mean")
    if not sum(map(abs, values)) <= MAX_MAGNITUDE:
        raise _Fault(number, "has a cost that is out of range or not a number")
    return values


def _months_before_study(costs: Floats, means: Floats) -> int:
    """NEWAVE prints 0.00 before the study starts. Unlike true zeros, those are left out of a series' mean."""
    candidates = range(min(_leading_zero_months(costs), costs.shape[1] - 1) + 1)
    return min(candidates, key=lambda months: _differ(costs[:, months:].mean(axis=1), means).sum())


def _months_before_title(costs: Floats, title: str, year: str, blank: int) -> int:
    """Where costs are too low for the means to show the start, a title such as `PMO MAIO - 2023` does."""
    named = _STUDY_MONTH.search(title)
    months = _MONTHS.index(named[1]) - blank if named and named[2] == year else 0
    return months if months <= _leading_zero_months(costs) else 0


def _leading_zero_months(costs: Floats) -> int:
    return int(np.append(costs.any(axis=0), True).argmax())


def _check_series_means(costs: Floats, printed: Floats, rows: list[Line]) -> None:
    means = costs.mean(axis=1)
    for row in np.flatnonzero(_differ(means, printed)):
        cause = f"the months average {means[row]:.2f}, but MEDIA says {printed[row]:.2f}"
        raise _Fault(rows[row][0], f"{cause}; the listing was edited or damaged")


def _check_monthly_means(costs: Floats, row: Line, blank: int) -> None:
    """Whatever the load blocks' hours, the mean lies between those of the cheapest and the dearest."""
    by_block, printed = costs.mean(axis=0), np.array(_fields(row, 13 - blank)[:-1])
    means = np.clip(printed, by_block.min(axis=0), by_block.max(axis=0))
    for month in np.flatnonzero(_differ(means, printed)):
        cause = f"month {blank + month + 1} averages {means[month]:.2f}, but MEDIA says {printed[month]:.2f}"
        raise _Fault(row[0], f"{cause}; series are missing or were edited")


def _differ(means: Floats, printed: Floats) -> Flags:
    """By more than two roundings to the cent and a sum in single precision can explain."""
    return ~np.isclose(means, printed, rtol=1e-4, atol=0.0101)
