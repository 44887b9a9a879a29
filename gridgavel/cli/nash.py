"""`gridgavel nash`: the equilibria of a payoff table."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gridgavel.cli.options import Json
from gridgavel_shared.errors import InputError

if TYPE_CHECKING:
    from gridgavel.equilibria import Equilibria, Equilibrium

_SHOWN = 100
"""Steps, and equilibria. The JSON has them all."""
_SIDE_BY_SIDE = 4
"""With more players, each has a row instead of two columns."""


def nash(
    file: Annotated[
        Path, Argument(help="A payoff table, a Gambit .nfg file, a sweep's folder, or de-la-torre-table-3.")
    ],
    mixed: Annotated[
        bool,
        Option("--mixed", help="Add mixed equilibria: all extreme ones of two players, a search for more."),
    ] = False,
    tolerance: Annotated[
        str,
        Option(
            metavar="AMOUNT|SHARE%", help="A gain too small to tempt a player, such as 0.5, 1% or 2errors."
        ),
    ] = "0",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For mixed equilibria.")] = 30,
    limit: Annotated[int, Option(metavar="N", help="The most equilibria of each kind to list.")] = 100_000,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the table as .nfg or .csv.")] = None,
    form: Annotated[
        str | None, Option(metavar="payoffs|outcomes", help="Of that .nfg file. By default payoffs.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace that file if it exists.")] = False,
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="If the numbers leave it open.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Delete dominated strategies from a payoff table, and find its Nash equilibria."""
    from gridgavel import equilibria
    from gridgavel.cli.output import print_json, say

    if form and not (out and out.suffix.lower() == ".nfg"):
        raise InputError("--form is the form of a .nfg file; name one with --out FILE.nfg")
    allowed = equilibria.Tolerance.read(tolerance)
    table = equilibria.read_payoffs(file, sheet=sheet, decimal=decimal)
    if out:
        table.write(out, form, overwrite=overwrite)
        say(f"Wrote {out}")
    result = equilibria.nash(table, mixed, allowed, time_limit=time_limit, limit=limit)
    if as_json:
        for note in result.notes:
            say(note)
        print_json(result.to_json())
    else:
        show(result)


def show(result: "Equilibria") -> None:
    from gridgavel.cli.output import stdout

    table = result.table
    if table.title:
        stdout.print(table.title, style="bold")
    sizes = (f"{count:,} for {player}" for player, count in zip(table.players, table.counts, strict=True))
    stdout.print(f"Strategies: {', '.join(sizes)}\n")
    _show_deletions(result)
    stdout.print(f"\n{result.finding}", style="bold")
    if result.equilibria:
        _show_equilibria(result)
    elif result.method == "pure":
        stdout.print("Add --mixed to look for mixed ones.")
    if result.notes:
        stdout.print()
    for note in result.notes:
        stdout.print(note, soft_wrap=True)


def _show_deletions(result: "Equilibria") -> None:
    from gridgavel.cli.output import stdout
    from gridgavel.equilibria.results import spell_names

    if not result.deletions:
        stdout.print("No strategy is found to be strictly dominated.")
        return
    stdout.print("Deleting strictly dominated strategies", style="bold")
    for step in result.deletions[:_SHOWN]:
        stdout.print(f"  Round {step.round}: {step}", soft_wrap=True)
    if len(result.deletions) > _SHOWN:
        stdout.print(f"  and {len(result.deletions) - _SHOWN:,} more steps, which --json lists")
    for (player, left), count in zip(result.remaining.items(), result.table.counts, strict=True):
        stdout.print(f"  {player} keeps {'all' if len(left) == count else spell_names(left)}", soft_wrap=True)


def _show_equilibria(result: "Equilibria") -> None:
    from rich.table import Column, Table

    from gridgavel.cli.output import stdout

    players, shown = result.table.players, result.equilibria[:_SHOWN]
    wide = len(players) <= _SIDE_BY_SIDE
    words = players if wide else ("player", "plays")
    figures = [f"payoff\n{player}" for player in players] if wide else ["payoff"]
    table = Table(
        Column("#", justify="right"),
        *(Column(each, overflow="fold") for each in words),
        *(Column(each, justify="right", overflow="fold") for each in (*figures, "regret")),
        Column(no_wrap=True),
        box=None,
        header_style="dim",
        collapse_padding=True,
    )
    for number, each in enumerate(shown, start=1):
        mixes = [each.mix(player, "\n") for player in players]
        payoffs = [_figure(payoff) for payoff in each.payoffs.values()]
        rows = [[*mixes, *payoffs]] if wide else list(map(list, zip(players, mixes, payoffs, strict=True)))
        table.add_row(
            str(number),
            *rows[0],
            f"{each.regret:.3g}" if each.regret < 100 else _figure(each.regret),
            _marks(each),
        )
        for row in rows[1:]:
            table.add_row("", *row)
    stdout.print(table)
    if len(result.equilibria) > _SHOWN:
        stdout.print(f"and {len(result.equilibria) - _SHOWN:,} more, which --json lists")
    if not all(each.verified for each in shown):
        stdout.print("? Not verified: a player could move to a cell that is missing.")
    if any(each.dominated_by is not None for each in shown):
        stdout.print("<N Equilibrium N pays every player more.")


def _marks(equilibrium: "Equilibrium") -> str:
    beaten = "" if equilibrium.dominated_by is None else f"<{equilibrium.dominated_by + 1}"
    return f"{'' if equilibrium.verified else '?'} {beaten}".strip()


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0:,.6g}"
