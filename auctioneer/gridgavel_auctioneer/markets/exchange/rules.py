"""What a study sets for the exchange, and what it registers about a seat."""

import datetime
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS, Rules
from gridgavel_shared.assets.days import Day, horizon_fault, local_day
from gridgavel_shared.assets.periods import MAX_PERIODS, AmountSeries, Series
from gridgavel_shared.errors import Place
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, refuse_duplicates, unknown

MAX_ZONES = 100
MAX_PLACES = 10_000
"""Zones times periods, in one day."""
MAX_DAYS = 36_600


class DemandLine(Settings):
    """Buyers pay `intercept - slope * MW`."""

    intercept: Series
    """The price at which nothing is bought."""
    slope: Number = Field(gt=0)
    """The fall in price for each MW."""


class Zone(Settings):
    """A bidding zone. A bare name is short for its `id`."""

    id: Name
    """Unique among the zones."""
    demand: AmountSeries | DemandLine | None = None
    """The study's own: MW that are bid at the price cap, or a line."""
    net_import: Series = 0
    """MW that come in from outside at any price, or if negative, go out. They count for no welfare."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, data: Any) -> Any:
        return {"id": data} if isinstance(data, str | int) else data


class Border(Settings):
    """One direction between two zones. `from` and `to` are short for the first two keys."""

    from_zone: Name
    """The zone that exports."""
    to_zone: Name
    """The zone that imports."""
    capacity: Series
    """MW. A negative one forces a flow the other way. A direction that is not listed has 0."""


class ExchangeRules(Rules):
    """A day-ahead auction that couples zones."""

    kind: Literal["exchange"]
    """Chooses this market."""
    zones: tuple[Zone, ...] = Field(default=(Zone(id="market"),), min_length=1, max_length=MAX_ZONES)
    """By default one, `market`."""
    borders: tuple[Border, ...] = ()
    """A row for each direction."""
    days: Lots = Field(default=1, ge=1, le=MAX_DAYS)
    """Each is one round."""
    start: (
        Annotated[datetime.date, Field(ge=datetime.date(1970, 1, 1), le=datetime.date(2999, 1, 1))] | None
    ) = None
    """The first day of delivery. With it, days are local, and have 23 or 25 hours where the clocks change."""
    timezone: str = "Europe/Berlin"
    """Of dated days."""
    period_minutes: Literal[60, 30, 15] = 60
    """The length of a period."""
    periods: Lots | None = Field(default=None, ge=1, le=MAX_PERIODS)
    """In each day, where there is no `start`. By default, those of 24 hours."""
    price_floor: Number = -500
    """The lowest price of an order, and of a zone."""
    price_cap: Number = 4000
    """The highest."""
    publish_curves: bool = True
    """Whether everyone is told the summed curves, beside prices and flows."""
    round_seconds: Number = Field(default=120, gt=0, le=MAX_ROUND_SECONDS)
    """Seconds that a day waits for bids."""
    time_limit: Number | None = Field(default=300, gt=0)
    """Seconds for choosing a day's blocks and complex orders. Then the best valid outcome so far counts."""

    @field_validator("borders", mode="before")
    @classmethod
    def _with_short_keys(cls, borders: Any) -> Any:
        def spelled(border: Any) -> Any:
            keys = {"from": "from_zone", "to": "to_zone"}
            return (
                {keys.get(key, key): value for key, value in border.items()}
                if isinstance(border, dict)
                else border
            )

        return list(map(spelled, borders)) if isinstance(borders, list | tuple) else borders

    @field_validator("start", mode="before")
    @classmethod
    def _is_no_number(cls, start: Any) -> Any:
        if isinstance(start, int | float) or (isinstance(start, str) and start.isdecimal()):
            raise ValueError(f"should be a day such as 2025-06-21, not {start!r}")
        return start

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name[:60]!r} is not a time zone such as Europe/Madrid") from None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse_duplicates("zone", (zone.id for zone in self.zones), "zones")
        if self.start and self.periods:
            raise Mistake(
                "is for days with no date; with start, the clock gives each day's periods", "periods"
            )
        if self.price_floor >= self.price_cap:
            raise Mistake(f"should be above the price floor, {self.price_floor:g}", "price_cap")
        if len(self.zones) * self.day(1).day_periods > MAX_PLACES:
            raise Mistake(f"times the periods of a day are over the limit of {MAX_PLACES:,}", "zones")
        self._check_borders()
        for place, series in self._series():
            if fault := self.series_fault(series):
                raise Mistake(fault, *place)
        return self

    def _check_borders(self) -> None:
        seen = set()
        for at, border in enumerate(self.borders):
            for key, zone in (("from_zone", border.from_zone), ("to_zone", border.to_zone)):
                if zone not in self.zone_numbers:
                    raise Mistake(unknown("zone", zone, self.zone_numbers), "borders", at, key)
            if border.from_zone == border.to_zone:
                raise Mistake(f"joins {border.to_zone!r} to itself", "borders", at)
            if (pair := (border.from_zone, border.to_zone)) in seen:
                raise Mistake(f"from {pair[0]!r} to {pair[1]!r} is given again; keep one", "borders", at)
            seen.add(pair)

    def _series(self) -> Iterator[tuple[Place, float | tuple[float, ...]]]:
        for at, zone in enumerate(self.zones):
            demand = zone.demand.intercept if isinstance(zone.demand, DemandLine) else zone.demand or 0
            yield ("zones", at, "demand"), demand
            yield ("zones", at, "net_import"), zone.net_import
        for at, border in enumerate(self.borders):
            yield ("borders", at, "capacity"), border.capacity

    def series_fault(self, series: float | tuple[float, ...]) -> str | None:
        """Why a list does not fit the days."""
        if not isinstance(series, tuple):
            return None
        return horizon_fault(len(series), self.day(1).day_periods, *self._horizon)

    @cached_property
    def _horizon(self) -> tuple[int, bool]:
        """Its periods, and whether the clocks change in it."""
        last = self.day(self.days)
        changes = self.start is not None and any(
            self.day(day + 1).clock_periods for day in range(min(self.days, 366))
        )
        return last.first_period + last.periods, changes

    @cached_property
    def zone_numbers(self) -> dict[str, int]:
        return {zone.id: number for number, zone in enumerate(self.zones)}

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    def day(self, number: int) -> Day:
        """Counted from 1."""
        if self.start:
            return local_day(self.start, number - 1, self.timezone, self.period_minutes)
        periods = self.periods or 24 * 60 // self.period_minutes
        return Day(None, periods, (number - 1) * periods, periods)


class ExchangeTerms(Settings):
    """What the exchange registers about a seat."""

    zone: Name | None = None
    """The only zone in which it may bid. By default it may bid in any."""
    capacity: AmountSeries | None = None
    """The most MW that it may offer to sell in a period. Of an exclusive group, the largest block counts."""
