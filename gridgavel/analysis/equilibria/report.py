"""The report of a payoff table: its equilibria, the steps of deletion, and best replies."""

from collections.abc import Iterator

import numpy as np

from gridgavel.analysis.equilibria import Equilibria, Equilibrium, PayoffTable
from gridgavel.analysis.equilibria.best_replies import best_replies
from gridgavel.analysis.equilibria.table import cell_at
from gridgavel.output.report.charts import MOST_SERIES, Chart, Series
from gridgavel.output.report.document import (
    MOST_ROWS,
    Block,
    Fact,
    Page,
    ReportTable,
    Section,
    Text,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.output.report.settings import in_short
from gridgavel_shared.words import amount, counted, listed, money

_MOST_CHARTED = 12
_METHODS = {
    "pure": "Every cell was checked for pure equilibria. Mixed ones were not sought; --mixed adds them.",
    "vertex enumeration": "Every cell was checked, "
    "and extreme mixed equilibria were found by vertex enumeration.",
    "search": "Every cell was checked, and mixed equilibria were sought by a search, which may miss some.",
}


def payoffs_report(found: Equilibria, name: str) -> Page:
    table = found.table
    context = [
        counted(len(table.players), "player"),
        " \N{MULTIPLICATION SIGN} ".join(map(str, table.counts)) + " strategies",
    ]
    source = [Text(f"Read from {name}."), *([Text(in_short(table.comment, 2000))] if table.comment else [])]
    sections = [*payoff_sections(found), Section("The table", [*source, *_every_cell(table)])]
    title = table.title or f"Equilibria of {name}"
    return Page(
        "payoff table", title, context, finding(found), list(facts(found)), list(cautions(found)), sections
    )


def finding(found: Equilibria) -> str:
    count = f"The table has {found.finding[0].lower()}{found.finding[1:]}"
    if not found.equilibria:
        return count + " Mixed ones were not sought." * (found.method == "pure")
    best = _best(found)
    plays = listed(f"{player} plays {_play(best, player)}" for player in found.table.players)
    which = "In it" if len(found.equilibria) == 1 else "In the one that pays most in all"
    if sum(_total(each) == _total(best) for each in found.equilibria) > 1:
        which = "In one of those that pay most in all"
    return f"{count} {which}{'' if best.verified else ', which is not verified'}, {plays}."


def cautions(found: Equilibria) -> Iterator[str]:
    yield from found.notes
    if found.table.errors is not None and found.table.errors.any():
        yield "The payoffs carry sampling error or a solver's gap, which can add or remove an equilibrium."


def _play(equilibrium: Equilibrium, player: str) -> str:
    is_mix = len(equilibrium.strategies[player]) > 1
    return f"a mix ({in_short(equilibrium.mix(player), 80)})" if is_mix else equilibrium.mix(player)


def _total(equilibrium: Equilibrium) -> float:
    return sum(equilibrium.payoffs.values())


def _best(found: Equilibria) -> Equilibrium:
    return max(found.equilibria, key=_total)


def facts(found: Equilibria) -> Iterator[Fact]:
    table = found.table
    yield Fact(
        "Equilibria",
        amount(len(found.equilibria)),
        f"{sum(each.verified for each in found.equilibria):,} verified",
    )
    if found.equilibria:
        yield Fact("Total payoff", money(_total(_best(found))), "in the best equilibrium")
    if table.missing < table.is_missing.size:
        yield Fact("Highest total", money(float(np.nanmax(table.payoffs.sum(axis=-1)))), "in any cell")
    yield Fact(
        "Strategies left",
        amount(sum(map(len, found.remaining.values()))),
        f"of {sum(table.counts):,}, after deletion",
    )
    yield Fact("Cells", amount(table.is_missing.size), f"{table.missing:,} missing" if table.missing else "")


def payoff_sections(found: Equilibria) -> list[Section]:
    return [
        Section("Equilibria", list(_equilibria(found))),
        Section("Dominated strategies", list(_deletions(found))),
        Section("Best replies", list(best_replies(found))),
    ]


def _equilibria(found: Equilibria) -> Iterator[Block]:
    if found.equilibria:
        yield _listing(found)
    players, shown = found.table.players, found.equilibria[:_MOST_CHARTED]
    if len(shown) > 1 and len(players) <= MOST_SERIES:
        numbers = [str(number) for number in range(1, len(shown) + 1)]
        series = []
        for player in players:
            most = max(each.payoffs[player] for each in found.equilibria)
            series.append(Series(player, numbers, [most - each.payoffs[player] for each in shown], "bar"))
        beaten = sum(each.dominated_by is not None for each in found.equilibria)
        title = (
            f"{beaten:,} of the {len(found.equilibria):,} {'pays' if beaten == 1 else 'pay'} every "
            "player less than another does"
        )
        title = title if beaten else "No equilibrium pays every player more than another"
        note = "A bar is how much less a player earns than in its own best equilibrium."
        note += f" The first {len(shown)} are shown." * (len(shown) < len(found.equilibria))
        yield Chart(title, "Equilibrium", "Payoff forgone", series, note)
    yield Text(_METHODS[found.method])


def _listing(found: Equilibria) -> ReportTable:
    players, shown = found.table.players, found.equilibria[:MOST_ROWS]
    columns = [
        text_column("No.", map(str, range(1, len(shown) + 1))),
        *(
            text_column(f"{player} plays", (in_short(each.mix(player)) for each in shown))
            for player in players
        ),
        *(price_column(player, (each.payoffs[player] for each in shown), "payoff") for player in players),
        amount_column("Regret", (each.regret for each in shown)),
    ]
    if any(remarks := list(map(_remark, shown))):
        columns.append(text_column("Remark", remarks))
    note = "Regret is the most that one player is known to gain by moving alone."
    note += f" A gain within the tolerance of {found.tolerance} does not count." * (found.tolerance != "0")
    note += f" The first {len(shown):,} are listed." * (len(shown) < len(found.equilibria))
    return ReportTable("No player gains by moving alone from these", columns, note)


def _remark(equilibrium: Equilibrium) -> str:
    remarks = []
    if not equilibrium.verified:
        first, *more = equilibrium.rests_on
        remarks.append(f"Not verified: ({', '.join(first)}) is missing{', among others' * bool(more)}.")
    if equilibrium.dominated_by is not None:
        remarks.append(f"No. {equilibrium.dominated_by + 1} pays all more.")
    return " ".join(remarks)


def _deletions(found: Equilibria) -> Iterator[Block]:
    if not (steps := found.deletions):
        yield Text("No strategy is strictly dominated by another, so none is deleted.")
        return
    left, whole = sum(map(len, found.remaining.values())), sum(found.table.counts)
    columns = [
        text_column("Round", (str(step.round) for step in steps)),
        text_column("Player", (step.player for step in steps)),
        text_column("Drops", (listed(step.strategies) for step in steps)),
        text_column("Since this always pays more", (step.dominated_by for step in steps)),
    ]
    title = (
        f"{counted(steps[-1].round, 'round')} of deletion removed {whole - left:,} of {whole:,} strategies"
    )
    yield ReportTable(
        title, columns, "Each round looks only at the strategies that the other players have left."
    )
    yield ReportTable.of_text(
        "What is left",
        ("Player", "Strategies"),
        [(player, listed(own)) for player, own in found.remaining.items()],
    )


def _every_cell(table: PayoffTable) -> Iterator[ReportTable]:
    if table.is_missing.size <= MOST_ROWS:
        cells = [cell_at(table, place) for place in np.ndindex(*table.counts)]
        payoffs = table.payoffs.reshape(-1, len(table.players))
        columns = [
            text_column(player, (cell[at] for cell in cells)) for at, player in enumerate(table.players)
        ]
        columns += (
            price_column(player, payoffs[:, at].tolist(), "payoff") for at, player in enumerate(table.players)
        )
        yield ReportTable("Every cell", columns, folded=True)
