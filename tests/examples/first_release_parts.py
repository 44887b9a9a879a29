"""The parts of the Vickrey market, as a plug-in for the first release wrote them. Never edit its imports."""

from gridgavel.checking.markets.plain import PlainProbes
from gridgavel.checking.rehearsal import Rehearsal, Setting
from gridgavel.console.series import Plotter, Traces
from gridgavel.exporting.markets.plain import PlainLayout, Traded, Volume
from gridgavel.exporting.rows import Price
from gridgavel.measures.gauge import Gauge, Turnover
from gridgavel.plugins import Settings
from gridgavel.reporting.charts import Chart, Series
from gridgavel.reporting.document import Column, Fact, Section, Table, Text
from gridgavel.reporting.markets.plain import PlainReporter
from gridgavel.reporting.words import amount
from gridgavel.scoring.scorer import Score, Scorer, Trade
from gridgavel.studies.study import Expanded
from gridgavel.views.plain import PlainView, money
from gridgavel_auctioneer.spec import SeatSpec


def expand(file, document):
    return Expanded(file.market | {"demand": [100] * file.market.pop("years", 2)}, file.seats)


class Costs(Settings):
    cost: float


class WithAFee(Scorer[Costs]):
    costs_model = Costs

    def score(self, seat, costs):
        sales = [
            played.outcome["sales"].get(seat, {"quantity": 0, "payment": 0}) for played in self.record.rounds
        ]
        trades = [Trade(revenue=each["payment"], cost=7 + costs.cost * each["quantity"]) for each in sales]
        return Score.of(trades, (trade.profit for trade in trades), "MW", "Less a fee of 7 a year.")


class Measuring(Gauge):
    def turnover(self, record):
        found = super().turnover(record)
        return Turnover(found.quantity, found.spent, len(record.rounds), found.sales, outside_worth=20_000)


class Layout(PlainLayout):
    def volume(self, seat, bid):
        return Volume(self.played.turns[seat].announcement["capacity"], bid["price"])

    def traded(self, seat):
        return Traded(sold=self.played.outcome["sales"].get(seat, {}).get("quantity"))

    def prices(self):
        yield Price(self.played.number, None, "capacity", price=50)


class Reporter(PlainReporter):
    name = "Second price"

    def finding(self):
        return f"{len(self.record.rounds[-1].outcome['sales'])} sold in the last year."

    def facts(self):
        yield Fact("Years", amount(len(self.record.rounds)))

    def sections(self):
        years = [played.number for played in self.record.rounds]
        chart = Chart("Years drawn", "Year", "Year", [Series("year", years, years)])
        yield Section(
            "Years", [Text("All of them."), chart, Table("Listed", [Column("Year", [*map(str, years)])])]
        )
        yield from super().sections()


class View(PlainView):
    def line(self, number, outcome):
        return f"year {number} cost {money(sum(sale['payment'] for sale in outcome['sales'].values()))}"


class Charts(Plotter):
    def __init__(self):
        self.prices = Traces("Sellers", "Year", "Count")

    def add(self, number, outcome):
        self.prices.add("sold", number, len(outcome["sales"]))


class Probes(PlainProbes):
    sample = Setting(
        {"kind": "vickrey", "demand": [5, 5], "price_cap": 9}, SeatSpec(id="you", terms={"capacity": 5})
    )

    def awkward(self):
        yield "a year with one MW", Rehearsal(self.setting.with_rules(demand=[1, 1])).close({})
