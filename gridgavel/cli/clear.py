"""`gridgavel clear`"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from gridgavel.cli import options

if TYPE_CHECKING:
    from gridgavel.formats.importers.system import System
    from gridgavel.tools.clear.cleared_orders import ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem
    from gridgavel.tools.clear.exchange.cleared import ClearedExchange

_FILE = "Orders (a table, or OMIE's curve file or folder) or a system (pglib-uc, MATPOWER or YAML)."
_PRICING = (
    "Orders: uniform (the default) or pay_as_bid. "
    "Systems: marginal (the default), last_accepted, convex_hull or pay_as_bid."
)
_SET = "Change one rule, as in ties=lot, network.losses=on or borders.ES.PT=5000. May be repeated."
_GAP = "Systems: stop within this share of the least cost. For pglib-uc the default is 0.01."
_TIME_LIMIT = "After so many seconds, take the best outcome so far, or give up on all-or-nothing orders."
_BORDERS = "Exchange: a table of from, to, capacity and optionally period. With OMIE's folder, a change."
_NEIGHBOUR = "OMIE: let France trade at the prices in this file, and not at its published flow."
_Files = list[Path] | None
_Texts = list[str] | None


def _change(metavar: str, meaning: str) -> Any:
    return Option(
        metavar=metavar, help=f"Exchange: {meaning}, and compare with the unchanged day. May be repeated."
    )


def clear(
    file: Annotated[Path, typer.Argument(help=_FILE)],
    pricing: Annotated[str | None, Option(metavar="RULE", help=_PRICING)] = None,
    overrides: Annotated[list[str] | None, Option("--set", metavar="PATH=VALUE", help=_SET)] = None,
    gap: Annotated[float | None, Option(metavar="G", help=_GAP)] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help=_TIME_LIMIT)] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Orders: the seed of the draw for ties.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Orders: chart curves and prices.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Orders: write what became of each.")] = None,
    overwrite: options.Overwrite = False,
    matched: Annotated[
        bool, Option("--matched", help="OMIE: take the matched rows, and not the offered ones.")
    ] = False,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    borders: Annotated[Path | None, Option(metavar="FILE", help=_BORDERS)] = None,
    neighbour: Annotated[_Texts, Option(metavar="FR=FILE", help=_NEIGHBOUR)] = None,
    add: Annotated[_Files, _change("FILE", "add this table's orders")] = None,
    replace: Annotated[_Files, _change("FILE", "replace the orders of this table's seats")] = None,
    remove: Annotated[_Texts, _change("SEAT", "remove a seat, or those that match * and ?")] = None,
    scale: Annotated[_Texts, _change("SEAT=FACTOR", "multiply a seat's quantities")] = None,
) -> None:
    """Clear one file, with no services, and audit the result."""
    from gridgavel.cli.output import say, stdout
    from gridgavel.cli.search import SearchWatcher
    from gridgavel.output.terminal import printable
    from gridgavel.output.tidy import refuse_existing
    from gridgavel.tools.clear import clear_file, refuse_for_a_system
    from gridgavel.tools.clear.choices import Choices, ExchangeChoices
    from gridgavel.tools.clear.cleared_orders import ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem

    class Watcher(SearchWatcher):
        def begin(self, system: "System") -> None:
            refuse_for_a_system(file, plot=plot, out=out)
            super().begin(system)

    if out and not overwrite:
        refuse_existing([out])
    exchange = ExchangeChoices(borders, neighbour, add, replace, remove, scale)
    asked = Choices(pricing, overrides or (), gap, time_limit, seed, matched, sheet, decimal, exchange)
    try:
        with Watcher(file.name) as watcher:
            cleared = clear_file(file, asked, watcher)
    except KeyboardInterrupt:
        say("error: interrupted. For the best outcome so far, set a --time-limit, or a system's --gap.")
        os._exit(1)  # HiGHS may not look up for seconds, and aborts if the interpreter ends under it
    if isinstance(cleared, ClearedSystem):
        _show_system(cleared, as_json)
    else:
        _write(cleared, plot, out, overwrite)
        if isinstance(cleared, ClearedOrders):
            _show_orders(cleared, as_json)
        else:
            _show_exchange(cleared, as_json)
    for note in () if as_json else cleared.notes:
        stdout.print(f"Note: {printable(note)}.")
    for finding in cleared.findings:
        say(printable(f"error: the audit failed, rule {finding.rule}: {finding.message}"))
    if cleared.findings:
        raise typer.Exit(1)
    say("The audit passed.")


def _write(
    cleared: "ClearedOrders | ClearedExchange", plot: Path | None, out: Path | None, overwrite: bool
) -> None:
    from gridgavel.cli.output import say

    if plot:
        cleared.plot(plot)
        say(f"Wrote {plot}")
    if out:
        cleared.write(out, overwrite=overwrite)
        say(f"Wrote {out}")


def _show_orders(cleared: "ClearedOrders", as_json: bool) -> None:
    from gridgavel.cli.output import stdout
    from gridgavel.markets.sealed.terminal import day_tables
    from gridgavel_shared.words import counted

    if as_json:
        cleared.write_json(sys.stdout)
        return
    orders, pricing = cleared.orders, cleared.rules.pricing.replace("_", "-")
    counts = {"order": len(orders), "seat": len(orders.seats.distinct), "product": len(cleared.prices)}
    sizes = ", ".join(counted(count, noun) for noun, count in counts.items())
    stdout.print(f"Cleared at {pricing} prices: {sizes}", style="bold")
    price = "marginal price" if cleared.rules.pricing == "pay_as_bid" else "price"
    awards = len(cleared.awards.seat)
    stdout.print(*day_tables(cleared.prices, cleared.quantities, cleared.trades(), awards, price))


def _show_exchange(cleared: "ClearedExchange", as_json: bool) -> None:
    from gridgavel.cli.output import print_json, stdout
    from gridgavel.tools.clear.exchange.terminal import shown

    if as_json:
        print_json(cleared.to_json())
    else:
        stdout.print(shown(cleared))


def _show_system(cleared: "ClearedSystem", as_json: bool) -> None:
    from gridgavel.cli.output import print_json, say, stdout
    from gridgavel.markets.pool.terminal import PoolTerminal, warnings
    from gridgavel.output.terminal import printable

    if as_json:
        print_json(cleared.to_json())
        for warning in warnings(cleared.result):
            say(f"warning: {printable(warning)}")
    else:
        stdout.print(PoolTerminal(cleared.rules.network).result(cleared.result))
