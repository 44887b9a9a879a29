"""Clearing one file, with no services. Its content says whether it holds orders or a power system."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gridgavel.formats.documents import DICT, Overrides, load_document, override_texts, path_of
from gridgavel.formats.importers import read_system
from gridgavel.formats.importers.books import BOOK_FORMATS, holds_orders, read_orders
from gridgavel.formats.importers.system import System
from gridgavel_shared.errors import InputError
from gridgavel_shared.solver import Progress
from gridgavel_shared.tables import TableFile, is_frame
from gridgavel_shared.text import decode, read_bytes

if TYPE_CHECKING:
    from gridgavel.tools.clear.cleared_orders import ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem


@dataclass(frozen=True)
class Choices:
    """Each field is named after its flag."""

    pricing: str | None
    overrides: Overrides
    gap: float | None
    time_limit: float | None
    seed: int | None
    matched: bool
    sheet: str | None
    decimal: str | None


def clear(
    file: object,
    *,
    pricing: str | None = None,
    overrides: Overrides = (),
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    matched: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
) -> "ClearedOrders | ClearedSystem":
    """Clear one file, data frame or dict, and audit the result. The options are `gridgavel clear`'s.

    An orders table or an OMIE curve file gives `ClearedOrders`. A pglib-uc instance, a MATPOWER case or a
    system gives `ClearedSystem`. `overrides` changes rules, as in `{"network.losses": True}`.
    """
    return clear_file(file, Choices(pricing, overrides, gap, time_limit, seed, matched, sheet, decimal))


def clear_file(
    file: object,
    asked: Choices,
    on_system: Callable[[System], None] = lambda system: None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> "ClearedOrders | ClearedSystem":
    overrides = _without_market(asked.overrides)
    pricing = asked.pricing and asked.pricing.replace("-", "_")
    options = _given(pricing=pricing, gap=asked.gap, time_limit=asked.time_limit)
    system, data = None, None
    if isinstance(file, Mapping):
        from gridgavel.formats.importers.mappings import system_of

        path, system = DICT, system_of(load_document(file))
    elif not is_frame(file):
        path = path_of(file, "clear takes a path, a data frame of orders or a dict of a system")
        if not holds_orders(path, data := read_bytes(path)):
            system = read_system(path, decode(data, path), BOOK_FORMATS)
    if system:
        from gridgavel.tools.clear.system import clear_system

        refuse_for_a_system(
            path, seed=asked.seed, matched=asked.matched or None, sheet=asked.sheet, decimal=asked.decimal
        )
        return clear_system(path, system, options, overrides, on_system, on_progress)

    from gridgavel.tools.clear.orders import clear_orders
    from gridgavel.tools.clear.rules import OrderRules

    source = TableFile.from_flags(file, sheet=asked.sheet, decimal=asked.decimal)
    if asked.gap is not None:
        raise InputError(f"--gap is for power systems; {source.file} holds orders, which are cleared exactly")
    rules = OrderRules.of(overrides, options | _given(seed=asked.seed))
    return clear_orders(read_orders(source, data, asked.matched), rules)


def refuse_for_a_system(file: Path, **for_orders: object) -> None:
    for flag in _given(**for_orders):
        raise InputError(f"--{flag} is for files of orders; {file} is a power system")


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _without_market(overrides: Overrides) -> Overrides:
    """A path may begin with `market.`, as in a study, or leave that out."""
    if isinstance(overrides, Mapping):
        return {str(path).removeprefix("market."): value for path, value in overrides.items()}
    return [each.removeprefix("market.") for each in override_texts(overrides)]
