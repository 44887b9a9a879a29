"""The payoff tables that a sweep with players fills."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from gridgavel.analysis.equilibria import PayoffTable
from gridgavel.output.tidy import Cell
from gridgavel.sweeps.grid import SweepGrid, label_of
from gridgavel.sweeps.records import Combination


@dataclass(frozen=True)
class Payoffs:
    """One payoff table of a sweep, and its file."""

    settings: Mapping[str, Cell]
    """Of the factors that are not players."""
    table: PayoffTable
    """A payoff is a mean over the seeds. Its error is the standard error plus the solver's mean gap."""
    file: Path


def payoff_tables(
    grid: SweepGrid, combinations: Iterator[Combination], title: str, folder: Path
) -> Iterator[Payoffs]:
    players = [player.name for player in grid.players]
    strategies = [[str(label) for label in player.labels] for player in grid.players]
    shape, count = (*map(len, strategies), len(players)), grid.size // grid.cells
    for number in range(1, count + 1) if players else ():
        payoffs, errors = np.full((grid.cells, len(players)), np.nan), np.zeros((grid.cells, len(players)))
        for at, cell in enumerate(islice(combinations, grid.cells)):
            gap = cell.means["gap_cost"].mean if "gap_cost" in cell.means else 0
            for position, player in enumerate(players):
                if paid := cell.means.get(f"{grid.payoff} {player}") or cell.means.get(f"profit {player}"):
                    payoffs[at, position], errors[at, position] = paid.mean, (paid.error or 0) + gap
        known = errors.reshape(shape) if errors.any() else None
        settings = {name: label for name, label in cell.settings.items() if name not in players}
        comment = label_of(settings) if settings else ""
        yield Payoffs(
            settings,
            PayoffTable(players, strategies, payoffs.reshape(shape), title, comment, errors=known),
            folder / ("payoffs.csv" if count == 1 else f"payoffs-{number}.csv"),
        )
