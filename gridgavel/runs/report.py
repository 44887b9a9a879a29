"""The report of one auction, made in one pass over its rounds.

A table for one market goes into `sections` of that market's reporter, in `markets/*/report.py`.
A table for every market is a `ReportPart`, in the list of `run_report`.
"""

from collections.abc import Iterator

from gridgavel.analysis.absences import Absences, in_words
from gridgavel.analysis.played import Played
from gridgavel.analysis.scores import warnings_on
from gridgavel.markets.plain.report import ReportPart, reporter_of
from gridgavel.output.report.document import Page
from gridgavel.runs.report_parts import DefaultBids, IgnoredKeys, People, Profits
from gridgavel.runs.report_settings import StudySettings
from gridgavel.simulation.costs import Strategies
from gridgavel.simulation.record import Record
from gridgavel_shared.words import counted


def run_report(played: Played, strategies: Strategies | None = None) -> Page:
    """An auction's report. `strategies` are those already built, which spares reading their files again."""
    record, kind = played.record, reporter_of(played.record.market)
    reporter = kind(record) if record.rounds else None
    profits, absences = Profits(played, strategies), Absences()
    parts = [
        reporter or ReportPart(),
        profits,
        People(played),
        DefaultBids(),
        IgnoredKeys(),
        StudySettings(played),
    ]
    record.feed(absences, *parts)
    market, alerts = kind.name or record.market, warnings_on(profits.scores)
    finding = in_words(absences.causes()), _status(record), reporter.finding() if reporter else ""
    return Page(
        "run",
        record.spec.title or f"{market} auction",
        [market, counted(len(played.study.seats), "seat"), f"seed {record.spec.seed}", *_place(played)],
        " ".join(filter(None, finding)),
        list(reporter.facts()) if reporter else [],
        [*alerts, *(warning for part in parts for warning in part.warnings())],
        [section for part in parts for section in part.sections()],
        alerts,
    )


def _status(record: Record) -> str:
    rounds = counted(len(record.rounds), "round")
    if record.is_cancelled:
        return f"The auction was cancelled after {rounds}, so nothing in it is traded."
    if record.result:
        return ""
    return (
        f"This run is unfinished, after {rounds}."
        if record.rounds
        else "This run has not closed a round yet."
    )


def _place(played: Played) -> Iterator[str]:
    if played.group is not None:
        yield f"group {played.group}"
        yield f"{'practice' if played.is_practice else 'auction'} {played.repeat}"
    if played.treatment:
        yield f"treatment {played.treatment}"
