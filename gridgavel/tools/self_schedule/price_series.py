"""The prices that a price taker faces: from a table, or made up."""

from dataclasses import dataclass, replace

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.series import SeriesFile, SeriesTable, read_series
from gridgavel_shared.series.clock_times import HOUR
from gridgavel_shared.series.layouts import values_in
from gridgavel_shared.series.timeline import spell_length


@dataclass(frozen=True, eq=False)
class PriceScenarios:
    source: str
    names: tuple[str, ...]
    energy: Floats
    """Scenarios by periods, per MWh."""
    reserve: Floats | None
    """Per MW and hour."""
    period_hours: float
    understood: str | None = None
    """Of a table: the series that was read, its span and its step."""
    notes: tuple[str, ...] = ()


def made_up_week(period_hours: float | None) -> PriceScenarios:
    """Half-hours from Monday 00:00: cheap nights, a morning and an evening peak, and a slack weekend."""
    hours = np.arange(7 * 48) / 2
    clock, day = hours % 24, (hours // 24).astype(int)

    def peak(at: float, width: float) -> Floats:
        return np.exp(-(((clock - at) / width) ** 2))

    daytime = 10 * peak(13.5, 6.5) + 9 * peak(9, 1.8) + 24 * peak(17.5, 1.5) + 5 * peak(21, 1.5)
    busy = np.array([1.0, 1.15, 1.3, 1.05, 0.9, 0.55, 0.45])[day]
    ripple = 1.2 * np.sin(1.7 * hours) + 0.8 * np.sin(0.37 * hours)
    prices = np.round(16 + busy * daytime + ripple, 2)
    return PriceScenarios("a made-up week", ("week",), prices[None], None, period_hours or 0.5)


def shaken(prices: PriceScenarios, volatility: float, count: int, seed: int) -> PriceScenarios:
    """Scenarios about one series: log-normal factors of mean 1, whose logarithms forget in about a day."""
    periods, memory = prices.energy.shape[1], np.exp(-prices.period_hours / 24)
    noise = np.random.default_rng(seed).standard_normal((count, periods))
    for period in range(1, periods):
        noise[:, period] = memory * noise[:, period - 1] + np.sqrt(1 - memory**2) * noise[:, period]
    return replace(
        prices,
        names=tuple(str(number + 1) for number in range(count)),
        energy=prices.energy * np.exp(volatility * noise - volatility**2 / 2),
        reserve=None if prices.reserve is None else np.repeat(prices.reserve, count, axis=0),
    )


def from_numbers(prices: object, period_hours: float | None) -> PriceScenarios:
    fault = InputError(
        "prices should be a table, or finite numbers in one list or in lists of the same length"
    )
    try:
        energy = np.atleast_2d(np.asarray(prices, dtype=np.float64))
    except (TypeError, ValueError):
        raise fault from None
    if energy.ndim > 2 or not energy.size or not np.isfinite(energy).all():
        raise fault
    names = tuple(str(n + 1) for n in range(len(energy)))
    return PriceScenarios("the given prices", names, energy, None, period_hours or 1.0)


def read_price_table(source: SeriesFile, period_hours: float | None = None) -> PriceScenarios:
    """In periods of one length. A column `reserve_price` is optional."""
    read = read_series(source, round(period_hours * HOUR) if period_hours else None)
    table, first = read.table, read.series[0]
    if read.doubt and not period_hours:
        raise table.error(
            f"{read.doubt}; if the rows follow one another, give their length with --period-hours"
        )
    parts, steps = zip(*map(read.in_equal_periods, read.series), strict=True)
    for series, own, step in zip(read.series, parts, steps, strict=True):
        if (len(own), step) != (len(parts[0]), steps[0]):
            own_size, size = (
                f"{len(own):,} periods of {spell_length(step)}",
                f"{len(parts[0]):,} of {spell_length(steps[0])}",
            )
            cause = f"scenario {series.name!r} has {own_size}, and {first.name!r} has {size}"
            raise table.error(f"{cause}; give them all the same periods", int(series.timeline.rows[-1]))
    energy = np.array([series.values[own] for series, own in zip(read.series, parts, strict=True)])
    reserve = None
    if (column := table.find("reserve price", "reserve")) is not None:
        rows = np.array([series.timeline.rows[own] for series, own in zip(read.series, parts, strict=True)])
        if np.isnan(reserve := values_in(table, column)[rows]).any():
            raise table.error("there is no price; fill it in", int(rows[np.isnan(reserve)][0]), column)
    notes = (*read.notes, *_length_notes(read, steps[0], period_hours))
    names = tuple(series.name for series in read.series)
    return PriceScenarios(
        source.file.name, names, energy, reserve, period_hours or steps[0] / HOUR, str(read), notes
    )


def _length_notes(read: SeriesTable, step: int, period_hours: float | None) -> list[str]:
    line = read.series[0].timeline
    if not line.has_lengths:
        return (
            [] if period_hours else ["With no times, each is taken as an hour; --period-hours changes that."]
        )
    is_mixed, is_changed = line.lengths.max() > step, period_hours and abs(period_hours * HOUR - step) > 1e-6
    if is_mixed and is_changed:
        raise read.table.error(f"the periods are of several lengths ({line}); leave out --period-hours")
    if is_changed:
        return ["--period-hours replaces the length that the table's times show."]
    return [f"Longer periods were split into periods of {spell_length(step)}."] if is_mixed else []
