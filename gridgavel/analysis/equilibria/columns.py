"""A payoff table in columns: one for each player's strategy, and `payoff NAME` for each player."""

import math
import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from gridgavel.analysis.equilibria.table import MAX_PLAYERS, NAMED, PayoffTable, check_size
from gridgavel.output.tidy.writing import csv_field, unguarded
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import as_meant, as_text, folded, folded_without_unit

_PAYOFF = re.compile(r"payoffs?[\s_:]+(.+)", re.IGNORECASE | re.DOTALL)
_MISSING = {"", "NA", "#N/A"}
"""As a person, R and a spreadsheet leave it."""
_LAYOUT = "a payoff table has a column for each player's strategy, then `payoff NAME` for each player"
PAYOFF_HEADINGS = ("payoff *", "payoffs *")


def from_columns(sheet: InputTable) -> PayoffTable:
    """A cell with no row is missing, as is one whose payoffs are empty."""
    headings = list(map(unguarded, sheet.names))
    paid = _payoff_columns(sheet, headings)
    labels, codes = zip(*map(sheet.labels, paid), strict=True)
    counts = [len(own) for own in labels]
    try:
        check_size(counts)
    except InputError as error:
        raise sheet.error(error.cause) from None
    cells = np.ravel_multi_index(codes, counts)
    if np.bincount(cells).max() > 1:
        raise _duplicates(sheet, paid, cells)
    if len(cells) < math.prod(counts):
        for seat, column in enumerate(paid):
            others = cells - codes[seat] * math.prod(counts[seat + 1 :])
            _refuse_two_spellings(sheet, column, labels[seat], codes[seat], others)
    payoffs = np.full((math.prod(counts), len(paid)), np.nan)
    for seat, column in enumerate(paid.values()):
        payoffs[cells, seat] = _payoffs(sheet, column)
    errors = None
    if measured := _error_columns(headings, paid):
        errors = np.zeros(payoffs.shape)
        for seat, column in measured.items():
            errors[cells, seat] = own = _payoffs(sheet, column)
            if (own < 0).any():
                raise sheet.error("an error cannot be negative", int((own < 0).argmax()), column)
        errors = errors.reshape(*counts, -1)
    players = [headings[column] for column in paid]
    strategies = [list(map(unguarded, own)) for own in labels]
    try:
        return PayoffTable(players, strategies, payoffs.reshape(*counts, -1), errors=errors)
    except InputError as error:
        raise sheet.error(error.cause) from None


def _payoff_columns(sheet: InputTable, headings: Sequence[str]) -> dict[int, int]:
    """From each player's column of strategies to their column of payoffs."""
    if sum(bool(_PAYOFF.fullmatch(heading)) for heading in headings) > 2 * MAX_PLAYERS:
        raise sheet.error(f"there are too many columns of payoffs; the limit is {MAX_PLAYERS} players")
    paid: dict[int, int] = {}
    strays = {}
    for column, heading in enumerate(headings):
        if not (match := _PAYOFF.fullmatch(heading)):
            continue
        owners = _named(match[1], headings)
        if len(owners) > 1 or (owners and owners[0] in paid):
            raise sheet.error(f"{match[1]!r} has two columns of strategies, or two of payoffs; remove one")
        if owners:
            paid[owners[0]] = column
        else:
            strays[column] = match[1]
    for column, player in strays.items():
        if column not in paid:
            raise sheet.error(f"there is {headings[column]!r} but no column {player!r}; {_LAYOUT}")
    if not paid:
        raise sheet.error(f"there is no column of payoffs; {_LAYOUT}")
    return dict(sorted(paid.items()))


def _error_columns(headings: Sequence[str], paid: dict[int, int]) -> dict[int, int]:
    """From a player's position to their column `error NAME`, for those who have one."""
    found = (_named(f"error {headings[column]}", headings) for column in paid)
    return {seat: columns[0] for seat, columns in enumerate(found) if columns and columns[0] not in paid}


def _named(player: str, headings: Sequence[str]) -> list[int]:
    for spelled in (str, folded, folded_without_unit):
        if spelled(player) and (
            found := [at for at, each in enumerate(headings) if spelled(each) == spelled(player)]
        ):
            return found
    return []


def _payoffs(sheet: InputTable, column: int) -> Floats:
    return sheet.numbers_with_gaps(column, lambda cell: isinstance(cell, str) and cell.strip() in _MISSING)


def _refuse_two_spellings(
    sheet: InputTable, column: int, names: Sequence[str], played: Indices, others: Indices
) -> None:
    """`Cost` among rows of `cost` is a slip, unless both meet the same strategies of the others."""
    alike: dict[str, int] = {}
    for later, name in enumerate(names):
        first = alike.setdefault(as_meant(name), later)
        if first != later:
            if np.isin(others[played == later], others[played == first]).any():
                return
            rare, usual = sorted((first, later), key=lambda each: int((played == each).sum()))
            cause = f"{names[rare]!r} looks like another spelling of {names[usual]!r}; spell it one way"
            raise sheet.error(cause, int((played == rare).argmax()), column)


def _duplicates(sheet: InputTable, paid: dict[int, int], cells: Indices) -> InputError:
    repeated = np.flatnonzero(np.bincount(cells) > 1)
    named, first = [], []
    for cell in repeated[:NAMED]:
        rows = np.flatnonzero(cells == cell).tolist()
        strategies = ", ".join(as_text(sheet.columns[column][rows[0]]) for column in paid)
        lines = " and ".join(str(sheet.lines[row]) for row in rows[:3])
        named.append(f"({strategies}) on lines {lines}{' and others' if len(rows) > 3 else ''}")
        first.append(rows[1])
    more = f" and {len(repeated) - NAMED:,} more" if len(repeated) > NAMED else ""
    cause = f"duplicate cells: {', '.join(named)}{more}; keep one row for each"
    used = {*paid, *paid.values()}
    spare = [name for column, name in enumerate(sheet.names) if name and column not in used]
    if spare := [name for name in spare if not name.startswith("error ")]:
        cause += f". If {spare[0]!r} is a player, add the column {'payoff ' + spare[0]!r}"
    return sheet.error(cause, min(first))


def to_csv(table: PayoffTable) -> str:
    headings = [*table.players, *(f"payoff {player}" for player in table.players)]
    cells = product(*([_text(name) for name in own] for own in table.strategies))
    figures = table.payoffs
    if table.errors is not None:
        headings += (f"error {player}" for player in table.players)
        figures = np.concatenate([figures, np.where(np.isnan(figures), np.nan, table.errors)], axis=-1)
    payoffs = figures.reshape(-1, figures.shape[-1]).tolist()
    rows = (",".join((*cell, *map(csv_field, own))) for cell, own in zip(cells, payoffs, strict=True))
    return "\n".join([",".join(map(_text, headings)), *rows, ""])


def _text(name: str) -> str:
    return name if re.fullmatch(r"\w[\w .-]*", name) else csv_field(name)
