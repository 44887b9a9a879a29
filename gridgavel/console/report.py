"""The report of a class's game: people against the model, treatments, and prices. It has no names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from gridgavel.console.prepared_studies import prepare_study
from gridgavel.console.standings import Standings
from gridgavel.console.state import Ending, GameState, Group, run_folder
from gridgavel.markets.plain.report import reporter_of
from gridgavel.output.report.charts import GREY, MOST_SERIES, Chart, Series
from gridgavel.output.report.document import (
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
from gridgavel.output.report.thinning import ends, ends_note
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.report_settings import rule_tables, seat_table
from gridgavel_auctioneer.stored_log import StoredLog
from gridgavel_shared.words import MISSING, amount, counted, listed, money, moved, price, span


@dataclass(frozen=True)
class _Auction:
    group: Group
    position: int
    ending: Ending
    counts: bool
    defaults: int

    @property
    def price(self) -> float | None:
        return _mean(each.price for each in self.ending.prices)


def game_report(folder: Path) -> Page:
    return _Game(folder).report()


class _Game:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._state = state = GameState.read(folder)
        self._standings = Standings(state)
        self._ranks = self._standings.ranks
        self._leads = {person: rank.lead for person, rank in self._ranks.items() if rank.lead is not None}
        self._auctions = [
            _Auction(
                group,
                position,
                group_auction.ending,
                counts=not state.experiment.is_practice(position)
                and group_auction.ending.status != "cancelled",
                defaults=_count_defaults(run_folder(folder, group.number, position)),
            )
            for group in state.groups
            for position, group_auction in enumerate(group.auctions)
            if group_auction.ending
        ]
        self._counted = [each for each in self._auctions if each.counts]
        self._arms: dict[str | None, list[_Auction]] = defaultdict(list)
        for each in self._counted:
            self._arms[each.group.treatment].append(each)

    def report(self) -> Page:
        state = self._state
        context = [
            reporter_of(state.market).name or state.market,
            counted(len(self._standings.results), "person", "people"),
        ]
        sections = [
            Section("People against the model", list(self._people())),
            Section("Prices", list(self._prices())),
            Section("Treatments", list(self._treatments())),
            Section("Auctions", [self._each_auction()] if self._auctions else []),
            Section("Settings", list(self._settings())),
        ]
        context.append(counted(len(state.groups), "group"))
        return Page(
            "game",
            state.title or "A class's game",
            context,
            self._finding(),
            list(self._facts()),
            list(self._warnings()),
            sections,
        )

    def _finding(self) -> str:
        if not self._counted:
            return "No auction that counts has been played to its end."
        first = (
            f"{counted(len(self._standings.results), 'person', 'people')} played "
            f"{counted(len(self._counted), 'auction')}."
        )
        if self._leads:
            lead = round(fmean(self._leads.values()), 2)
            against = (
                f"{money(abs(lead))} points {'more' if lead > 0 else 'less'} than" if lead else "the same as"
            )
            first = (
                f"{self._ahead()} beat the model in their seat; on average, "
                f"people earned {against} the model."
            )
        prices = {arm: _mean(each.price for each in own) for arm, own in self._arms.items()}
        parts = [
            price(mean) + f" under {arm}" * (arm is not None)
            for arm, mean in prices.items()
            if mean is not None
        ]
        return f"{first} The mean price was {listed(parts)}." if parts else first

    def _ahead(self) -> str:
        return (
            f"{sum(lead > 0 for lead in self._leads.values()):,} of "
            f"{counted(len(self._leads), 'person', 'people')}"
        )

    def _facts(self) -> Iterator[Fact]:
        ranks = [rank for rank in self._ranks.values() if rank.lead is not None or not self._leads]
        if ranks:
            yield Fact("People's mean", money(_mean(rank.points for rank in ranks)), "points")
        if self._leads:
            yield Fact(
                "Model's mean", money(_mean(rank.model_points for rank in ranks)), "points, in the same seats"
            )
        if self._counted:
            yield Fact(
                "Mean price", price(_mean(each.price for each in self._counted)), "over products and auctions"
            )
        yield Fact("Auctions that count", amount(len(self._counted)), f"of {len(self._auctions):,} ended")

    def _warnings(self) -> Iterator[str]:
        state = self._state
        if state.is_cancelled or not state.is_over:
            yield (
                f"The game {'was cancelled' if state.is_cancelled else 'is not over'}. "
                "This report has the auctions that have ended."
            )
        if defaults := sum(each.defaults for each in self._counted):
            yield (
                f"The auctions that count had {counted(defaults, 'default bid')}, "
                "applied where no legal bid came in time."
            )
        if uncompared := len(self._ranks) - len(self._leads):
            yield f"There is no comparison with a model for {counted(uncompared, 'person', 'people')}."

    def _people(self) -> Iterator[Block]:
        people, ranks = list(self._ranks), list(self._ranks.values())
        if not people:
            return
        shown = ends(people)
        series = [Series("Person", shown, [self._ranks[each].points for each in shown], "bar")]
        title = f"{people[0]} ranks first, with {money(ranks[0].points)} points"
        if self._leads:
            series.append(
                Series(
                    "Model in the same seat",
                    shown,
                    [self._ranks[each].model_points for each in shown],
                    "bar",
                    GREY,
                )
            )
            title = f"{self._ahead()} beat the model"
        kind = "true profit" if self._state.experiment.points == "profit" else "risk-adjusted value"
        note = f"{ends_note(len(people), 'ranks')}Points are {kind}, summed over the auctions that count."
        yield Chart(title, "", "Points", series, note, sideways=True)
        last = [self._standings.results_of(person)[-1] for person in people]
        columns = [
            text_column("Pseudonym", people),
            amount_column("Rank", (rank.rank for rank in ranks)),
            price_column("Person", (rank.points for rank in ranks), "points"),
            price_column("Model", (rank.model_points for rank in ranks), "points"),
            price_column("Lead", (rank.lead for rank in ranks), "points"),
            text_column("Seat", (f"{each.seat}, group {each.group.number}" for each in last)),
            *(
                [text_column("Treatment", (each.group.treatment or MISSING for each in last))]
                * bool(self._state.experiment.treatments)
            ),
        ]
        yield ReportTable(
            "The ranking",
            columns,
            "A model's points come from a replay of each auction with the model in that seat.",
        )

    def _prices(self) -> Iterator[Chart]:
        priced = [each for each in self._counted if each.price is not None]
        if len(priced) < 2:
            return
        axis = f"Mean price {reporter_of(self._state.market).price_unit}".strip()
        arms = {arm or "Mean of the groups": own for arm, own in list(self._arms.items())[:MOST_SERIES]}
        positions = sorted({each.position for each in priced})
        if len(positions) > 1:
            repeats = [self._state.experiment.repeat(position) for position in positions]
            series = [
                Series(arm, repeats, [_mean(a.price for a in own if a.position == at) for at in positions])
                for arm, own in arms.items()
            ]
            first, last = (
                _mean(a.price for a in priced if a.position == at) or 0
                for at in (positions[0], positions[-1])
            )
            yield Chart(
                f"From the first auction to the last, the mean price {moved(first, last)}",
                "Auction",
                axis,
                series,
            )
        if len({each.group.number for each in priced}) > 1:
            by_arm = {arm: _by_group(own) for arm, own in arms.items()}
            series = [Series(arm, list(means), list(means.values()), "dots") for arm, means in by_arm.items()]
            means = [mean for mean in _by_group(priced).values() if mean is not None]
            yield Chart(f"By group, the mean price was {span(min(means), max(means))}", "Group", axis, series)

    def _treatments(self) -> Iterator[ReportTable]:
        if not (treatments := self._state.experiment.treatments):
            return
        arms = [self._arms.get(each.id, []) for each in treatments]
        outcomes = [
            [o for auction in arm for _, o in auction.ending.outcomes() if o.person and o.own] for arm in arms
        ]
        columns = [
            text_column("Treatment", (each.id for each in treatments)),
            text_column("Changes", (in_short(each.set) or "nothing" for each in treatments)),
            amount_column("Groups", (len(_by_group(arm)) for arm in arms)),
            price_column("Mean price", (_mean(auction.price for auction in arm) for arm in arms)),
            price_column(
                "Person's profit",
                (_mean(o.own.profit for o in own if o.own) for own in outcomes),
                "per auction",
            ),
            price_column(
                "Lead over the model",
                (_mean(o.own.profit - o.model.profit for o in own if o.own and o.model) for own in outcomes),
                "per auction",
            ),
        ]
        note = "These are means with no test of significance. The groups are the independent observations."
        yield ReportTable("Each treatment, over the auctions that count", columns, note)

    def _each_auction(self) -> ReportTable:
        auctions, label = self._auctions, self._state.experiment.label
        columns = [
            text_column(
                "Auction", (f"Group {each.group.number}: {label(each.position).lower()}" for each in auctions)
            ),
            text_column("Ending", (each.ending.status.replace("_", " ") for each in auctions)),
            price_column("Mean price", (each.price for each in auctions)),
            amount_column("Default bids", (each.defaults for each in auctions)),
        ]
        return ReportTable(
            "Each auction that has ended", columns, "Each has a report of its own, with its rounds and bids."
        )

    def _settings(self) -> Iterator[Block]:
        state, experiment = self._state, self._state.experiment
        shown = experiment.model_dump(include={"practice", "repeats", "points", "rank_by", "payment"})
        yield ReportTable.of_text(
            "The experiment", ("Setting", "Value"), [(key, in_short(value)) for key, value in shown.items()]
        )
        treatment = experiment.treatments[0].id if experiment.treatments else None
        study = prepare_study(self._folder, state, treatment, experiment.practice).study
        if treatment:
            yield Text(f"The study below is as treatment {treatment} has it.")
        yield from rule_tables(study)
        yield seat_table(study, {})


def _count_defaults(run: Path) -> int:
    folder = RunFolder.open(run)
    return sum(1 for _ in StoredLog(folder.store, folder.manifest.auction).read(types=["defaulted"]))


def _by_group(auctions: Iterable[_Auction]) -> dict[int, float | None]:
    prices = defaultdict(list)
    for each in auctions:
        prices[each.group.number].append(each.price)
    return {group: _mean(own) for group, own in prices.items()}


def _mean(values: Iterable[float | None]) -> float | None:
    return fmean(known) if (known := [value for value in values if value is not None]) else None
