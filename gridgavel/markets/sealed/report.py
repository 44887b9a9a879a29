"""Sealed-bid markets: prices over days, the curves, and who traded."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridgavel.markets.plain.report import PlainReporter
from gridgavel.markets.sealed.fills import Fill, all_fills
from gridgavel.markets.sealed.report_curves import Curves
from gridgavel.output.report.charts import MOST_SERIES, Chart, Choice, Series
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
from gridgavel.output.report.thinning import Timeline, weighted_mean
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.sealed.rules import SealedRules, Session
from gridgavel_auctioneer.markets.sealed.trading_day import TradingDay
from gridgavel_shared.arrays import Floats
from gridgavel_shared.protocol.envelope import Award, JsonObject, Result
from gridgavel_shared.settings import parse
from gridgavel_shared.words import amount, counted, listed, money, moved, price, span

_MOST_NAMED = 3
_FEW_DAYS = 20
"""With more, a trend is from the first tenth of the days to the last, since single days are noisy."""


@dataclass(frozen=True, eq=False)
class _Market:
    """One of the day's markets. Its arrays have a row for each product and a column for each day."""

    session: Session
    name: str
    prices: Floats
    quantities: Floats

    @property
    def unit(self) -> str:
        return "per MWh" if self.session.price_per == "hour" else "per MW"

    @property
    def is_as_bid(self) -> bool:
        return self.session.pricing == "pay_as_bid"

    @property
    def noun(self) -> str:
        return "marginal price" if self.is_as_bid else "price"

    @property
    def mean(self) -> float | None:
        return _mean(self.prices)


@dataclass
class _Trades:
    """The sums of some sales and purchases."""

    sold: float = 0
    """MW, each as often as it is paid for: once for every hour, or once."""
    received: float = 0
    bought: float = 0
    paid: float = 0

    @property
    def mean_price(self) -> float | None:
        """Of the sales, or else of the purchases."""
        return self.received / self.sold if self.sold else self.paid / self.bought if self.bought else None


