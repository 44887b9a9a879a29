"""A day beside the published prices and beside the unchanged day, for the terminal and the plot."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from gridgavel.output.report.document import ReportColumn, ReportTable, amount_column, text_column
from gridgavel.tools.clear.exchange import rows
from gridgavel.tools.clear.exchange.cleared import ClearedExchange
from gridgavel_shared.words import counted, fixed, percent, price, sentence

_MOST_ZONES = 3
"""Whose prices fit side by side in 80 characters."""


def agreement(day: ClearedExchange) -> str:
    """How near the prices are to the published ones. Empty if there are none."""
    if not (errors := day.price_errors()):
        return ""
    said = f"{errors.exact:,} of {counted(errors.prices, 'published price')} are met to the cent"
    if errors.worst:
        said += f"; the mean error is {price(errors.mean)}, and the worst {price(errors.worst)}"
        said += f". The accepted steps and the flows allow {errors.in_range:,} of the published prices"
    return sentence("on the unchanged day, " * bool(day.unchanged) + said)


def changes(day: ClearedExchange) -> str:
    return f"Changes: {'; '.join(day.changes)}." if day.changes else ""


def published_table(day: ClearedExchange) -> ReportTable:
    prices, columns = list(rows.zone_prices(day)), [_periods(day)]
    for zone in day.outcome.prices:
        own = [each for each in prices if each.zone == zone]
        columns.append(ReportColumn(zone, [fixed(each.price) for each in own]))
        if zone in day.published:
            columns.append(ReportColumn("published", [fixed(each.published) for each in own]))
            columns.append(ReportColumn("error", [_signed(each.error) for each in own]))
    return ReportTable("Prices beside the published ones", columns)


def difference_tables(day: ClearedExchange, real: ClearedExchange) -> Iterator[ReportTable]:
    """`real` is the unchanged day."""
    yield _totals(day, real)
    if len(day.outcome.prices) <= _MOST_ZONES:
        yield _by_period(day, real)
    if flows := _flows(day):
        yield flows
    if decisions := day.changed_decisions():
        columns = [
            text_column("seat", (each.seat for each in decisions)),
            text_column("order", (each.id for each in decisions)),
            text_column("unchanged", (_fate(each.status_before, each.ratio_before) for each in decisions)),
            text_column("changed", (_fate(each.status, each.ratio) for each in decisions)),
        ]
        yield ReportTable("Blocks and complex orders that fare differently", columns)
    if seats := day.changed_seats():
        columns = [
            text_column("seat", (each.seat for each in seats)),
            amount_column("MWh before", (each.energy_before for each in seats)),
            amount_column("MWh after", (each.energy for each in seats)),
            ReportColumn("paid before", [fixed(each.payment_before) for each in seats]),
            ReportColumn("paid after", [fixed(each.payment) for each in seats]),
            ReportColumn("change", [_signed(each.payment - each.payment_before) for each in seats]),
        ]
        yield ReportTable("The changed seats: sales less purchases", columns)


def _totals(day: ClearedExchange, real: ClearedExchange) -> ReportTable:
    def figures(of: ClearedExchange) -> dict[str, float]:
        means = {f"mean price in {zone}": fmean(prices) for zone, prices in of.outcome.prices.items()}
        return {"welfare": of.result.welfare, "congestion rent": of.result.congestion_rent, **means}

    before, after = figures(real), figures(day)
    columns = [
        text_column("figure", after),
        ReportColumn("unchanged", [fixed(before.get(name)) for name in after]),
        ReportColumn("changed", list(map(fixed, after.values()))),
        ReportColumn(
            "change", [_signed(after[name] - before[name] if name in before else None) for name in after]
        ),
    ]
    note = "Welfare is at the prices bid, which may be far from costs."
    if day.result.gap or real.result.gap:
        note += " The time limit cut a search short, so part of the difference may be its gap."
    return ReportTable("The difference in all", columns, note)


def _by_period(day: ClearedExchange, real: ClearedExchange) -> ReportTable:
    prices, columns = list(rows.zone_prices(day)), [_periods(day)]
    for zone in (zone for zone in day.outcome.prices if zone in real.outcome.prices):
        columns.append(ReportColumn(f"{zone} unchanged", list(map(fixed, real.outcome.prices[zone]))))
        columns.append(ReportColumn("change", [_signed(each.change) for each in prices if each.zone == zone]))
    return ReportTable("The difference in prices", columns)


def flow_changes(day: ClearedExchange) -> dict[str, list[float]]:
    """By border and period."""
    moves = defaultdict[str, list[float]](list)
    for each in rows.border_flows(day):
        moves[f"{each.from_zone} to {each.to_zone}"].append(each.change or 0.0)
    return moves


def _flows(day: ClearedExchange) -> ReportTable | None:
    moves = flow_changes(day)
    columns = [
        text_column("border", moves),
        amount_column("periods that differ", (sum(map(bool, mw)) for mw in moves.values())),
        ReportColumn("mean change, MW", [_signed(fmean(mw)) for mw in moves.values()]),
        ReportColumn("largest, MW", [_signed(max(mw, key=abs)) for mw in moves.values()]),
    ]
    return ReportTable("The difference in flows", columns) if moves else None


def _periods(day: ClearedExchange) -> ReportColumn:
    return ReportColumn("period", [str(at + 1) for at in range(day.rules.day(1).periods)])


def _signed(value: float | None) -> str:
    return "+" * (round(value or 0, 2) > 0) + fixed(value)


def _fate(status: str | None, ratio: float) -> str:
    return f"{percent(ratio)} accepted" if 0 < ratio < 1 else (status or "not offered").replace("_", " ")
