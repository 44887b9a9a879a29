"""The report of a sweep: means with their intervals, paired differences, and any players' equilibria."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gridgavel.analysis.equilibria import Equilibria, nash, report
from gridgavel.analysis.measures.figures import CHIEF
from gridgavel.defaults import STUDY_FILE
from gridgavel.markets.plain.report import reporter_of
from gridgavel.output.report.charts import Choice
from gridgavel.output.report.document import (
    MOST_ROWS,
    Block,
    Fact,
    Page,
    ReportColumn,
    ReportTable,
    Section,
    Text,
    amount_column,
    text_column,
)
from gridgavel.output.report.settings import in_short, without_keys
from gridgavel.runs.report_settings import rule_tables, seat_table
from gridgavel.study.file import load_study
from gridgavel.sweeps.payoffs import Payoffs
from gridgavel.sweeps.report.charts import differences_chart, means_chart
from gridgavel.sweeps.report.factors import effects, finding, takeaway
from gridgavel.sweeps.report.means import Measure, SweepMeans, level
from gridgavel.sweeps.stored import StoredSweep
from gridgavel_shared.errors import InputError
from gridgavel_shared.words import amount, counted, listed

_MOST_GAMES = 12
_MOST_PROBLEMS = 50
_MOST_ABREAST = 6

_Games = Sequence[tuple[Payoffs, Equilibria]]


def sweep_report(sweep: StoredSweep, *, mixed: bool = False, tolerance: float | str = 0) -> Page:
    if (mixed or tolerance) and not sweep.payoffs:
        raise InputError(f"--mixed and --tolerance are for equilibria, and {sweep.folder} has no players")
    means = SweepMeans(sweep)
    games = [
        (each, nash(each.table, mixed=mixed, tolerance=tolerance))
        for each in sweep.payoffs[:_MOST_GAMES]
        if means.measures
    ]
    sections = [
        *_game_sections(means, games),
        Section("Means", list(_means(means))),
        Section("Factors", list(_factors(means))),
        Section("Differences", [] if games else list(_differences(means))),
        Section("Runs left out", list(_problems(sweep))),
        Section("Settings", list(_settings(sweep, means))),
    ]
    context = [
        reporter_of(sweep.market).name or sweep.market,
        counted(len(means.levels), "combination"),
        counted(len(sweep.grid.seeds), "seed"),
    ]
    lead = _game_finding(games) if games else _finding(sweep, means)
    if sweep.finished < sweep.grid.runs:
        lead = (
            f"This sweep is unfinished, after {sweep.finished:,} of {counted(sweep.grid.runs, 'run')}. {lead}"
        )
    facts = list(report.facts(games[0][1]) if len(games) == 1 else _facts(sweep, means))
    warnings = [
        *map(without_keys, sweep.notes),
        *dict.fromkeys(note for _, found in games for note in report.cautions(found)),
    ]
    if len(sweep.payoffs) > _MOST_GAMES:
        warnings.append(
            f"Only the first {_MOST_GAMES} of {len(sweep.payoffs):,} payoff tables are solved here."
        )
    return Page("sweep", sweep.title or "A sweep", context, lead, facts, warnings, sections)


def _finding(sweep: StoredSweep, means: SweepMeans) -> str:
    if not means.measures:
        return "No run counts, so there are no means."
    first = means.measures[0]
    if len(means.levels) == 1:
        mean, low, high = first.means[0].tolist()
        if means.runs[0] == 1:
            return f"In the one run that counts, the {first.title} is {first.said(mean)}."
        interval = f", with a 95% interval of {first.said(low)} to {first.said(high)}" * (high > low)
        return (
            f"Over {counted(means.runs[0], 'run')}, the mean {first.title} is {first.said(mean)}{interval}."
        )
    lead = next((each for each in means.measures if each.varies), first)
    return f"{takeaway(means, first)}. " * (lead is not first) + finding(sweep, means, lead)


def _facts(sweep: StoredSweep, means: SweepMeans) -> Iterator[Fact]:
    for measure in [each for each in _main(means) if each.name != "concentration"]:
        low, high = (measure.said(measure.means[row, 0]) for row in (measure.lowest, measure.highest))
        unit = measure.unit * (measure.unit != "%")
        if low == high:
            yield Fact(measure.heading, low, unit)
        else:
            yield Fact(f"Lowest {measure.title}", low, f"highest {high} {unit}".strip())
    yield Fact("Runs that count", amount(sum(means.runs)), f"of {sweep.grid.runs:,}")


def _main(means: SweepMeans) -> list[Measure]:
    return [each for each in means.measures if each.name in CHIEF]


def _means(means: SweepMeans) -> Iterator[Block]:
    varying = [each for each in means.measures if each.varies]
    if varying:
        yield means_chart(means, varying[0])
    if varying[1:]:
        yield Choice("Measure", {each.heading: means_chart(means, each) for each in varying[1:]})
    if not means.measures:
        return
    rows, note = range(min(len(means.levels), MOST_ROWS)), "The sweep's summary.csv has every measure."
    if any((each.means[:, 2] > each.means[:, 1]).any() for each in means.measures):
        note = f"Each is a mean, ± half the width of its 95% interval. {note}"
    if len(means.levels) > 1:
        columns = [
            text_column("No.", (str(row + 1) for row in rows)),
            *(
                text_column(name, (level(means.levels[row][at]) for row in rows))
                for at, name in enumerate(means.names)
            ),
            *[amount_column("Runs", (means.runs[row] for row in rows))] * (len(set(means.runs)) > 1),
            *(ReportColumn(each.heading, list(map(each.cell, rows)), each.unit) for each in _main(means)),
        ]
        cut = f" The first {len(rows):,} of {len(means.levels):,} are here." * (len(rows) < len(means.levels))
        yield ReportTable("Each combination", columns, note + cut)
    if len(rows) <= _MOST_ABREAST:
        columns = [
            text_column(
                "Measure", (each.heading + f", {each.unit}" * bool(each.unit) for each in means.measures)
            )
        ]
        for row in rows:
            columns.append(
                ReportColumn(
                    means.tick(row) if means.names else "Mean", [each.cell(row) for each in means.measures]
                )
            )
        yield ReportTable("Measure by measure", columns, note, folded=len(rows) > 1)


def _factors(means: SweepMeans) -> Iterator[ReportTable]:
    varying = [each for each in _main(means) if each.varies]
    if len(means.factors) < 2 or not varying:
        return
    rows = [(at, place) for at, factor in enumerate(means.factors) for place in range(len(factor.labels))]
    columns = [
        text_column("Factor", (means.names[at] for at, _ in rows)),
        text_column("Level", (level(means.factors[at].labels[place]) for at, place in rows)),
    ]
    for measure in varying:
        own = {effect.factor: effect.means for effect in effects(means, measure)}
        cells = [measure.written(own[at][place] if at in own else None) for at, place in rows]
        columns.append(ReportColumn(measure.heading, cells, measure.unit))
    yield ReportTable("Each level, on average over the other factors", columns)


def _differences(means: SweepMeans) -> Iterator[Choice]:
    charts = {
        each.heading: chart
        for each in means.measures
        if each.varies and (chart := differences_chart(means, each))
    }
    if charts:
        yield Choice("Measure", charts)


def _setting(table: Payoffs) -> str:
    return ", ".join(f"{name} = {level(label)}" for name, label in table.settings.items())


def _game_finding(games: _Games) -> str:
    if len(games) == 1:
        return report.finding(games[0][1])
    counts = listed(f"{len(found.equilibria):,} with {_setting(table)}" for table, found in games)
    return f"The number of {'pure ' * (games[0][1].method == 'pure')}equilibria is {counts}."


def _game_sections(means: SweepMeans, games: _Games) -> Iterator[Section]:
    for table, found in games:
        equilibria, *rest = report.payoff_sections(found)
        blocks = [*equilibria.blocks, *_market_at(means, table, found)]
        if len(games) == 1:
            yield from (Section(equilibria.title, blocks), *rest)
        else:
            yield Section(
                f"Equilibria with {_setting(table)}", [Text(report.finding(found)), *blocks, *rest[0].blocks]
            )


def _market_at(means: SweepMeans, table: Payoffs, found: Equilibria) -> Iterator[ReportTable]:
    row_of = {tuple(map(str, levels)): row for row, levels in enumerate(means.levels)}
    profiles = {
        number: each.profile
        for number, each in enumerate(found.equilibria[:MOST_ROWS], start=1)
        if each.profile
    }
    if rows := [row_of[(*map(str, table.settings.values()), *profile)] for profile in profiles.values()]:
        columns = [ReportColumn(each.heading, list(map(each.cell, rows)), each.unit) for each in _main(means)]
        yield ReportTable(
            "The market in each pure equilibrium", [text_column("No.", map(str, profiles)), *columns]
        )


def _problems(sweep: StoredSweep) -> Iterator[ReportTable]:
    if not (sweep.flagged or sweep.failed):
        return
    counts, examples = Counter[tuple[str, str]](), dict[tuple[str, str], str]()
    for run in sweep.runs():
        if run.status != "ok":
            key = run.status, in_short(run.problem)
            key = key if key in counts or len(counts) < _MOST_PROBLEMS else (run.status, "other causes")
            counts[key] += 1
            examples.setdefault(key, f"combination {run.combination:,}, seed {run.seed}")
    columns = [
        text_column("Status", (status for status, _ in counts)),
        text_column("Cause", (cause for _, cause in counts)),
        amount_column("Runs", counts.values()),
        text_column("First in", examples.values()),
    ]
    yield ReportTable(
        f"{sweep.flagged + sweep.failed:,} of {counted(sweep.finished, 'run')} entered no mean", columns
    )


def _settings(sweep: StoredSweep, means: SweepMeans) -> Iterator[Block]:
    rows = [
        (each.name + " (a player)" * each.is_player, listed(map(level, each.labels)))
        for each in sweep.grid.factors
    ]
    yield ReportTable.of_text(
        "What the sweep varies", ("Factor", "Levels"), [*rows, ("seed", listed(map(str, sweep.grid.seeds)))]
    )
    try:
        study = load_study(sweep.folder / STUDY_FILE)
        yield Text("The study follows, as it is before the sweep varies it.")
        yield from (*rule_tables(study, with_seed=False), seat_table(study, {}))
    except InputError:  # it may be whole only with a level set, or have left its data behind
        yield Text(f"The study cannot be read by itself. Its text is in the sweep's {STUDY_FILE}.")
    if meanings := [(each.heading, each.meaning) for each in means.measures if each.is_whole]:
        yield ReportTable.of_text("What the measures mean", ("Measure", "Meaning"), meanings, folded=True)