class SealedReporter(PlainReporter):
    name = "Sealed bids"
    price_unit = "per MWh"
    quantity_unit = "MWh"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._rules = parse(SealedRules, record.spec.market)
        self._trading_day = TradingDay(self._rules)
        self._days = -(-len(record.rounds) // self._trading_day.stages)
        self._markets = []
        self._rows: dict[str, tuple[Floats, Floats]] = {}
        """Each product's rows of its market's prices and quantities."""
        for session in self._trading_day.sessions:
            ids = [product.id for product in session.products]
            name = ids[0] if len(ids) == 1 and not self._rules.markets else session.id
            prices, quantities = np.full((len(ids), self._days), np.nan), np.zeros((len(ids), self._days))
            self._markets.append(_Market(session, name, prices, quantities))
            self._rows |= dict(zip(ids, zip(prices, quantities, strict=True), strict=True))
        self._curves = Curves(self._trading_day, len(record.rounds))
        self._clearings = self._shortfalls = 0
        self._by_market = defaultdict[str, _Trades](_Trades)
        self._by_seat = defaultdict[tuple[str, str], _Trades](_Trades)
        self._by_product = defaultdict[str, _Trades](_Trades)
        for award in self.result.awards if self.result else ():
            self._add_trade(award, award.quantity)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        day = played.outcome["day"]
        for name, product in played.outcome["products"].items():
            prices, quantities = self._rows[name]
            prices[day - 1], quantities[day - 1] = product["price"], product["quantity"]
            self._clearings += 1
            if isinstance(demand := self._trading_day.products[name].demand_on(day), float | int):
                self._shortfalls += product["quantity"] < demand - self._rules.quantity_tick / 2
        self._curves.add(played)
        for fill in () if self.result else all_fills(played):
            if fill.traded:
                self._add_trade(fill, fill.traded)

    def _add_trade(self, trade: Award | Fill, mw: float) -> None:
        product = self._trading_day.products[trade.product]
        market, quantity = product.session.id, mw * product.paid_hours
        for each in (
            self._by_seat[trade.seat, market],
            self._by_market[market],
            self._by_product[trade.product],
        ):
            if trade.side == "sell":
                each.sold, each.received = each.sold + quantity, each.received + trade.payment
            else:
                each.bought, each.paid = each.bought + quantity, each.paid + trade.payment

    @staticmethod
    def in_force(rules: JsonObject) -> dict[str, str]:
        return {"two_sided": "in each market that has no demand and no background"}

    def _paid(self, market: _Market) -> float | None:
        """The mean price that the seats got, where each is paid as bid."""
        sales = self._by_market[market.session.id]
        return sales.received / sales.sold if market.is_as_bid and sales.sold else None

    def finding(self) -> str:
        traded = [market for market in self._markets if market.mean is not None]
        over = f"Over {self._days:,} days, the" if self._days > 1 else "The"
        if not traded:
            return f"Nothing was traded{f' in {self._days:,} days' * (self._days > 1)}."
        verb = "averaged" if any(market.prices.size > 1 for market in traded) else "was"
        if len(self._markets) > 1:
            parts = [
                f"{price(each.mean)} {each.unit} in {each.name}"
                + ("" if (paid := self._paid(each)) is None else f" (paid as bid, {price(paid)} on average)")
                for each in traded[:_MOST_NAMED]
            ]
            received = money(sum(each.received for each in self._by_market.values()))
            return f"{over} clearing price {verb} {listed(parts)}. The seats' sales came to {received}."
        market = traded[0]
        of = f" of {market.name}" * (len(market.prices) == 1)
        first = f"{over} {market.noun}{of} {verb} {price(market.mean)} {market.unit}"
        if (paid := self._paid(market)) is not None:
            first += f", and sellers, paid as bid, got {price(paid)} on average"
        if trend := self._trend(market):
            return f"{first}. {trend}."
        return (
            f"{first}, with {amount(market.quantities.sum())} MW "
            f"traded{' in all' * (market.prices.size > 1)}."
        )

    def _trend(self, market: _Market) -> str:
        days = 1 if self._days < _FEW_DAYS else self._days // 10
        before, after = _mean(market.prices[:, :days]), _mean(market.prices[:, -days:])
        if self._days == 1 or before is None or after is None:
            return ""
        ends = "the first day to the last" if days == 1 else f"the first {days:,} days to the last {days:,}"
        return f"From {ends}, the {'mean ' * (len(market.prices) > 1)}{market.noun} {moved(before, after)}"

    def facts(self) -> Iterator[Fact]:
        for market in self._markets[:_MOST_NAMED]:
            label = f"Mean {market.noun}" if market.prices.size > 1 else market.noun.capitalize()
            where = f", {market.name}" * (len(self._markets) > 1)
            if (paid := self._paid(market)) is not None:
                yield Fact(f"Mean price paid{where}", price(paid), market.unit)
            yield Fact(label + where, price(market.mean), market.unit)
        if len(self._markets) == 1:
            quantities = self._markets[0].quantities
            yield Fact(
                "Traded",
                amount(quantities.sum() / self._days),
                "MW" + " a day" * (self._days > 1) + ", all products" * (len(quantities) > 1),
            )
        yield Fact("Seats' sales", money(sum(each.received for each in self._by_market.values())), "in all")
        yield Fact("Days", amount(self._days))

    def warnings(self) -> Iterator[str]:
        clearings = counted(self._clearings, "clearing")
        if capped := sum(int((market.prices >= self._rules.price_cap).sum()) for market in self._markets):
            yield (
                f"The price was at its cap of {price(self._rules.price_cap)} in {capped:,} of {clearings}."
            )
        if short := self._shortfalls:
            yield f"Fixed demand was not met in full in {short:,} of {clearings}."

    def sections(self) -> Iterator[Section]:
        yield Section("Prices", [*self._price_charts(), self._products()])
        yield Section("Supply and demand", list(self._curves.blocks()))
        yield Section("Who traded", list(self._traders()))

    def _price_charts(self) -> Iterator[Block]:
        traded = [market for market in self._markets if market.mean is not None]
        by_day = {market.name: self._day_chart(market) for market in traded if self._days > 1}
        few = MOST_SERIES if self._days > 1 else 1  # so few have a line each by day
        by_product = {
            market.name: self._product_chart(market) for market in traded if len(market.prices) > few
        }
        yield from by_day.values() if len(by_day) <= _MOST_NAMED else [Choice("Market", by_day)]
        yield from [Choice("Market", by_product)] if by_product else ()

    def _day_chart(self, market: _Market) -> Chart:
        timeline = Timeline(self._days, "day")
        if len(market.prices) <= MOST_SERIES and (timeline.width == 1 or len(market.prices) > 1):
            rows = zip(market.session.products, market.prices, strict=True)
            series = [timeline.series(product.id, prices) for product, prices in rows]
        else:
            band = timeline.band(
                "Lowest to highest", np.fmin.reduce(market.prices), np.fmax.reduce(market.prices)
            )
            series = [band, timeline.series("Mean", [_mean(day) for day in market.prices.T])]
        title = self._trend(market) or f"The {market.noun} averaged {price(market.mean)}"
        title += f" in {market.name}" * (len(self._markets) > 1)
        return Chart(title, "Day", f"{market.noun.capitalize()} {market.unit}", series, timeline.note)

    def _product_chart(self, market: _Market) -> Chart:
        names, means = [product.id for product in market.session.products], list(map(_mean, market.prices))
        priced = {name: mean for name, mean in zip(names, means, strict=True) if mean is not None}
        top, foot = max(priced, key=priced.__getitem__), min(priced, key=priced.__getitem__)
        title = (
            f"The dearest product was {top}, at {price(priced[top])}, and the cheapest {foot}, "
            f"at {price(priced[foot])}"
        )
        title = f"Every product that traded did so at {price(priced[top])}" if top == foot else title
        note = f"In {market.name}. " * (len(self._markets) > 1) + "Means over the days." * (self._days > 1)
        return Chart(
            title,
            "Product",
            f"{market.noun.capitalize()} {market.unit}",
            [Series("", names, means, "bar")],
            note,
        )

    def _products(self) -> ReportTable:
        rows = [
            (m, p.id, m.prices[at], m.quantities[at])
            for m in self._markets
            for at, p in enumerate(m.session.products)
        ]
        is_as_bid = any(market.is_as_bid for market in self._markets)
        noun = "marginal price" if is_as_bid else "price"
        columns = [text_column("Product", (name for _, name, _, _ in rows))]
        if is_as_bid:
            columns.append(
                price_column("Mean price paid", (self._by_product[name].mean_price for _, name, _, _ in rows))
            )
        columns.append(
            price_column(
                f"Mean {noun}" if self._days > 1 else noun.capitalize(),
                (_mean(prices) for _, _, prices, _ in rows),
            )
        )
        if self._days > 1:
            columns.append(
                ReportColumn("Range", [span(np.fmin.reduce(p), np.fmax.reduce(p)) for _, _, p, _ in rows])
            )
        columns.append(
            amount_column("Traded", (mw.mean() for *_, mw in rows), "MW" + " a day" * (self._days > 1))
        )
        columns.append(
            text_column("Pricing", (f"{'as bid' if m.is_as_bid else 'uniform'}, {m.unit}" for m, *_ in rows))
        )
        note = "The marginal price is that of the last order accepted." * is_as_bid
        return ReportTable("Each product", columns, note, folded=len(rows) > 12)

    def _traders(self) -> Iterator[Block]:
        rows = sorted(self._by_seat.items(), key=lambda row: row[1].paid - row[1].received)
        if not rows:
            return
        units = {market.session.id: market.unit.removeprefix("per ") for market in self._markets}
        unit = " or ".join(dict.fromkeys(units.values()))
        columns = [text_column("Seat", (seat for (seat, _), _ in rows))]
        if len(units) > 1:
            columns.append(text_column("Market", (f"{name} ({units[name]})" for (_, name), _ in rows)))
        for quantity, cash in (("sold", "received"), ("bought", "paid")):
            pairs = [(getattr(each, quantity), getattr(each, cash)) for _, each in rows]
            if any(mw for mw, _ in pairs):
                columns += [
                    amount_column(quantity.capitalize(), (mw for mw, _ in pairs), unit),
                    price_column(cash.capitalize(), (paid for _, paid in pairs)),
                    price_column("Average", (paid / mw if mw else None for mw, paid in pairs), f"per {unit}"),
                ]
        traders = len({seat for (seat, _), _ in rows})
        yield ReportTable(f"{traders:,} of {counted(len(self.record.spec.seats), 'seat')} traded", columns)


def _mean(prices: Floats) -> float | None:
    """The mean of the clearings that had a price, as in the auction's result."""
    return weighted_mean(prices.ravel(), np.ones(prices.size))
