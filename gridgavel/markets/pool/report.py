"""The pool: prices by period and node, dispatch, congestion and settlement."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridgavel.markets.plain.report import PlainReporter
from gridgavel.markets.pool.report_days import DUST, TradedDays
from gridgavel.markets.pool.report_network import congestion, full_lines, nodal_prices
from gridgavel.output.report.charts import INK, PALE, Chart, Choice, Heatmap, Series, Style
from gridgavel.output.report.document import (
    Block,
    Fact,
    ReportTable,
    Section,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.output.report.thinning import MOST_BARS, Timeline, heatmap, spread, stack
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_auctioneer.markets.pool.results import summed
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.settings import parse
from gridgavel_shared.words import amount, counted, money, moved, percent, price, span

_PRICING = {
    "last_accepted": "the last accepted offer's price",
    "marginal": "marginal prices",
    "convex_hull": "convex hull prices",
    "pay_as_bid": "pay-as-bid",
}
_ITEMS = {"energy": "Energy", "reserve": "Reserve", "start_up": "Start-ups", "side_payment": "Side payments"}
_MOST_UNITS = 40


class PoolReporter(PlainReporter):
    name = "Pool"
    price_unit = "per MWh"
    quantity_unit = "MWh"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._days = TradedDays(record)

    def add(self, played: PlayedRound, result: Result | None) -> None:
        self._days.add(played.outcome_as(PoolOutcome))

    @staticmethod
    def in_force(rules: JsonObject) -> dict[str, str]:
        return {"side_payment": f"{parse(PoolRules, rules).side_payments}, the pricing rule's own"}

    def finding(self) -> str:
        days = self._days
        when = f"On the last of {len(days.daily_prices):,} days, the" if days.is_repeated else "The"
        over = f" over {days.count:,} days" * (days.count > 1)
        if days.mean_price is None:
            return f"{when} pool traded nothing{over}."
        mean = "a mean of " * (days.timeline.length > 1 or bool(days.nodal))
        served = f"{money(days.energy_served)} MWh{over} at {mean}{price(days.mean_price)} per MWh"
        remark = next(self._remarks(days.mean_price), "")
        return f"{when} pool served {served}, under {_PRICING[days.rules.pricing]}. {remark}".strip()

    def _remarks(self, mean: float) -> Iterator[str]:
        """What else the finding may say, the most important first."""
        days = self._days
        if days.shortage > DUST:
            yield f"Another {amount(days.shortage)} MWh of fixed demand went unserved."
        if days.is_repeated and (first := days.daily_prices[0]) is not None:
            yield f"As the day was repeated, the mean price {moved(first, mean)}."
        if days.side_payments > 0.005 * abs(days.paid):
            reserve = sum(account.reserve for account in days.units.values())
            extras = (
                f"side payments of {money(days.side_payments)}"
                + f" and {money(reserve)} for reserve" * bool(reserve)
            )
            yield f"With {extras}, buyers paid {price(days.paid / days.energy_served)} per MWh."
        if lines := full_lines(days):
            yield f"Congestion held {counted(len(lines), 'line')} at the limit."
        if price(low := np.nanmin(days.prices)) != price(high := np.nanmax(days.prices)):
            yield f"By period, the price ran from {span(low, high)}."

    def facts(self) -> Iterator[Fact]:
        days = self._days
        yield Fact("Mean price", price(days.mean_price), "per MWh, weighted by demand")
        yield Fact("Demand served", money(days.energy_served), "MWh" + ", on the last day" * days.is_repeated)
        yield Fact(
            "Buyers pay",
            money(days.paid),
            f"{price(days.paid / days.energy_served)} per MWh" if days.energy_served else "",
        )
        if days.side_payments:
            yield Fact("Side payments", money(days.side_payments), "to units")
        elif days.mean_price is not None and days.timeline.length > 1:
            yield Fact("Peak price", price(np.nanmax(days.prices)), "per MWh")
        yield Fact("Solver's gap", percent(days.gap), "from the proven bound")

    def warnings(self) -> Iterator[str]:
        days = self._days
        if days.shortage > DUST:
            yield f"Shortage: {amount(days.shortage)} MWh of fixed demand was not served."
        if days.surplus > DUST:
            yield f"Surplus: {amount(days.surplus)} MWh had to be made and could not be used."
        if days.reserve_shortage > DUST:
            yield f"Reserve shortage: {amount(days.reserve_shortage)} MWh of the requirement was not met."
        if days.earlier_shortages:
            yield f"There was a shortage on {counted(days.earlier_shortages, 'earlier day')}."
        if days.time_limits:
            yield f"The time limit ended the search for a schedule on {counted(days.time_limits, 'day')}."

    def sections(self) -> Iterator[Section]:
        yield Section(
            "Prices", [*self._prices_by_day(), *self._prices(), *nodal_prices(self._days), self._periods()]
        )
        yield Section("Dispatch", list(self._dispatch()))
        yield Section("Congestion", list(congestion(self._days)))
        yield Section("Settlement", list(self._settlement()))

    def _prices_by_day(self) -> Iterator[Chart]:
        days = self._days
        traded = [each for each in days.daily_prices if each is not None]
        if len(traded) > 1 and (days.is_repeated or days.rules.periods > 1):
            timeline = Timeline(len(days.daily_prices), "day")
            title = f"From the first day to the last, the mean price {moved(traded[0], traded[-1])}"
            note = timeline.note + "The other charts and tables are of the last day." * days.is_repeated
            yield Chart(title, "Day", "Mean price per MWh", [timeline.series("", days.daily_prices)], note)

    def _prices(self) -> Iterator[Chart]:
        days, timeline = self._days, self._days.timeline
        if timeline.length == 1 or days.mean_price is None:
            return
        series = [timeline.series("Price", days.prices)]
        if days.nodes_differ:
            by_node = np.array(list(days.nodal.values()))
            series.insert(
                0, timeline.band("Range across nodes", np.fmin.reduce(by_node), np.fmax.reduce(by_node))
            )
        if days.is_repeated:
            series.append(timeline.series("On day 1", days.first_prices, "dashed", INK))
        if days.reserve_prices.any():
            series.append(timeline.series("Reserve, per MW and hour", days.reserve_prices))
        low, high = np.nanmin(days.prices), np.nanmax(days.prices)
        title = (
            f"The price peaked at {price(high)} in period {np.nanargmax(days.prices) + 1:,}, "
            f"from a low of {price(low)}"
        )
        title = f"The price was {price(high)} throughout" if price(low) == price(high) else title
        yield Chart(title, days.period_title, "Price per MWh", series, timeline.note)

    def _periods(self) -> ReportTable:
        days = self._days
        columns = [
            text_column("Period", (f"{at + 1:,}" for at in range(days.timeline.length))),
            price_column("Price", days.prices, "per MWh"),
            price_column("Demand served", days.served, "MW"),
        ]
        if days.reserve_prices.any():
            columns.append(price_column("Reserve price", days.reserve_prices, "per MW and hour"))
        return ReportTable("Each period", columns, folded=days.timeline.length > 6)

    def _dispatch(self) -> Iterator[Block]:
        days, output = self._days, self._days.output
        made = {unit: days.energy(mw) for unit, mw in output.items()}
        ranked = sorted(made, key=lambda unit: -made[unit])
        if not any(energy > DUST for energy in made.values()):
            return
        by_seat = {
            seat: np.sum([output[u.id] for u in terms.units], axis=0)
            for seat, terms in days.seats.items()
            if terms.units
        }
        if days.timeline.length == 1:
            shown = ranked[:MOST_BARS]
            spare = [days.capacity[unit] - output[unit][0] for unit in shown]
            series = [
                Series("Output", shown, [output[unit][0] for unit in shown], "bar"),
                Series("Spare capacity", shown, spare, "bar", PALE),
            ]
            title = f"{sum(energy > DUST for energy in made.values()):,} of {counted(len(made), 'unit')} ran"
            note = f"The {MOST_BARS} that made most." * (len(ranked) > MOST_BARS)
            yield Chart(title, "", "MW", series, note, sideways=True, stacked=True)
        else:
            charts = {}
            for name, parts in (("Seat", by_seat), ("Unit", output)):
                style: Style = "bar" if days.timeline.length <= 48 else "area"
                series = [
                    *stack(days.timeline, parts, style),
                    days.timeline.series("Demand served", days.served, "dashed", INK),
                ]
                top = max(parts, key=lambda part: parts[part].sum())
                share = parts[top].sum() / sum(mw.clip(0).sum() for mw in parts.values())
                title = (
                    f"Demand peaked at {amount(days.served.max())} MW, "
                    f"and {top} made {percent(share)} of the energy"
                )
                charts[name] = Chart(
                    title, days.period_title, "Output, MW", series, days.timeline.note, stacked=True
                )
            yield Choice("Output by", charts)
            yield self._loading([unit for unit in ranked if made[unit] > DUST])
        columns = [
            text_column("Unit", ranked),
            text_column("Seat", (days.owner[unit] for unit in ranked)),
            amount_column("Capacity", (days.capacity[unit] for unit in ranked), "MW"),
            amount_column("Energy", (made[unit] for unit in ranked), "MWh"),
            price_column("Receives", (days.units[unit].total for unit in ranked)),
        ]
        yield ReportTable("Each unit", columns, folded=len(ranked) > 6)

    def _loading(self, running: list[str]) -> Heatmap:
        days = self._days
        loads = {unit: 100 * days.output[unit] / max(days.capacity[unit], DUST) for unit in running}
        shown = spread(sorted(loads, key=lambda unit: -loads[unit].mean()), _MOST_UNITS)
        steady = sum(bool((days.output[unit] > DUST).all()) for unit in running)
        title = (
            f"{len(running):,} of {counted(len(days.output), 'unit')} ran, {steady:,} of them in every period"
        )
        note = "Blank is no output."
        if len(shown) < len(running):
            note = f"{len(shown)} of them, at even steps from the busiest to the idlest. {note}"
        titles = days.period_title, "Unit", "Output, % of capacity"
        chart = heatmap(title, titles, days.timeline, {unit: loads[unit] for unit in shown}, note, (0, 100))
        return replace(chart, z=[[load or None for load in row] for row in chart.z])

    def _settlement(self) -> Iterator[Block]:
        days = self._days
        accounts = {
            seat: summed(
                [*(days.units[u.id] for u in terms.units), *(days.buyers[load.id] for load in terms.loads)]
            )
            for seat, terms in days.seats.items()
        }
        rows = sorted(accounts.items(), key=lambda row: -row[1].total)
        if days.rules.demand:
            rows.append(("The study's demand", summed(days.buyers[each.id] for each in days.rules.demand)))
        received = sum(account.total for account in days.units.values())
        title = f"Buyers paid {money(days.paid)}, and units received {money(received)}"
        columns = [text_column("Party", (name for name, _ in rows))]
        items = [item for item in _ITEMS if any(round(getattr(account, item), 2) for _, account in rows)]
        if len(items) > 1:
            columns += (
                price_column(_ITEMS[item], (getattr(each, item) for _, each in rows)) for item in items
            )
        columns.append(price_column("Receives", (account.total for _, account in rows)))
        note = "What a party pays is negative."
        if round(surplus := days.operator_surplus, 2):
            note += f" The operator's surplus, from congestion and losses, is {price(surplus)}."
        yield ReportTable(title, columns, note)
