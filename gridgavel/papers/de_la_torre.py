"""De la Torre and others: most of Table IV from Table III, and our own 216 cells beside the paper's."""

from collections.abc import Iterator, Sequence
from math import prod
from tempfile import TemporaryDirectory

import numpy as np

from gridgavel.analysis.equilibria import Equilibria, PayoffTable, de_la_torre_table, nash
from gridgavel.papers.de_la_torre_iteration import CASE, NAME, iteration
from gridgavel.papers.figures import Figure, Passage
from gridgavel.papers.paper import Paper, Progress, Trial, bundled
from gridgavel.study.file import load_study
from gridgavel.sweeps import coordinator
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.running import run_sweep

GAME = "de-la-torre-game"
TABLE_IV: dict[tuple[str, ...], tuple[str, ...]] = {
    ("low-high", "low-high", "low-mid"): ("942.1", "209.5", "301.9"),
    ("low-high", "low-mid", "high-mid"): ("940.4", "205.9", "308.3"),
    ("low-high", "high-high", "high-low"): ("939.4", "211.2", "297.6"),
    ("low-high", "high-mid", "high-high"): ("931.0", "207.6", "320.9"),
    ("high-high", "high-mid", "low-high"): ("948.3", "209.4", "310.9"),
    ("high-high", "low-high", "high-low"): ("949.2", "207.5", "293.7"),
    ("high-high", "low-mid", "high-high"): ("944.9", "205.8", "317.7"),
}
FILLED_IN = ("high-high", "high-mid", "low-high")
"""This cell of Table III is lost in our copy of the paper, and the bundled table has it from Table IV."""
LEFT_TO_E1 = "LH, HH"
LOWEST_OF_E1, HIGHEST_OF_E1 = "264.7", "950.4"


def _short(strategies: Sequence[str]) -> str:
    """`low-high` is LH."""
    return ", ".join("".join(part[0] for part in each.upper().split("-")) for each in strategies)


def _cell(table: PayoffTable, profile: Sequence[str]) -> tuple[int, ...]:
    return tuple(own.index(name) for own, name in zip(table.strategies, profile, strict=True))


def _system(progress: Progress) -> Iterator[Figure]:
    market = load_study(bundled(CASE)).market()
    passage = Passage(NAME, "Section IV", "The test system of 1996, with its parallel circuits merged.")
    yield passage.input("units", "50", sum(len(terms.units) for terms in market.seats.values()))
    yield passage.input("nodes", "73", len(market.rules.network.nodes))
    yield passage.input("lines", "108", len(market.rules.network.lines))


def _papers_table(progress: Progress) -> Iterator[Figure]:
    table = de_la_torre_table()
    legible = table.payoffs.copy()
    legible[_cell(table, FILLED_IN)] = np.nan
    found = nash(PayoffTable(table.players, table.strategies, legible))
    yield from _table_iv(found)
    yield from _remarks(found)
    yield from _looked_up(nash(table))


def _table_iv(found: Equilibria) -> Iterator[Figure]:
    unverified = sum(not each.verified for each in found.equilibria)
    passage = Passage(
        NAME,
        "Table IV",
        "The equilibria of the paper's own Table III. LM is a low morning and a mid evening. Our copy of "
        f"the paper has lost {found.table.missing} cells of it. One is #5, which the bundled table has from "
        "Table IV, the answer being checked, so it is left out here. That leaves six equilibria of the "
        f"seven to find, and {unverified} of those border on a lost cell.",
    )
    yield passage.not_reproducible(
        "pure equilibria", str(len(TABLE_IV)), len(found.equilibria), recomputed="6"
    )
    profiles = {each.profile for each in found.equilibria}
    for number, profile in enumerate(TABLE_IV, 1):
        name = f"#{number} ({_short(profile)})"
        if profile == FILLED_IN:
            yield passage.statement(
                name, "an equilibrium", "a lost cell", False, otherwise="not reproducible"
            )
        else:
            yield passage.same(name, "an equilibrium", "an equilibrium" if profile in profiles else "none")


