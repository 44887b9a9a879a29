"""Each player's best replies in a payoff table."""

from collections.abc import Iterator

import numpy as np

from gridgavel.analysis.equilibria import Equilibria, Tolerance
from gridgavel.output.report.charts import GREY, Chart, Choice, Series
from gridgavel.output.report.document import (
    Block,
    ReportColumn,
    ReportTable,
    price_column,
    text_column,
)
from gridgavel.output.report.thinning import MOST_BARS
from gridgavel_shared.arrays import Flags
from gridgavel_shared.words import MISSING, amount, listed, percent

_LARGEST_MATRIX = (30, 8)
_MOST_CASES = 250
"""Of the others' choices, in a table of one player's replies."""
_MOST_LISTED_PLAYERS = 6


def best_replies(found: Equilibria) -> Iterator[Block]:
    table = found.table
    marks = [_best(found, seat) for seat in range(len(table.players))]
    is_matrix = len(marks) == 2 and all(np.less_equal(table.counts, _LARGEST_MATRIX))
    if is_matrix:
        yield _matrix(found, *marks)
    else:
        yield Choice(
            "Player",
            {player: _how_often(found, seat, marks[seat]) for seat, player in enumerate(table.players)},
        )
    if pure := next((each.profile for each in found.equilibria if each.profile), None):
        place = [own.index(name) for own, name in zip(table.strategies, pure, strict=True)]
        yield Choice(
            "Player who moves",
            {player: _moves(found, seat, place) for seat, player in enumerate(table.players)},
        )
    for seat, count in enumerate(table.counts):
        if (
            not is_matrix
            and 1 < len(marks) <= _MOST_LISTED_PLAYERS
            and table.is_missing.size <= count * _MOST_CASES
        ):
            yield _replies(found, seat, marks[seat])


def _best(found: Equilibria, seat: int) -> Flags:
    """By cell: whether no known payoff tempts this player to move."""
    floor, bar = Tolerance.read(found.tolerance).bounds(found.table, seat)
    return np.asarray(bar >= np.fmax.reduce(floor, axis=seat, keepdims=True))


def _matrix(found: Equilibria, *marks: Flags) -> ReportTable:
    table = found.table

    def cell(row: int, column: int) -> str:
        both = zip(table.payoffs[row, column].tolist(), marks, strict=True)
        return " / ".join(amount(payoff) + "★" * bool(best[row, column]) for payoff, best in both)

    (first, second), (rows, names) = table.players, table.strategies
    columns = [
        ReportColumn(name, [cell(row, at) for row in range(len(rows))], second)
        for at, name in enumerate(names)
    ]
    note = f"Each cell has the payoff of {first}, then that of {second}. A star marks a best reply."
    return ReportTable(
        "A cell with two stars is a pure equilibrium", [text_column(first, rows), *columns], note
    )


def _how_often(found: Equilibria, seat: int, best: Flags) -> Chart:
    player, names = found.table.players[seat], found.table.strategies[seat]
    shares = np.moveaxis(best, seat, 0).reshape(len(names), -1).mean(axis=1)
    shown = np.argsort(-shares, kind="stable")[:MOST_BARS].tolist()
    title = (
        f"For {player}, {names[shown[0]]} is a best reply to {percent(shares[shown[0]])} of the others' "
        "choices"
    )
    bars = Series("", [names[at] for at in shown], (100 * shares[shown]).tolist(), "bar")
    note = f"The {MOST_BARS} most often best, of {len(names):,}." * (len(names) > MOST_BARS)
    return Chart(title, "", "Best reply, % of the others' choices", [bars], note, sideways=True)


def _moves(found: Equilibria, seat: int, place: list[int]) -> Chart:
    """What one player would earn with each strategy, while the others keep to the first pure equilibrium."""
    table, own = found.table, place[seat]
    player, names = table.players[seat], table.strategies[seat]
    payoffs = np.moveaxis(table.payoffs[..., seat], seat, -1)[(*place[:seat], *place[seat + 1 :])]
    others = [at for at in np.argsort(-payoffs, kind="stable").tolist() if at != own][: MOST_BARS - 1]
    title = f"In equilibrium 1, {player} earns {amount(payoffs[own])} with {names[own]}"
    if others and not np.isnan(payoffs[others[0]]):
        title += f", against {amount(payoffs[others[0]])} with {names[others[0]]}"
    series = [
        Series("As played", [names[own]], [payoffs[own]], "bar"),
        Series("After moving alone", [names[at] for at in others], payoffs[others].tolist(), "bar", GREY),
    ]
    note = "A strategy with no bar has no known payoff here." * bool(np.isnan(payoffs[others]).any())
    return Chart(title, "", "Payoff", series, note, sideways=True, stacked=True)


def _replies(found: Equilibria, seat: int, best: Flags) -> ReportTable:
    table = found.table
    others, names = [at for at in range(len(table.players)) if at != seat], table.strategies[seat]
    cases = list(np.ndindex(*(table.counts[at] for at in others)))
    chosen = np.moveaxis(best, seat, -1).reshape(len(cases), -1)
    payoffs = np.moveaxis(table.payoffs[..., seat], seat, -1).reshape(len(cases), -1)
    columns = [
        *(
            text_column(f"If {table.players[at]} plays", (table.strategies[at][case[k]] for case in cases))
            for k, at in enumerate(others)
        ),
        text_column(
            "Best reply",
            (listed([names[at] for at in np.flatnonzero(row).tolist()] or [MISSING]) for row in chosen),
        ),
        price_column("Payoff", np.fmax.reduce(payoffs, axis=1).tolist()),
    ]
    note = "Among the cells that have payoffs." * bool(table.missing)
    return ReportTable(f"Every best reply of {table.players[seat]}", columns, note, folded=True)
