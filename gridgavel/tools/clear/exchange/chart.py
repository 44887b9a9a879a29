"""The page of `--plot` for a day of the exchange."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gridgavel.markets.exchange.report import border_table, each_order
from gridgavel.markets.exchange.report_charts import flow_charts, price_chart, price_title
from gridgavel.markets.exchange.report_curves import curve_charts
from gridgavel.markets.exchange.report_days import ClearedDays
from gridgavel.output.report.charts import MOST_SERIES, Chart, Heatmap, Series
from gridgavel.output.report.document import Block, Fact, Page, Section, Text
from gridgavel.tools.clear.exchange import comparison, rows
from gridgavel.tools.clear.exchange.cleared import ClearedExchange
from gridgavel_auctioneer.markets.exchange.rules import ExchangeTerms
from gridgavel_shared.words import amount, listed, money, percent, price, sentence


def page(day: ClearedExchange) -> Page:
    rules, outcome = day.rules, day.outcome
    days = ClearedDays.of_one(rules, outcome)
    prices: list[Block] = [price_chart(days, day.published)]
    if day.published and not day.unchanged:
        prices.append(replace(comparison.published_table(day), folded=True))
    curves = curve_charts(rules, dict.fromkeys(day.bids, ExchangeTerms()), day.bids, outcome)
    sections = [
        Section("What the changes did", list(_differences(day, days))),
        Section("Prices", prices),
        Section("Borders", [*flow_charts(days), border_table(days)] if days.borders else []),
        Section("Curves", [curves]),
        Section("Blocks and complex orders", [*_paradoxes(day), *each_order(outcome, "")]),
    ]
    facts = [Fact("Welfare", money(outcome.welfare), "at the prices bid")]
    if day.unchanged:
        facts.append(Fact("Change in welfare", money(outcome.welfare - day.unchanged.outcome.welfare)))
    facts += [Fact("Congestion rent", money(outcome.congestion_rent))] * bool(days.borders)
    facts.append(Fact("Solver's gap", percent(outcome.gap), "from the proven bound"))
    said = (comparison.changes(day), f"{price_title(days)}.", comparison.agreement(day))
    warnings = [*(f"The audit failed: {each.message}" for each in day.findings), *map(sentence, day.notes)]
    title, context = f"Exchange: {day.files[0].resolve().name}", [str(outcome.date)] if outcome.date else []
    return Page("clearing", title, context, " ".join(filter(None, said)), facts, warnings, sections)


def _paradoxes(day: ClearedExchange) -> Iterator[Text]:
    if orders := sorted(
        (each for each in rows.decisions(day) if each.forgone), key=lambda each: -each.forgone
    ):
        named = listed(f"{each.seat}'s order {each.id!r} ({price(each.forgone)})" for each in orders)
        yield Text(f"Paradoxically rejected, wholly or in part, with what each would have earned: {named}.")


def _differences(day: ClearedExchange, days: ClearedDays) -> Iterator[Block]:
    if not day.unchanged:
        return
    totals, *tables = comparison.difference_tables(day, day.unchanged)
    yield totals
    prices: dict[str, list[float]] = {}
    for each in rows.zone_prices(day):
        prices.setdefault(each.zone, []).append(each.change or 0.0)
    yield from _change_chart(days, "price", "per MWh", "Zone", prices)
    yield from _change_chart(days, "flow", "MW", "Border", comparison.flow_changes(day))
    yield from (replace(each, folded=each.length > 12) for each in tables)


def _change_chart(
    days: ClearedDays, noun: str, unit: str, row_title: str, moves: Mapping[str, Sequence[float]]
) -> Iterator[Chart | Heatmap]:
    """Nothing if nothing moved."""
    if not (moved := {name: own for name, own in moves.items() if any(own)}):
        return
    periods = list(range(1, days.timeline.length + 1))
    most = max((move for own in moved.values() for move in own), key=abs)
    title = (
        f"The largest change in a {noun} was a {'rise' if most > 0 else 'fall'} of {amount(abs(most))} {unit}"
    )
    axis = f"Change in {noun}, {unit}"
    if len(moved) > MOST_SERIES:
        yield Heatmap(title, days.period_title, row_title, axis, periods, list(moved), list(moved.values()))
    else:
        series = [Series(name, periods, own, "bar") for name, own in moved.items()]
        note = f"Of {next(iter(moved))}." * (len(moved) == 1)
        yield Chart(title, days.period_title, axis, series, note, x_step=1 if len(periods) < 10 else None)
