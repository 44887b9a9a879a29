"""A price taker's schedule and profit, and what other bids would earn, after Gross and Finlay."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field

from gridgavel.formats.documents import Overrides, Source, load_document
from gridgavel.formats.importers.system_file import with_exact_hours
from gridgavel.study.cases import BUNDLED
from gridgavel.tools.self_schedule.bid_parameters import BidParameter, bid_parameters
from gridgavel.tools.self_schedule.price_series import (
    PriceScenarios,
    from_numbers,
    made_up_week,
    read_price_table,
    shaken,
)
from gridgavel.tools.self_schedule.result import SelfSchedule, Sensitivity, Spread
from gridgavel.tools.self_schedule.taker import PriceTaker
from gridgavel_shared.durations import whole_minutes
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.series import SeriesFile
from gridgavel_shared.settings import Lots, Number, Settings, parse, unknown
from gridgavel_shared.tables import is_frame

__all__ = ["SelfSchedule", "Sensitivity", "self_schedule"]

PAPERS_UNIT = BUNDLED / "price-taker.yaml"
_MADE_UP_VOLATILITY = 0.2


class _Options(Settings):
    period_hours: Annotated[Number, AfterValidator(whole_minutes)] | None = Field(ge=0.001, le=8784)
    points: Lots = Field(ge=2, le=1000)
    volatility: Number | None = Field(ge=0, le=3)
    draws: Lots = Field(ge=2, le=10_000)
    seed: Lots


def self_schedule(
    prices: str | Path | ArrayLike | None = None,
    *,
    unit: Source | None = None,
    overrides: Overrides = (),
    period_hours: float | None = None,
    scenario: str | None = None,
    vary: Sequence[str] | str | None = None,
    points: int = 21,
    volatility: float | None = None,
    draws: int = 100,
    seed: int = 0,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    column: str | None = None,
    zone: str | None = None,
    timezone: str | None = None,
    gaps: str | None = None,
) -> SelfSchedule:
    """Study a unit that cannot move prices. The options are `gridgavel self-schedule`'s.

    `prices` is a table's file, a data frame, a series, a list of numbers, or a list of such, one for each
    scenario. `unit` is a file or a dict. `vary` names the bid parameters to move: all by default, and none if
    it is empty.
    """
    given = {"period_hours": period_hours, "points": points, "volatility": volatility, "draws": draws}
    options = parse(_Options, {**given, "seed": seed})
    document = load_document(PAPERS_UNIT if unit is None else unit, overrides)
    with document.blame():
        taker = parse(PriceTaker, _with_exact_hours(document.data))
    if prices is None:
        series = made_up_week(options.period_hours)
        volatility = _MADE_UP_VOLATILITY if volatility is None else volatility
    elif isinstance(prices, str | PathLike) or is_frame(prices):
        reading = {"column": column, "zone": zone, "timezone": timezone, "gaps": gaps}
        source = SeriesFile.from_flags(prices, sheet=sheet, decimal=decimal, dates=dates, **reading)
        series = read_price_table(source, options.period_hours)
    else:
        series = from_numbers(prices, options.period_hours)
    hours, periods = series.period_hours, series.energy.shape[1]
    with document.blame(), within("costs"):
        taker.costs.require_whole_days("the unit", max(round(24 / hours), 1), periods)
    if scenario is not None and scenario not in series.names:
        raise InputError(f"{series.source}: {unknown('scenario', scenario, series.names)}")
    has_several = len(series.names) > 1
    if has_several and volatility:
        raise InputError(
            f"{series.source} has scenarios of its own; --volatility draws them about one series"
        )

    shown = series.names.index(scenario) if scenario else 0
    energy, reserve = series.energy[shown], None if series.reserve is None else series.reserve[shown]
    sensitivities = []
    for each in _chosen(bid_parameters(taker.unit, taker.costs, len(energy), reserve is not None), vary):
        values = np.union1d(np.linspace(each.low, each.high, options.points).round(9), each.at_cost).tolist()
        profits = tuple(taker.outcome(each.offer(value), hours, energy, reserve).profit for value in values)
        sensitivities.append(Sensitivity(each.name, each.measure, each.at_cost, tuple(values), profits))
    scenarios = shaken(series, volatility, options.draws, options.seed) if volatility else series
    return SelfSchedule(
        unit=taker.unit.id,
        source=series.source,
        scenario=series.names[shown] if has_several else None,
        understood=series.understood,
        notes=series.notes,
        period_hours=hours,
        prices=tuple(energy.tolist()),
        schedule=taker.outcome(taker.costs, hours, energy, reserve),
        sensitivities=tuple(sensitivities),
        spread=_spread(taker, scenarios, hours, volatility or None) if len(scenarios.names) > 1 else None,
    )


def _with_exact_hours(data: dict[str, Any]) -> dict[str, Any]:
    if not (isinstance(data.get("unit"), dict) and "costs" in data):
        return data
    unit = with_exact_hours(data["unit"])
    return data | {"unit": unit, "costs": with_exact_hours({"cost": data["costs"]})["cost"]}


def _chosen(parameters: list[BidParameter], names: Sequence[str] | str | None) -> list[BidParameter]:
    if names is None:
        return parameters
    known = {each.name: each for each in parameters}
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in known:
            raise InputError(f"--vary: {unknown('bid parameter', name, known)}")
    return [known[name] for name in dict.fromkeys(names)]


def _spread(taker: PriceTaker, scenarios: PriceScenarios, hours: float, volatility: float | None) -> Spread:
    energy, reserve = scenarios.energy, scenarios.reserve
    profits = [
        taker.outcome(taker.costs, hours, energy[row], None if reserve is None else reserve[row]).profit
        for row in range(len(energy))
    ]
    mean_reserve = None if reserve is None else reserve.mean(axis=0)
    return Spread(
        volatility=volatility,
        profits=dict(zip(scenarios.names, profits, strict=True)),
        mean=float(np.mean(profits)),
        deviation=float(np.std(profits)),
        percentiles={share: float(np.percentile(profits, share)) for share in (0, 5, 50, 95, 100)},
        at_mean_prices=taker.outcome(taker.costs, hours, energy.mean(axis=0), mean_reserve).profit,
    )