def _remarks(found: Equilibria) -> Iterator[Figure]:
    passage = Passage(NAME, "Section IV, on Tables III and IV", "From the same cells, exactly.")
    yield passage.same("left to E1 by deletion", LEFT_TO_E1, _short(found.remaining["E1"]))
    yield passage.reproduced("cells left", "72", prod(map(len, found.remaining.values())))
    low_evenings = sum(each.mix("E2").endswith("-low") for each in found.equilibria)
    yield passage.reproduced("E2's low evenings", "0", low_evenings)


def _looked_up(found: Equilibria) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Table IV and section IV, profits",
        "In thousands of $. These are only looked up in the bundled Table III, and check its transcription. "
        "Those of #5 were copied into it from Table IV, and check nothing.",
    )
    table = found.table
    for number, (profile, profits) in enumerate(TABLE_IV.items(), 1):
        cell = _cell(table, profile)
        judge = passage.input if profile == FILLED_IN else passage.read_back
        for player, published, ours in zip(table.players, profits, table.payoffs[cell], strict=True):
            yield judge(f"#{number} ({_short(profile)}), {player}", published, float(ours))
    numbers = {profile: f"#{number}" for number, profile in enumerate(TABLE_IV, 1)}
    names = [numbers.get(each.profile or (), "another") for each in found.equilibria]
    beaten = (
        f"{name} by {names[each.dominated_by]}"
        for name, each in zip(names, found.equilibria, strict=True)
        if each.dominated_by is not None
    )
    yield passage.same("dominated in profits", "#2 by #5", ", ".join(beaten) or "none", "read back")
    yield passage.read_back("E1's lowest profit", LOWEST_OF_E1, float(np.nanmin(table.payoffs[..., 0])))
    yield passage.read_back("E1's highest profit", HIGHEST_OF_E1, float(np.nanmax(table.payoffs[..., 0])))


def own_table(progress: Progress) -> Iterator[Figure]:
    told = 0

    def tell(state: coordinator.SweepStatus) -> None:
        nonlocal told
        if state.stage == "running" and state.done > told:
            told = state.done
            progress(f"  clearing {state.done} of {state.total}")

    with TemporaryDirectory() as folder:
        swept = run_sweep(SweepRequest(bundled(GAME), out=folder, report=False), tell)
        table = swept.payoffs[0].table
    return judge_table(table)


def judge_table(table: PayoffTable) -> Iterator[Figure]:
    """Our own cells, in $, against what the paper says of its own."""
    passage = Passage(
        NAME,
        "Table III, from our own clearings",
        "Profits in thousands of $. The paper gives no demand, block sizes, places or initial states, nor "
        "which offers it cleared, so our cells differ, and so may their equilibria.",
    )
    found, profits = nash(table), table.payoffs / 1000
    yield passage.input("cells cleared", "216", prod(table.counts) - table.missing)
    e1, e2, e3 = np.moveaxis(profits, -1, 0)
    ordered = int(((e1 > e3) & (e3 > e2)).sum())
    yield passage.statement("cells with E1 > E3 > E2", "all", ordered, ordered == e1.size)
    yield passage.not_reproducible("E1's lowest profit", LOWEST_OF_E1, float(np.nanmin(e1)))
    yield passage.not_reproducible("E1's highest profit", HIGHEST_OF_E1, float(np.nanmax(e1)))
    left = _short(found.remaining["E1"])
    yield passage.statement(
        "left to E1 by deletion", LEFT_TO_E1, left, left == LEFT_TO_E1, otherwise="not reproducible"
    )
    yield passage.not_reproducible("pure equilibria", str(len(TABLE_IV)), len(found.equilibria))
    shared = sum(each.profile in TABLE_IV for each in found.equilibria)
    yield passage.not_reproducible("of them in Table IV", str(len(TABLE_IV)), shared)


PAPER = Paper(
    NAME,
    "De la Torre, Contreras and Conejo",
    "Finding Multiperiod Nash Equilibria in Pool-Based Electricity Markets",
    (
        Trial("the test system", _system),
        Trial("the equilibria of Table III", _papers_table),
        Trial("the 80 iterations", iteration, is_long=True),
        Trial("our own 216 clearings", own_table, is_long=True),
    ),
)
