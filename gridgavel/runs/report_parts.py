"""The parts of a run's report that every market has."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gridgavel.analysis.played import Played, Share
from gridgavel.analysis.scores import Scores
from gridgavel.markets.plain.report import ReportPart
from gridgavel.output.report.charts import Chart, Series
from gridgavel.output.report.document import (
    Block,
    ReportColumn,
    ReportTable,
    Section,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.output.report.settings import in_short
from gridgavel.output.report.thinning import ends, ends_note
from gridgavel.runs.report_settings import people_in, player
from gridgavel.simulation.costs import Strategies
from gridgavel.simulation.record import PlayedRound
from gridgavel.simulation.totals import Score
from gridgavel_auctioneer.events import SeatIgnoredKey
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.words import MOST_LISTED, amount, counted, listed, money, percent, price, sentence

_MOST_KEYS = 10
_CAUSES = {"silent": "no bid in time", "illegal_bid": "an illegal bid", "call_failed": "a failed call"}


class Profits(ReportPart):
    """Each seat's true profit, unless the auction was cancelled."""

    def __init__(self, played: Played, strategies: Strategies | None) -> None:
        self._played, self._fold = played, Scores.of(played.study, played.record, strategies)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        if not self._played.record.is_cancelled:
            self._fold.add(played, result)

    @cached_property
    def _outcome(self) -> tuple[Mapping[str, Score], list[str]]:
        try:
            return self._fold.scores(), []
        except GridgavelError as error:
            return {}, [f"Profits are left out, since they cannot be worked out: {error}"]

    @property
    def scores(self) -> Mapping[str, Score]:
        return self._outcome[0]

    def warnings(self) -> Iterator[str]:
        yield from self._outcome[1]

    def sections(self) -> Iterator[Section]:
        yield Section("Profits", list(_profits(self._played, self.scores)))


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
    columns = [text_column("Seat", ranked), ReportColumn("Profit", [written(each.profit) for each in own])]
    if any(each.value != each.profit for each in own):
        columns.append(ReportColumn("Risk-adjusted", [written(each.value) for each in own]))
    for heading, key in (("Sold", "sold"), ("Not delivered", "undelivered"), ("Bought", "bought")):
        if any(values := [getattr(each, key) for each in own]):
            columns.append(amount_column(heading, values, best.unit))
    for heading, key in (("Net revenue", "revenue"), ("Cost", "cost"), ("Worth of purchases", "worth")):
        if any(values := [getattr(each, key) for each in own]):
            columns.append(ReportColumn(heading, list(map(written, values))))
    people = people_in(played)
    columns.append(text_column("Player", (player(seats[s], people.get(s)) for s in ranked)))
    note = Counter(each.note.removesuffix(each.warning).rstrip() for each in own).most_common(1)[0][0]
    if unknown := [seat for seat in seats if seat not in scores]:
        note += f" The costs of {listed(unknown)} are not known, so they are left out."
    yield ReportTable("Each seat's true profit", columns, note)


@dataclass
class People(ReportPart):
    """Each person against the model, and each one's share of a seat that changed hands."""

    played: Played

    def sections(self) -> Iterator[Section]:
        yield Section("People against the model", list(_comparisons(self.played)))
        yield Section("Seats that changed hands", [_shares(self.played.shares)] if self.played.shares else [])


def _comparisons(played: Played) -> Iterator[Block]:
    if not (compared := list(played.comparisons.values())):
        return
    columns = [
        text_column("Person", (played.people.get(each.seat, each.seat) for each in compared)),
        price_column("Person's profit", (each.person.profit for each in compared)),
        price_column("Model's profit", (each.model.profit for each in compared)),
        price_column("Lead", (each.lead for each in compared)),
        text_column("Seat", (each.seat for each in compared)),
        text_column("Model", (each.strategy for each in compared)),
    ]
    ahead = sum(round(each.lead, 2) > 0 for each in compared)
    title = (
        f"{ahead:,} of {counted(len(compared), 'person', 'people')} earned more than the model in the "
        "same seat"
    )
    yield ReportTable(
        title, columns, compared[0].others if len({each.others for each in compared}) == 1 else ""
    )


def _shares(shares: Sequence[Share]) -> ReportTable:
    columns = [
        text_column("Person", (each.person for each in shares)),
        text_column("Seat", (each.seat for each in shares)),
        amount_column("First round", (each.first_round for each in shares)),
        amount_column("Last round", (each.last_round for each in shares)),
        price_column("Person's profit", (each.profit for each in shares)),
        price_column("Model's profit", (each.model_profit for each in shares)),
    ]
    return ReportTable(
        "Each person's rounds", columns, "A round in which the seat stood empty counts for nobody."
    )


@dataclass
class _SeatDefaults:
    count: int = 0
    first_rounds: list[str] = field(default_factory=list)
    causes: dict[str, str] = field(default_factory=dict)


class DefaultBids(ReportPart):
    """Where the market bid for a seat, and why."""

    def __init__(self) -> None:
        self._bids = 0
        self._seats = defaultdict[str, _SeatDefaults](_SeatDefaults)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        self._bids += len(played.turns)
        for default in played.defaults():
            own = self._seats[default.seat]
            own.count += 1
            if own.count <= MOST_LISTED:
                own.first_rounds.append(str(default.round))
            # A failed call's own words may quote the seat's address, so only a broken rule is spelt out.
            rule = f" ({in_short(default.detail)})" if default.reason == "illegal_bid" else ""
            own.causes.setdefault(default.reason, _CAUSES[default.reason] + rule)

    def warnings(self) -> Iterator[str]:
        if count := sum(each.count for each in self._seats.values()):
            were = "was a default bid" if count == 1 else "were default bids"
            share = f"{count:,} of {counted(self._bids, 'bid')} ({percent(count / self._bids)})"
            yield f"{share} {were}, applied for {listed(self._seats)}."

    def sections(self) -> Iterator[Section]:
        seats = self._seats.values()
        columns = [
            text_column("Seat", self._seats),
            amount_column("Default bids", (each.count for each in seats)),
            text_column("Rounds", (listed(each.first_rounds, each.count) for each in seats)),
            text_column("Cause", (listed(each.causes.values()) for each in seats)),
        ]
        yield Section(
            "Default bids", [ReportTable("Where the market bid for a seat", columns)] if seats else []
        )


class IgnoredKeys(ReportPart):
    """A warning for each unknown key in the bids, however many seats sent it."""

    def __init__(self) -> None:
        self._by_key = defaultdict[tuple[str, str | None], list[SeatIgnoredKey]](list)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        for each in played.ignored_keys:
            self._by_key[each.key, each.did_you_mean].append(each)

    def warnings(self) -> Iterator[str]:
        kinds = sorted(self._by_key.values(), key=lambda alike: not alike[0].did_you_mean)
        for first, *others in kinds[:_MOST_KEYS]:
            also = f" The same key came from {listed(repr(each.seat) for each in others)}" if others else ""
            yield sentence(sentence(str(first)) + also)
        if len(kinds) > _MOST_KEYS:
            yield f"Bids had {counted(len(kinds) - _MOST_KEYS, 'other unknown key')}, which the log names."
