"""Pure equilibria of tables with a million cells, and the reach of the mixed methods."""

import time
from collections.abc import Iterator

import numpy as np

from gridgavel.analysis.equilibria import PayoffTable, de_la_torre_table, nash


def table_of(payoffs: np.ndarray) -> PayoffTable:
    counts = payoffs.shape[:-1]
    return PayoffTable(
        [f"P{seat}" for seat in range(len(counts))],
        [list(map(str, range(count))) for count in counts],
        payoffs,
    )


def random_payoffs(*counts: int) -> np.ndarray:
    return np.random.default_rng(1).integers(10**6, size=(*counts, len(counts))) / 100


def symmetric(first: np.ndarray) -> np.ndarray:
    return np.stack([first, first.T], axis=-1)


def million_cells() -> Iterator[tuple[str, np.ndarray]]:
    for counts in (1000, 1000), (100,) * 3, (10,) * 6, (500_000, 2):
        yield f"random, {' x '.join(f'{count:,}' for count in counts)}", random_payoffs(*counts)
    yield "random, 20 players with 2 strategies", random_payoffs(*(2,) * 20)
    own, other = np.indices((1000, 1000))
    yield "Cournot duopoly", symmetric(own * (1000 - own - other))
    yield "undercutting, with 999 rounds of deletion", symmetric(-((own - other + 1) ** 2))
    yield "every cell ties, 100 x 100 x 100", np.zeros((100, 100, 100, 3))


def timed(table: PayoffTable, mixed: bool = False) -> str:
    began = time.perf_counter()
    result = nash(table, mixed=mixed)
    seconds = time.perf_counter() - began
    stopped = ", deletion stopped early" * any("Deletion stopped" in note for note in result.notes)
    return f"{seconds:.2f} s ({len(result.equilibria):,} listed{stopped})"


def measure() -> Iterator[tuple[str, str]]:
    for name, payoffs in million_cells():
        yield (
            f"pure equilibria of a million cells: {name}",
            timed(table_of(payoffs)),
        )
    for size in (8, 12):
        yield (
            f"all extreme equilibria, random {size} x {size}",
            timed(table_of(random_payoffs(size, size)), True),
        )
    yield "search for mixed equilibria of de la Torre's Table III", timed(de_la_torre_table(), True)
