"""A pool's network: prices by node, and congested lines."""

from collections.abc import Iterator

import numpy as np

from gridgavel.markets.pool.report_days import DUST, TradedDays
from gridgavel.output.report.charts import Chart, Series
from gridgavel.output.report.document import (
    Block,
    ReportColumn,
    ReportTable,
    Text,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.output.report.thinning import ends, ends_note, heatmap
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.power.network import Line
from gridgavel_shared.words import amount, counted, percent, price

_MOST_NODES = 80
_MOST_LINES = 20


def nodal_prices(days: TradedDays) -> Iterator[Block]:
    if not days.nodes_differ:
        return
    means = {node: float(np.nanmean(each)) for node, each in days.nodal.items() if np.isfinite(each).any()}
    ranked = sorted(means, key=lambda node: -means[node])
    top, foot = ranked[0], ranked[-1]
    title = (
        f"Node {top} was dearest, at a mean of {price(means[top])}, and node {foot} cheapest, "
        f"at {price(means[foot])}"
    )
    if days.timeline.length == 1:
        bars = Series("", ends(ranked), [means[node] for node in ends(ranked)], "bar")
        title = title.replace("a mean of ", "", 1)
        yield Chart(title, "Node", "Price per MWh", [bars], ends_note(len(ranked), "nodes"), sideways=True)
    else:
        rows = {node: days.nodal[node] for node in ends(ranked, _MOST_NODES)}
        note = f"Dearest first. {ends_note(len(ranked), 'nodes', _MOST_NODES)}"
        yield heatmap(title, (days.period_title, "Node", "Price per MWh"), days.timeline, rows, note)
    columns = [
        text_column("Node", ranked),
        price_column("Mean", (means[node] for node in ranked), "per MWh"),
        price_column("Lowest", (np.nanmin(days.nodal[node]) for node in ranked), "per MWh"),
        price_column("Highest", (np.nanmax(days.nodal[node]) for node in ranked), "per MWh"),
    ]
    yield ReportTable("Each node's price", columns, folded=True)


def full_lines(days: TradedDays) -> dict[str, int]:
    """In how many periods each congested line was at its limit."""
    counts = {line.id: int(_is_full(line, days.flows[line.id]).sum()) for line in _limited(days)}
    return {line: count for line, count in counts.items() if count}


def _limited(days: TradedDays) -> list[Line]:
    network = days.rules.network
    lines = network.lines if network and network.limits else ()
    return [line for line in lines if line.limit != 0 and np.isfinite(line.flow_range).any()]


def _is_full(line: Line, flows: Floats) -> Flags:
    lowest, highest = line.flow_range
    return (flows < lowest + DUST) | (flows > highest - DUST)


def _loading(line: Line, flows: Floats) -> Floats:
    """Each flow as a share of the limit in its direction."""
    lowest, highest = line.flow_range
    limits = np.maximum(np.where(flows < 0, -lowest, highest), DUST)
    return np.where(_is_full(line, flows), 1.0, abs(flows) / limits)


def _limit(line: Line) -> str:
    lowest, highest = line.flow_range
    if lowest == -highest:
        return amount(highest)
    ends = (("at least", lowest), ("at most", highest))
    return ", ".join(f"{words} {amount(mw)}" for words, mw in ends if np.isfinite(mw))


def congestion(days: TradedDays) -> Iterator[Block]:
    if not days.rules.network:
        return
    if (lost := days.losses) > DUST and days.served.any():
        yield Text(
            f"The lines lost {amount(lost)} MWh, "
            f"which is {percent(lost / days.energy(days.served))} of the demand served."
        )
    if not (limited := _limited(days)):
        yield Text("No line has a limit, so none can be congested.")
        return
    full = full_lines(days)
    loading = {line.id: _loading(line, days.flows[line.id]) for line in limited}
    ranked = sorted(limited, key=lambda line: (-full.get(line.id, 0), -loading[line.id].max()))
    shown = [line.id for line in ranked[:_MOST_LINES]]
    if full:
        title = f"{len(full):,} of {counted(len(limited), 'line')} reached the limit"
        title += f"; {shown[0]} did in {full[shown[0]]:,} of {days.timeline.length:,} periods" * (
            days.timeline.length > 1
        )
    else:
        title = f"No line reached its limit; {shown[0]} came closest, at {percent(loading[shown[0]].max())}"
    note = f"The {_MOST_LINES} most congested lines. " * (len(ranked) > _MOST_LINES)
    if days.timeline.length == 1:
        bars = Series("", shown, [100 * loading[line][0] for line in shown], "bar")
        yield Chart(title, "Line", "Flow, % of the limit", [bars], note, sideways=True)
    else:
        titles, rows = (
            (days.period_title, "Line", "Flow, % of the limit"),
            {n: 100 * loading[n] for n in shown},
        )
        yield heatmap(title, titles, days.timeline, rows, note, (0, 100))
    columns = [
        text_column("Line", (line.id for line in ranked)),
        text_column("Between", (f"{line.from_node} and {line.to_node}" for line in ranked)),
        ReportColumn("Limit", [_limit(line) for line in ranked], "MW"),
        amount_column("Highest flow", (abs(days.flows[line.id]).max() for line in ranked), "MW"),
        amount_column("At the limit", (full.get(line.id, 0) for line in ranked), "periods"),
    ]
    if days.nodes_differ:
        columns.append(price_column("Rent", (_rent(days, line) for line in ranked), "flow times price gap"))
    yield ReportTable("Each line with a limit", columns, folded=len(ranked) > 6)


def _rent(days: TradedDays, line: Line) -> float:
    gap = days.nodal[line.to_node] - days.nodal[line.from_node]
    return days.energy(np.nan_to_num(gap * days.flows[line.id]))
