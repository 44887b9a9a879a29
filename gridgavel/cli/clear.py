"""`gridgavel clear`"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from gridgavel.cli import options

if TYPE_CHECKING:
    from gridgavel.formats.importers.system import System
    from gridgavel.tools.clear.cleared_orders import ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem

_FILE = "Orders (a table or an OMIE curve file) or a system (pglib-uc, MATPOWER or YAML)."
_PRICING = (
    "Orders: uniform (the default) or pay_as_bid. "
    "Systems: marginal (the default), last_accepted, convex_hull or pay_as_bid."
)
_SET = "Change one rule, as in ties=lot or network.losses=on. May be repeated."
_GAP = "Systems: stop within this share of the least cost. For pglib-uc the default is 0.01."
_TIME_LIMIT = "After so many seconds, take the best schedule so far, or give up on all-or-nothing orders."


def clear(
    file: Annotated[Path, typer.Argument(help=_FILE)],
    pricing: Annotated[str | None, Option(metavar="RULE", help=_PRICING)] = None,
    overrides: Annotated[list[str] | None, Option("--set", metavar="PATH=VALUE", help=_SET)] = None,
    gap: Annotated[float | None, Option(metavar="G", help=_GAP)] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help=_TIME_LIMIT)] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Orders: the seed of the draw for ties.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Orders: chart supply and demand.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Orders: write what became of each.")] = None,
    overwrite: options.Overwrite = False,
    matched: Annotated[
        bool, Option("--matched", help="OMIE: take the matched rows, and not the offered ones.")
    ] = False,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Clear one file, with no services, and audit the result."""
    from gridgavel.cli.output import say, stdout
    from gridgavel.cli.search import SearchWatcher
    from gridgavel.output.terminal import printable
    from gridgavel.output.tidy import refuse_existing
    from gridgavel.tools.clear import Choices, clear_file, refuse_for_a_system
    from gridgavel.tools.clear.cleared_orders import ClearedOrders

    def begin(system: "System") -> None:
        refuse_for_a_system(file, plot=plot, out=out)
        watcher.begin(system)

    if out and not overwrite:
        refuse_existing([out])
    asked = Choices(pricing, overrides or (), gap, time_limit, seed, matched, sheet, decimal)
    try:
        with SearchWatcher(file.name) as watcher:
            cleared = clear_file(file, asked, begin, watcher.see)
    except KeyboardInterrupt:
        say("error: interrupted. For a system's best schedule so far, set a --time-limit or a wider --gap.")
        os._exit(1)  # HiGHS may not look up for seconds, and aborts if the interpreter ends under it
    if isinstance(cleared, ClearedOrders):
        _write(cleared, plot, out, overwrite)
        _show_orders(cleared, as_json)
    else:
        _show_system(cleared, as_json)
    for note in () if as_json else cleared.notes:
        stdout.print(f"Note: {printable(note)}.")
    for finding in cleared.findings:
        say(printable(f"error: the audit failed, rule {finding.rule}: {finding.message}"))
    if cleared.findings:
        raise typer.Exit(1)
    say("The audit passed.")


def _write(cleared: "ClearedOrders", plot: Path | None, out: Path | None, overwrite: bool) -> None:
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
