"""Nash equilibria of a payoff table."""

from numbers import Real
from os import PathLike

import numpy as np

from gridgavel.analysis.equilibria.deletion import delete_dominated
from gridgavel.analysis.equilibria.files import de_la_torre_table, read_payoffs
from gridgavel.analysis.equilibria.mixed import MixedEquilibria, find_mixed
from gridgavel.analysis.equilibria.pure import find_pure
from gridgavel.analysis.equilibria.ranking import mark_dominated
from gridgavel.analysis.equilibria.results import Deletion, Equilibria, Equilibrium
from gridgavel.analysis.equilibria.table import NAMED, PayoffTable, cell_at, spell_cells
from gridgavel.analysis.equilibria.tolerance import Tolerance
from gridgavel_shared.arrays import Indices
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import is_frame

__all__ = [
    "Deletion",
    "Equilibria",
    "Equilibrium",
    "PayoffTable",
    "Tolerance",
    "de_la_torre_table",
    "nash",
    "read_payoffs",
]


def nash(
    table: object,
    *,
    mixed: bool = False,
    tolerance: float | str = 0,
    time_limit: float = 30,
    limit: int = 100_000,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Equilibria:
    """Delete strictly dominated strategies, and find the pure equilibria of a table, data frame or file.

    `mixed` adds all extreme equilibria of two players, or searches for those of more, for up to `time_limit`
    seconds. `tolerance` is a gain too small to tempt a player: an amount, a share such as `"1%"`, or
    `"2errors"` if the table has errors. At most `limit` pure equilibria are listed, and as many mixed ones.
    """
    allowed = Tolerance.read(tolerance)
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit should be a number of seconds above 0, not {time_limit!r}")
    if not (isinstance(limit, int) and limit > 0):
        raise InputError(f"the limit should be a whole number from 1 up, not {limit!r}")
    if isinstance(table, str | PathLike) or is_frame(table):
        table = read_payoffs(table, sheet=sheet, decimal=decimal)
    elif not isinstance(table, PayoffTable):
        raise InputError(f"nash takes a PayoffTable, a data frame or a path, not a {type(table).__name__}")
    elif sheet or decimal:
        raise InputError("sheet and decimal are for a file, and this table has been read already")

    reduction = delete_dominated(table, allowed)
    pure = find_pure(table, allowed, limit)
    mixing = MixedEquilibria([], "pure", [])
    if mixed:
        strictly = delete_dominated(table, Tolerance()) if allowed else reduction
        mixing = find_mixed(table, strictly.kept, time_limit, limit)

    notes = _on_missing_cells(table, pure.undecided)
    if not reduction.finished:
        notes.append(
            "Deletion stopped at its limit of work, so more may be dominated. No equilibrium is lost."
        )
    if pure.count > limit:
        listed = f"the {limit:,} with the highest total payoff are listed"
        notes.append(f"Of {pure.count:,} pure equilibria, {listed}; --limit raises that.")
    unknown = table.missing if mixed else len(pure.undecided)
    return Equilibria(
        table=table,
        tolerance=str(allowed),
        deletions=reduction.steps,
        remaining={
            player: tuple(map(names.__getitem__, kept.tolist()))
            for player, names, kept in zip(table.players, table.strategies, reduction.kept, strict=True)
        },
        equilibria=mark_dominated(pure.listed + mixing.listed),
        method=mixing.method,
        complete=not (unknown or mixing.doubts or pure.count > limit),
        notes=(*notes, *mixing.doubts),
    )


def _on_missing_cells(table: PayoffTable, undecided: Indices) -> list[str]:
    if not table.missing:
        return []
    count = f"{table.missing:,} of {table.is_missing.size:,} cells {'is' if table.missing == 1 else 'are'}"
    notes = [f"{count} missing: {spell_cells(table.missing_cells(NAMED), table.missing)}."]
    if len(undecided) == table.missing:
        notes.append("A missing cell could itself be an equilibrium.")
    elif len(undecided):
        places = zip(*np.unravel_index(undecided[:NAMED], table.counts), strict=True)
        cells = spell_cells([cell_at(table, place) for place in places], len(undecided))
        notes.append(f"Of those, {cells} could be an equilibrium.")
    return notes
