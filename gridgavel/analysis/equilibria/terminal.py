"""Equilibria and the steps of deletion, in a terminal."""

from rich.console import Console
from rich.table import Column, Table

from gridgavel.analysis.equilibria.results import Equilibria, Equilibrium, spell_names

_SHOWN = 100
"""Steps, and equilibria. The JSON has them all."""
_SIDE_BY_SIDE = 4
"""With more players, each has a row instead of two columns."""


def show(result: Equilibria, console: Console) -> None:
    table = result.table
    if table.title:
        console.print(table.title, style="bold")
    sizes = (f"{count:,} for {player}" for player, count in zip(table.players, table.counts, strict=True))
    console.print(f"Strategies: {', '.join(sizes)}\n")
    _show_deletions(result, console)
    console.print(f"\n{result.finding}", style="bold")
    if result.equilibria:
        _show_equilibria(result, console)
    elif result.method == "pure":
        console.print("Add --mixed to look for mixed ones.")
    if result.notes:
        console.print()
    for note in result.notes:
        console.print(note, soft_wrap=True)


def _show_deletions(result: Equilibria, console: Console) -> None:
    if not result.deletions:
        console.print("No strategy is found to be strictly dominated.")
        return
    console.print("Deleting strictly dominated strategies", style="bold")
    for step in result.deletions[:_SHOWN]:
        console.print(f"  Round {step.round}: {step}", soft_wrap=True)
    if len(result.deletions) > _SHOWN:
        console.print(f"  and {len(result.deletions) - _SHOWN:,} more steps, which --json lists")
    for (player, left), count in zip(result.remaining.items(), result.table.counts, strict=True):
        console.print(
            f"  {player} keeps {'all' if len(left) == count else spell_names(left)}", soft_wrap=True
        )


def _show_equilibria(result: Equilibria, console: Console) -> None:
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
    console.print(table)
    if len(result.equilibria) > _SHOWN:
        console.print(f"and {len(result.equilibria) - _SHOWN:,} more, which --json lists")
    if not all(each.verified for each in shown):
        console.print("? Not verified: a player could move to a cell that is missing.")
    if any(each.dominated_by is not None for each in shown):
        console.print("<N Equilibrium N pays every player more.")


def _marks(equilibrium: Equilibrium) -> str:
    beaten = "" if equilibrium.dominated_by is None else f"<{equilibrium.dominated_by + 1}"
    return f"{'' if equilibrium.verified else '?'} {beaten}".strip()


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0:,.6g}"
