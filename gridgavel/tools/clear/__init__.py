"""Clearing one file, with no services. Its content says whether it holds orders, an exchange or a system."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from gridgavel.formats.documents import DICT, Overrides, load_document, override_texts, path_of
from gridgavel.formats.importers import omie, read_system
from gridgavel.formats.importers.books import BOOK_FORMATS, holds_orders, read_book_table, read_orders
from gridgavel.tools.clear.choices import Choices, ExchangeChoices, Watcher, each_of, refuse
from gridgavel_shared.errors import InputError
from gridgavel_shared.tables import InputTable, TableFile, is_frame
from gridgavel_shared.text import decode, read_bytes

if TYPE_CHECKING:
    from gridgavel.tools.clear.cleared_orders import ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem
    from gridgavel.tools.clear.exchange.cleared import ClearedExchange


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
    borders: object = None,
    neighbour: object = None,
    add: object = None,
    replace: object = None,
    remove: object = None,
    scale: object = None,
) -> "ClearedOrders | ClearedSystem | ClearedExchange":
    """Clear one file, data frame or dict, and audit the result. The options are `gridgavel clear`'s.

    An orders table or an OMIE curve file gives `ClearedOrders`. A pglib-uc instance, a MATPOWER case or a
    system gives `ClearedSystem`. `overrides` changes rules, as in `{"network.losses": True}`.

    A folder of OMIE's files gives `ClearedExchange`, and so does a table with `borders`, or with periods in
    place of products. `borders`, `add` and `replace` take paths or data frames, and `remove` takes seats.
    `neighbour` is like `{"FR": "prices.csv"}`, and `scale` like `{"coal": 0.5}`.
    """
    exchange = ExchangeChoices(borders, neighbour, add, replace, remove, scale)
    asked = Choices(pricing, overrides, gap, time_limit, seed, matched, sheet, decimal, exchange)
    return clear_file(file, asked, Watcher())


def clear_file(
    file: object, asked: Choices, watcher: Watcher
) -> "ClearedOrders | ClearedSystem | ClearedExchange":
    overrides = _without_market(asked.overrides)
    pricing = asked.pricing and asked.pricing.replace("-", "_")
    options = _given(pricing=pricing, gap=asked.gap, time_limit=asked.time_limit)
    for_exchange = {flag: each_of(value) or None for flag, value in asked.exchange._asdict().items()}

    def as_exchange(source: Path | InputTable) -> "ClearedExchange":
        from gridgavel.tools.clear.exchange.day import clear_exchange

        return clear_exchange(source, asked, overrides, watcher)

    system, data = None, None
    if isinstance(file, Mapping):
        from gridgavel.formats.importers.mappings import system_of

        path, system = DICT, system_of(load_document(file))
    elif not is_frame(file):
        path = path_of(file, "clear takes a path, a data frame of orders or a dict of a system")
        if path.is_dir():
            return as_exchange(path)
        if not holds_orders(path, data := read_bytes(path)):
            system = read_system(path, decode(data, path), BOOK_FORMATS)
    if system:
        from gridgavel.tools.clear.system import clear_system

        refuse_for_a_system(
            path, seed=asked.seed, matched=asked.matched or None, sheet=asked.sheet, decimal=asked.decimal
        )
        refuse(f"is for an exchange; {path} is a power system", **for_exchange)
        return clear_system(path, system, options, overrides, watcher.begin, watcher.see)

    from gridgavel.formats.exchange_tables import is_exchange_table
    from gridgavel.tools.clear.orders import clear_orders
    from gridgavel.tools.clear.rules import OrderRules

    source = TableFile.from_flags(file, sheet=asked.sheet, decimal=asked.decimal)
    table = read_book_table(source, data)
    if not omie.is_curve_file(table) and (asked.exchange.borders is not None or is_exchange_table(table)):
        return as_exchange(table)
    refuse(f"is for an exchange, whose table has periods; {source.file} has products", **for_exchange)
    if asked.gap is not None:
        raise InputError(f"--gap is for power systems; {source.file} holds orders, which are cleared exactly")
    rules = OrderRules.of(overrides, options | _given(seed=asked.seed))
    orders = read_orders(table, asked.matched)
    del table  # its cells take more memory than the clearing
    return clear_orders(orders, rules)


def refuse_for_a_system(file: Path, **for_orders: object) -> None:
    refuse(f"is for files of orders; {file} is a power system", **for_orders)


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _without_market(overrides: Overrides) -> Overrides:
    """A path may begin with `market.`, as in a study, or leave that out."""
    if isinstance(overrides, Mapping):
        return {str(path).removeprefix("market."): value for path, value in overrides.items()}
    return [each.removeprefix("market.") for each in override_texts(overrides)]
