"""Charts of the exchange's prices and flows, for a run's report and for `clear --plot`."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gridgavel.markets.exchange.report_days import ClearedDays
from gridgavel.output.report.charts import (
    BLUE,
    COLOURS,
    GREY,
    MOST_SERIES,
    Chart,
    Choice,
    Heatmap,
    Series,
    Style,
)
from gridgavel.output.report.thinning import ends, ends_note
from gridgavel_shared.words import amount, counted, price, span

_MOST_BORDERS = 40


def price_chart(days: ClearedDays, published: Mapping[str, Sequence[float]] | None = None) -> Chart | Heatmap:
    """Each zone's price by period. `published` prices are drawn beside them, where there are few zones."""
    timeline, points = days.timeline, dict(zip(days.zones, days.prices.points.tolist(), strict=True))
    ranked = [days.zones[at] for at in np.argsort(-days.prices.means, kind="stable")]
    title, unit = price_title(days), "Price per MWh"
    if timeline.length == 1 and not published:
        bars = Series("", ends(ranked), [points[zone][0] for zone in ends(ranked)], "bar")
        return Chart(title, "Zone", unit, [bars], ends_note(len(ranked), "zones"), sideways=True)
    if len(ranked) > MOST_SERIES:
        shades, note = [points[zone] for zone in ranked], f"{timeline.note}Dearest first."
        return Heatmap(title, days.period_title, "Zone", unit, timeline.x, ranked, shades, note)
    series = []
    for at, (zone, colour) in enumerate(zip(days.zones, COLOURS, strict=False)):
        # Coupled zones share a price, and a dashed line leaves the one below it visible.
        series.append(Series(zone, timeline.x, points[zone], "dashed" if at else "line", colour))
        if published and zone in published:
            series.append(timeline.series(f"{zone}, published", published[zone], "diamonds", colour))
    return Chart(title, days.period_title, unit, series, timeline.note, x_step=_x_step(days))


def price_title(days: ClearedDays) -> str:
    means = days.prices.means
    top, foot = int(means.argmax()), int(means.argmin())
    if price(means[top]) != price(means[foot]):
        mean = "a mean of " * (days.timeline.length > 1)
        return (
            f"Zone {days.zones[top]} was dearest, at {mean}{price(means[top])}, "
            f"and {days.zones[foot]} cheapest, at {price(means[foot])}"
        )
    prices = span(days.prices.lowest.min(), days.prices.highest.max())
    return f"The price {'ran from' if ' to ' in prices else 'was'} {prices}"


def flow_charts(days: ClearedDays) -> Iterator[Chart | Choice]:
    """Each border's flow against its limits, from the border that was full most often."""
    full = days.full_periods
    ranked = sorted(range(len(full)), key=lambda at: -full[at])
    charts = {days.borders[at]: _flow_chart(days, at) for at in ranked[:_MOST_BORDERS]}
    if len(charts) > 1:
        cut = f" (the {_MOST_BORDERS} fullest of {len(full):,})" * (len(full) > _MOST_BORDERS)
        yield Choice(f"Border{cut}", charts)
    else:
        yield from charts.values()


def _flow_chart(days: ClearedDays, at: int) -> Chart:
    timeline, name, full = days.timeline, f"The border from {days.borders[at]}", days.full_periods[at]
    flow, least, most = (each.points[at].tolist() for each in (days.flows, days.least, days.most))
    note = f"{timeline.note}A negative flow runs the other way."
    if timeline.length == 1:
        title = f"{name} carried {amount(flow[0])} MW, and was {'full' if full else 'not full'}"
        bars = Series("", ["Flow", "Limit"], [flow[0], least[0] if flow[0] < 0 else most[0]], "bar")
        return Chart(title, "", "MW", [bars], note * (flow[0] < 0), sideways=True)
    how_often = f"full in {full:,} of {counted(timeline.length, 'period')}" if full else "never full"
    lines: tuple[tuple[str, list[float], Style, str], ...] = (
        ("Limit", most, "dashed", GREY),
        ("Limit the other way", least, "dotted", GREY),
        ("Flow", flow, "line", BLUE),
    )
    series = [Series(label, timeline.x, mw, style, colour) for label, mw, style, colour in lines]
    return Chart(f"{name} was {how_often}", days.period_title, "MW", series, note, x_step=_x_step(days))


def _x_step(days: ClearedDays) -> int | None:
    """Keeps the marks of a short axis on whole periods."""
    return 1 if days.timeline.length < 10 else None
