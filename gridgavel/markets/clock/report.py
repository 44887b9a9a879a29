"""The descending clock: prices and supply by round, who left when, and who sold what."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from gridgavel.markets.clock.departures import Departures
from gridgavel.markets.plain.report import PlainReporter
from gridgavel.output.report.charts import COLOURS, INK, MOST_SERIES, Chart, Choice, Heatmap
from gridgavel.output.report.document import (
    Block,
    Fact,
    ReportColumn,
    ReportTable,
    Section,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.output.report.thinning import Timeline, ends, ends_note, heatmap
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.clock.outcome import ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import parse
from gridgavel_shared.words import MISSING, amount, counted, listed, money, moved, percent, price, span

_MOST_NAMED = 3
_MOST_CHARTS = 24
_MOST_HEAT_ROWS = 40


class ClockReporter(PlainReporter):
    name = "Descending clock"
    price_unit = "per lot"
    quantity_unit = "lots"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        rules = parse(ClockRules, record.spec.market)
        self._listed = rules.products
        self._ids = [product.id for product in self._listed]
        self._payment_unit = "price times lots"
        if rules.is_per_mwh:
            self.price_unit, self._payment_unit = "per MWh", "per hour of delivery"
        self._figures = np.zeros((3, len(self._ids), len(record.rounds)))
        """Price, supply and demand, each with a row for each product and a column for each round."""
        self._departures = Departures(record)
        self._has_sealed_round = False
        self._sold = ClockResult.model_validate(self.result.to_json()) if self.result else None

    @staticmethod
    def in_force(rules: JsonObject) -> dict[str, str]:
        return {"decrement": "1% of the way from the start price to the floor"}

    def add(self, played: PlayedRound, result: Result | None) -> None:
        if played.outcome["phase"] != "clock":
            self._has_sealed_round = True
            return
        figures = [(each["price"], each["supply"], each["demand"]) for each in played.outcome["products"]]
        self._figures[:, :, played.number - 1] = np.array(figures).T
        self._timeline = Timeline(played.number, "round")
        self._prices, self._supply, self._demand = self._figures[:, :, : played.number]
        self._departures.add(played)

    def finding(self) -> str:
        supply, demand = self._supply[:, -1].sum(), self._demand[:, -1].sum()
        if not (sold := self._sold):
            prices = span(self._prices[:, -1].min(), self._prices[:, -1].max())
            return (
                f"At {prices} {self.price_unit}, sellers offered {counted(supply, 'lot')} for a demand of "
                f"{amount(demand)}."
            )
        rounds, (lots, paid) = counted(sold.rounds, "round"), _totals(sold)
        if self._has_sealed_round:
            rounds = f"{counted(self._timeline.length, 'round')} and a sealed one"
        if not lots:
            return f"The clock stopped after {rounds}, and nothing was bought."
        at_start = sum(
            each.quantity * listing.start_price
            for each, listing in zip(sold.products, self._listed, strict=True)
        )
        mean = "an average of " * (len({award.price for award in sold.awards}) > 1)
        start = "the start price" + "s" * (len(self._ids) > 1)
        fall = f", {percent(1 - paid / at_start)} below {start}" if 0 <= paid < at_start else ""
        return (
            f"After {rounds}, buyers took {counted(lots, 'lot')} at {mean}{price(paid / lots)} "
            f"{self.price_unit}{fall}. {_balance(sold)}"
        )

    def facts(self) -> Iterator[Fact]:
        if sold := self._sold:
            lots, paid = _totals(sold)
            yield Fact("Average price", price(paid / lots if lots else None), self.price_unit)
            yield Fact(
                "Lots bought", amount(lots), f"for a demand of {amount(sum(p.demand for p in sold.products))}"
            )
            yield Fact("Buyers pay", money(paid), self._payment_unit)
            winners = len({award.seat for award in sold.awards})
            yield Fact("Sellers with awards", amount(winners), f"of {len(self.record.spec.seats):,}")
        yield Fact("Rounds", amount(len(self.record.rounds)), "the last one sealed" * self._has_sealed_round)

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        unbought = [
            each.id
            for each, listing in zip(self._sold.products if self._sold else (), self._listed, strict=False)
            if listing.reserve_price is not None and each.closing_price > listing.reserve_price
        ]
        if unbought:
            yield (
                f"The clock stopped above the reserve price of {listed(unbought)}, so none of it was bought."
            )

    def sections(self) -> Iterator[Section]:
        yield Section("Prices and supply", [self._price_chart(), self._supply_charts(), *self._products()])
        yield Section("Who left when", list(self._departures.blocks(self._prices, self.price_unit)))
        yield Section("Who sold what", list(self._sales()))

    def _price_chart(self) -> Chart | Heatmap:
        falls, timeline = self._prices[:, 0] - self._prices[:, -1], self._timeline
        most = int(falls.argmax())
        title = f"The price of {self._ids[most]} {moved(self._prices[most, 0], self._prices[most, -1])}"
        if len(self._ids) > 1 and falls.max() > falls.min():
            title += ", the largest fall"
        if len(self._ids) > MOST_SERIES:
            rows = {
                self._ids[at]: self._prices[at] for at in ends(np.argsort(-falls).tolist(), _MOST_HEAT_ROWS)
            }
            note = ends_note(len(self._ids), "falls", _MOST_HEAT_ROWS)
            return heatmap(title, ("Round", "Product", f"Price {self.price_unit}"), timeline, rows, note)
        series = [timeline.series(name, prices) for name, prices in zip(self._ids, self._prices, strict=True)]
        for listing, colour in zip(self._listed, COLOURS, strict=False):
            if listing.reserve_price is not None:
                level = [listing.reserve_price] * timeline.length
                series.append(timeline.series(f"{listing.id}: reserve price", level, "dashed", colour))
        return Chart(title, "Round", f"Price {self.price_unit}", series, timeline.note)

    def _supply_charts(self) -> Choice:
        parts = {"All products together": (self._supply.sum(axis=0), self._demand.sum(axis=0))}
        if len(self._ids) > 1:
            each = zip(self._ids[:_MOST_CHARTS], self._supply, self._demand, strict=False)
            parts |= {name: (supply, demand) for name, supply, demand in each}
        charts = {}
        for name, (supply, demand) in parts.items():
            title = (
                f"Supply went from {amount(supply[0])} to {counted(supply[-1], 'lot')}, "
                f"for a final demand of {amount(demand[-1])}"
            )
            series = [
                self._timeline.series("Supply", supply),
                self._timeline.series("Demand", demand, "dashed", INK),
            ]
            note = self._timeline.note + "Demand includes the sealed round's margin." * self._has_sealed_round
            charts[name] = Chart(title, "Round", "Lots", series, note, from_zero=True)
        return Choice("Product", charts)

    def _products(self) -> Iterator[ReportTable]:
        if not self._sold:
            return
        products = self._sold.products
        columns = [
            text_column("Product", self._ids),
            price_column("Start price", (each.start_price for each in self._listed), self.price_unit),
            price_column("Closing price", (each.closing_price for each in products), self.price_unit),
        ]
        if any(each.average_price not in (None, each.closing_price) for each in products):
            columns.append(
                price_column("Average paid", (each.average_price for each in products), self.price_unit)
            )
        for title, key in (("Demand", "demand"), ("Final supply", "supply"), ("Bought", "quantity")):
            columns.append(amount_column(title, (getattr(each, key) for each in products), "lots"))
        yield ReportTable("How each product ended", columns)

    def _sales(self) -> Iterator[Block]:
        if not self._sold or not self._sold.awards:
            return
        yield self._parties("Seller", ((a.seat, a.product, a.quantity, a.payment) for a in self._sold.awards))
        if contracts := self._sold.contracts:
            yield self._parties("Buyer", ((c.buyer, c.product, c.quantity, c.payment) for c in contracts))

    def _parties(self, party: str, trades: Iterable[tuple[str, str, float, float]]) -> ReportTable:
        lots, paid = defaultdict[str, Counter[str]](Counter), defaultdict[str, float](float)
        for name, product, quantity, payment in trades:
            lots[name][product] += int(quantity)
            paid[name] += payment
        totals = {name: held.total() for name, held in lots.items()}
        names, whole = sorted(totals, key=lambda name: -totals[name]), sum(totals.values())
        columns = [text_column(party, names)]
        for product in self._ids if 1 < len(self._ids) <= MOST_SERIES else ():
            cells = [amount(lots[name][product]) if lots[name][product] else MISSING for name in names]
            columns.append(ReportColumn(product, cells, "lots"))
        columns += [
            amount_column("In all", (totals[name] for name in names), "lots"),
            ReportColumn("Share", [f"{totals[name] / whole:.1%}" for name in names]),
            price_column("Payment", (paid[name] for name in names), self._payment_unit),
        ]
        return ReportTable(
            f"The largest {party.lower()} has {percent(totals[names[0]] / whole)} of the lots", columns
        )


def _totals(result: ClockResult) -> tuple[float, float]:
    return sum(award.quantity for award in result.awards), sum(award.payment for award in result.awards)


def _balance(result: ClockResult) -> str:
    """What was bought, against what was wanted."""
    gaps = {each.id: each.quantity - each.demand for each in result.products if each.quantity != each.demand}
    if not gaps:
        return "Demand was met exactly."
    if len(gaps) > _MOST_NAMED:
        over, short = sum(gap > 0 for gap in gaps.values()), sum(gap < 0 for gap in gaps.values())
        return f"Of {len(result.products):,} products, {over:,} ended over demand and {short:,} short of it."
    parts = [
        f"{name} ended {counted(abs(gap), 'lot')} {'over' if gap > 0 else 'short'}"
        for name, gap in gaps.items()
    ]
    return f"Against demand, {listed(parts)}."
