"""The report of one auction: its market's sections, then those that every market has."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from gridgavel.analysis import absences
from gridgavel.analysis.played import Played
from gridgavel.analysis.scores import score, warnings_on
from gridgavel.markets.plain.report import reporter_of
from gridgavel.output.report.charts import Chart, Series
from gridgavel.output.report.document import Block, Column, Page, Section, Table, Text, text_column
from gridgavel.output.report.settings import in_short
from gridgavel.output.report.thinning import ends, ends_note
from gridgavel.runs.report_settings import player, rule_tables, seat_table
from gridgavel.simulation.costs import Strategies
from gridgavel.simulation.record import Record
from gridgavel.simulation.totals import Score
from gridgavel_auctioneer.events import Defaulted, RoundClosed
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.words import amount, counted, listed, money, percent, price, sentence

_MOST_KEYS = 10
_CAUSES = {"silent": "no bid in time", "illegal_bid": "an illegal bid", "call_failed": "a failed call"}


def run_report(played: Played, strategies: Strategies | None = None) -> Page:
    """`strategies` are those already built, which spares reading their files again."""
    study, record = played.study, played.record
    kind, defaults = reporter_of(record.market), _defaults(record)
    reporter = kind(record) if record.rounds else None
    warnings = [*(reporter.warnings() if reporter else ()), *_defaults_warning(record, defaults)]
    warnings += map(sentence, (*_ignored_keys(record), *played.notes, *study.notes))
    scores: Mapping[str, Score] = {}
    try:
        scores = {} if record.is_cancelled else score(study, record, strategies)
    except GridgavelError as error:
        warnings.append(f"Profits are left out, since they cannot be worked out: {error}")
    alerts = warnings_on(scores)
    sections = [
        *(reporter.sections() if reporter else ()),
        Section("Profits", list(_profits(played, scores))),
        Section("People against the model", list(_comparisons(played))),
        Section("Default bids", [_defaults_table(defaults)] if defaults else []),
        Section("Settings", [*rule_tables(study), seat_table(study, played.people), _provenance(record)]),
    ]
    market = kind.name or record.market
    context = [market, counted(len(study.seats), "seat"), f"seed {record.spec.seed}", *_place(played)]
    absent = absences.in_words(absences.never_bid(record))
    finding = " ".join(filter(None, (absent, _status(record), reporter.finding() if reporter else "")))
    facts = list(reporter.facts()) if reporter else []
    title = record.spec.title or f"{market} auction"
    return Page("run", title, context, finding, facts, [*alerts, *warnings], sections, alerts)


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


def _provenance(record: Record) -> Text:
    began = datetime.fromtimestamp(record.began_at, UTC)
    return Text(
        f"Auction {record.auction} began on {began.day} {began:%B %Y at %H:%M} UTC. This report is read from "
        "its log. The command “gridgavel replay” checks that log against the bids and the rules."
    )


def _profits(played: Played, scores: Mapping[str, Score]) -> Iterator[Block]:
    if not any(each.sold or each.bought or each.profit or each.is_oversold for each in scores.values()):
        return
    ranked = sorted(scores, key=lambda seat: (-scores[seat].profit, -scores[seat].revenue))
    best, total = scores[ranked[0]], sum(each.profit for each in scores.values())
    title = f"The seats earned {money(total)} in all; {ranked[0]} earned most, {money(best.profit)}"
    if best.profit > scores[ranked[-1]].profit:
        shown = ends(ranked)
        bars = Series("", shown, [scores[seat].profit for seat in shown], "bar")
        title = title if best.profit > scores[ranked[1]].profit else f"The seats earned {money(total)} in all"
        yield Chart(title, "", "Profit", [bars], ends_note(len(ranked), "profits"), sideways=True)
    seats, own = {seat.id: seat for seat in played.study.seats}, [scores[seat] for seat in ranked]
    written = amount if max(abs(each.revenue) for each in own) >= 1e6 else price
    # What a reader looks for comes first, where a phone shows it.
    columns = [text_column("Seat", ranked), Column("Profit", [written(each.profit) for each in own])]
    if any(each.value != each.profit for each in own):
        columns.append(Column("Risk-adjusted", [written(each.value) for each in own]))
    for heading, key in (("Sold", "sold"), ("Not delivered", "undelivered"), ("Bought", "bought")):
        if any(values := [getattr(each, key) for each in own]):
            columns.append(Column(heading, list(map(amount, values)), best.unit))
    for heading, key in (("Net revenue", "revenue"), ("Cost", "cost"), ("Worth of purchases", "worth")):
        if any(values := [getattr(each, key) for each in own]):
            columns.append(Column(heading, list(map(written, values))))
    columns.append(text_column("Player", (player(seats[s], played.people.get(s)) for s in ranked)))
    note = Counter(each.note.removesuffix(each.warning).rstrip() for each in own).most_common(1)[0][0]
    if unknown := [seat for seat in seats if seat not in scores]:
        note += f" The costs of {listed(unknown)} are not known, so they are left out."
    yield Table("Each seat's true profit", columns, note)


def _comparisons(played: Played) -> Iterator[Block]:
    if not (compared := list(played.comparisons.values())):
        return
    columns = [
        text_column("Person", (played.people.get(each.seat, each.seat) for each in compared)),
        Column("Person's profit", [price(each.person.profit) for each in compared]),
        Column("Model's profit", [price(each.model.profit) for each in compared]),
        Column("Lead", [price(each.lead) for each in compared]),
        text_column("Seat", (each.seat for each in compared)),
        text_column("Model", (each.strategy for each in compared)),
    ]
    ahead = sum(round(each.lead, 2) > 0 for each in compared)
    title = (
        f"{ahead:,} of {counted(len(compared), 'person', 'people')} earned more than the model in the "
        "same seat"
    )
    yield Table(title, columns, compared[0].others if len({each.others for each in compared}) == 1 else "")


def _ignored_keys(record: Record) -> Iterator[str]:
    """Each key once, however many seats sent it."""
    by_key = defaultdict(list)
    for entry in record.entries:
        for each in entry.event.ignored_keys if isinstance(entry.event, RoundClosed) else ():
            by_key[each.key, each.did_you_mean].append(each)
    kinds = sorted(by_key.values(), key=lambda alike: not alike[0].did_you_mean)
    for first, *others in kinds[:_MOST_KEYS]:
        also = f" The same key came from {listed(repr(each.seat) for each in others)}" if others else ""
        yield sentence(str(first)) + also
    if len(kinds) > _MOST_KEYS:
        yield f"Bids had {counted(len(kinds) - _MOST_KEYS, 'other unknown key')}, which the log names"


def _defaults(record: Record) -> dict[str, list[Defaulted]]:
    by_seat = defaultdict(list)
    for default in record.defaults():
        by_seat[default.seat].append(default)
    return by_seat


def _defaults_warning(record: Record, defaults: Mapping[str, list[Defaulted]]) -> Iterator[str]:
    if defaults:
        count, turns = sum(map(len, defaults.values())), sum(len(played.turns) for played in record.rounds)
        were = "was a default bid" if count == 1 else "were default bids"
        yield (
            f"{count:,} of {counted(turns, 'bid')} ({percent(count / turns)}) {were}, "
            f"applied for {listed(defaults)}."
        )


def _defaults_table(defaults: Mapping[str, list[Defaulted]]) -> Table:
    def causes(events: list[Defaulted]) -> str:
        """A failed call's own words may quote the seat's address, so only a broken rule is spelt out."""
        broken = next((f" ({in_short(each.detail)})" for each in events if each.reason == "illegal_bid"), "")
        return listed(dict.fromkeys(_CAUSES[e.reason] + broken * (e.reason == "illegal_bid") for e in events))

    columns = [
        text_column("Seat", defaults),
        Column("Default bids", [amount(len(events)) for events in defaults.values()]),
        text_column("Rounds", (listed(str(each.round) for each in events) for events in defaults.values())),
        text_column("Cause", map(causes, defaults.values())),
    ]
    return Table("Where the market bid for a seat", columns)
