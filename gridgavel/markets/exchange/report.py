"""The exchange: prices by zone, flows, curves, blocks and complex orders, and who traded."""

from collections.abc import Iterator

from gridgavel.markets.exchange.report_charts import flow_charts, price_chart, price_title
from gridgavel.markets.exchange.report_curves import curve_charts
from gridgavel.markets.exchange.report_days import ClearedDays
from gridgavel.markets.plain.report import PlainReporter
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
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules, ExchangeTerms
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.settings import parse
from gridgavel_shared.words import amount, counted, listed, money, percent, price

_STATUSES = ("accepted", "partly_accepted", "rejected", "paradoxically_rejected")
_LEAST_SHORTAGE = 1e-3
"""MWh."""


class ExchangeReporter(PlainReporter):
    name = "Exchange"
    price_unit = "per MWh"
    quantity_unit = "MWh"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._days = ClearedDays(parse(ExchangeRules, record.spec.market), len(record.rounds))
        self._curves: list[Block] = []
        self._orders: list[Block] = []

    def add(self, played: PlayedRound, result: Result | None) -> None:
        days = self._days
        days.add(outcome := played.outcome_as(ExchangeOutcome))
        if played.number == days.count:
            seats = {seat.id: parse(ExchangeTerms, seat.terms) for seat in self.record.spec.seats}
            bids = {seat: played.bid_as(seat, ExchangeBid) for seat in seats}
            self._curves = [curve_charts(days.rules, seats, bids, outcome)]
            self._orders = list(each_order(outcome, " of the last day" * (days.count > 1)))

    def finding(self) -> str:
        days = self._days
        over = f" over {days.count:,} days" * (days.count > 1)
        if not (days.sold.any() or days.bought.any()):
            return f"The exchange traded nothing{over}."
        said = f"Seats sold {money(days.sold.sum())} MWh{over}. {price_title(days)}."
        if any(full := days.full_periods):
            borders, rent = counted(sum(map(bool, full)), "border"), money(days.rents.sum())
            said += f" {borders} reached the limit, for a congestion rent of {rent}."
        return said

    def facts(self) -> Iterator[Fact]:
        days = self._days
        yield Fact("Mean price", price(days.prices.means.mean()), "per MWh, of all zones and periods alike")
        yield Fact("Sold", money(days.sold.sum()), "MWh")
        yield Fact("Welfare", money(days.welfare), "at the prices bid")
        if days.borders:
            yield Fact("Congestion rent", money(days.rents.sum()))
        yield Fact("Solver's gap", percent(days.gap), "from the proven bound")

    def warnings(self) -> Iterator[str]:
        days = self._days
        if days.time_limits:
            yield (
                f"The clearing reached its time limit on {counted(days.time_limits, 'day')}. "
                f"The outcome obeys the rules, but its welfare may be {percent(days.gap)} short of the best. "
                "Raise market.time_limit to prove the optimum."
            )
        short = zip(days.zones, days.unserved.tolist(), strict=True)
        if zones := [f"{amount(mwh)} MWh in {zone}" for zone, mwh in short if mwh > _LEAST_SHORTAGE]:
            yield f"Shortage: fixed demand of {listed(zones)} was not served."

    def sections(self) -> Iterator[Section]:
        days = self._days
        yield Section("Prices", [price_chart(days), _zones(days)])
        if days.borders:
            yield Section("Borders", [*flow_charts(days), border_table(days)])
        yield Section("Curves" + " of the last day" * (days.count > 1), self._curves)
        yield Section("Blocks and complex orders", [*_order_counts(days), *self._orders])
        yield Section("Who traded", [_seats(days)])


def _zones(days: ClearedDays) -> ReportTable:
    columns = [
        text_column("Zone", days.zones),
        price_column("Mean price", days.prices.means, "per MWh"),
        price_column("Lowest", days.prices.lowest, "per MWh"),
        price_column("Highest", days.prices.highest, "per MWh"),
        amount_column("Sold", days.sold, "MWh"),
        amount_column("Bought", days.bought, "MWh"),
    ]
    return ReportTable("Each zone", columns, "What was bought includes the study's own demand.")


def border_table(days: ClearedDays) -> ReportTable:
    columns = [
        text_column("Border", days.borders),
        amount_column("Mean flow", days.flows.means, "MW"),
        amount_column("Lowest", days.flows.lowest, "MW"),
        amount_column("Highest", days.flows.highest, "MW"),
        amount_column("Full", days.full_periods, "periods"),
        ReportColumn("Full", list(map(percent, days.full.means)), "of the time"),
        price_column("Congestion rent", days.rents),
    ]
    note = "Congestion rent is the energy that flows, times the importer's price less the exporter's."
    return ReportTable("Each border", columns, note)


def _order_counts(days: ClearedDays) -> Iterator[ReportTable]:
    if kinds := sorted({kind for kind, _ in days.statuses}):
        columns = [
            text_column("Orders", kinds),
            *(
                amount_column(_in_words(each), (days.statuses[kind, each] for kind in kinds))
                for each in _STATUSES
            ),
            price_column("Would have earned", (days.forgone[kind] for kind in kinds)),
        ]
        note = "A paradoxically rejected order would have earned money at the day's prices."
        yield ReportTable("What became of them" + ", over all days" * (days.count > 1), columns, note)


def each_order(outcome: ExchangeOutcome, when: str) -> Iterator[ReportTable]:
    orders = [
        (seat, kind, each)
        for seat, fills in outcome.fills.items()
        for kind, own in (("Block", fills.blocks), ("Complex order", fills.complex_orders))
        for each in own
    ]
    if orders:
        seats, kinds, fates = zip(*sorted(orders, key=lambda order: -order[2].forgone), strict=True)
        columns = [
            text_column("Seat", seats),
            text_column("Order", (each.id for each in fates)),
            text_column("Kind", kinds),
            text_column("Outcome", (_in_words(each.status) for each in fates)),
            amount_column("Ratio", (each.ratio for each in fates)),
            price_column("Would have earned", (each.forgone or None for each in fates)),
        ]
        yield ReportTable(f"Each order{when}", columns, folded=len(orders) > 12)


def _seats(days: ClearedDays) -> ReportTable:
    ranked = sorted(days.payments, key=lambda seat: -days.payments[seat])
    columns = [
        text_column("Seat", ranked),
        amount_column("Sold", (days.seat_sold[seat] for seat in ranked), "MWh"),
        amount_column("Bought", (days.seat_bought[seat] for seat in ranked), "MWh"),
        price_column("Net payment", (days.payments[seat] for seat in ranked), "received less paid"),
    ]
    return ReportTable("Each seat's trades", columns, folded=len(ranked) > 20)


def _in_words(status: str) -> str:
    return status.replace("_", " ").capitalize()
