"""Clearing one file, with no services. Its content says whether it holds orders or a power system."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from gridgavel.importers import read_system
from gridgavel.importers.books import BOOK_FORMATS, holds_orders, read_orders
from gridgavel.importers.system import System
from gridgavel.studies.documents import Overrides
from gridgavel_shared.errors import InputError
from gridgavel_shared.solver import Progress
from gridgavel_shared.text import decode, read_bytes

if TYPE_CHECKING:
    from gridgavel.clearing.cleared_orders import ClearedOrders
    from gridgavel.clearing.pool import Cleared


def clear(
    file: str | Path,
    *,
    pricing: str | None = None,
    overrides: Overrides = (),
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    matched: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    plot: str | Path | None = None,
    outcomes: str | Path | None = None,
    on_begin: Callable[[System], None] = lambda system: None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> "Cleared | ClearedOrders":
    """Clear an orders table, an OMIE curve file, a pglib-uc file, a MATPOWER case or a system in YAML.

    The arguments are `gridgavel clear`'s. The first two kinds of file give `ClearedOrders`.
    """
    file, overrides = Path(file), _without_market(overrides)
    data = read_bytes(file)
    options = _given(pricing=pricing and pricing.replace("-", "_"), gap=gap, time_limit=time_limit)
    if not holds_orders(file, data):
        from gridgavel.clearing.pool import clear_system

        system = read_system(file, decode(data, file), BOOK_FORMATS)
        for_orders = _given(
            seed=seed, matched=matched or None, sheet=sheet, decimal=decimal, plot=plot, outcomes=outcomes
        )
        if for_orders:
            raise InputError(f"--{next(iter(for_orders))} is for files of orders; {file} is a power system")
        return clear_system(file, system, options, overrides, on_begin, on_progress)

    from gridgavel.clearing.orders import clear_orders
    from gridgavel.clearing.rules import OrderRules

    if gap is not None:
        raise InputError(f"--gap is for power systems; {file} holds orders, which are cleared exactly")
    rules = OrderRules.of(overrides, options | _given(seed=seed))
    cleared = clear_orders(read_orders(file, data, matched, sheet, decimal), rules)
    if plot is not None:
        cleared.plot(plot)
    if outcomes is not None:
        cleared.write_outcomes(outcomes)
    return cleared


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _without_market(overrides: Overrides) -> Overrides:
    """A path may begin with `market.`, as in a study, or leave that out."""
    if isinstance(overrides, Mapping):
        return {path.removeprefix("market."): value for path, value in overrides.items()}
    return [each.removeprefix("market.") for each in overrides]
