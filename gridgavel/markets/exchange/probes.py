"""Awkward days of the exchange."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from pydantic import JsonValue

from gridgavel.markets.plain.probes import PlainProbes, Probe, ProbeAuction, ProbeSpec
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules
from gridgavel_auctioneer.spec import SeatSpec
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Bid, JsonObject
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement, ExchangeBid, Side, StepOrders
from gridgavel_shared.settings import parse

_RIVAL_MW = 10**6
_ZONES: list[JsonValue] = [
    {"id": "north", "demand": 50, "net_import": 10},
    {"id": "south", "demand": {"intercept": 90, "slope": 0.5}},
    {"id": "island 2"},
]
_BORDERS: list[JsonValue] = [
    {"from": "north", "to": "south", "capacity": 30},
    {"from": "south", "to": "north", "capacity": 12.5},
]
_PLANTS: list[JsonValue] = [
    {"id": "coal", "capacity": 40, "cost": 25, "whole": True},
    {"id": "gas", "capacity": 30, "cost": 45, "min_output": 10, "fixed_cost": 500},
]


class ExchangeProbes(PlainProbes):
    """One rival stands in for all the others. It sets the prices, and lets any forced flow balance."""

    sample = ProbeSpec(
        {"kind": "exchange", "periods": 4, "zones": [{"id": "market", "demand": 80}]},
        SeatSpec(id="guest", terms={"capacity": 100}, brief={"cost": 35}),
    )
    is_in_first_release = False

    def short_auction(self) -> ProbeSpec:
        return _with_rival(self.setting, self._most_days())

    def rival_bids(self, auction: ProbeAuction) -> dict[str, Bid]:
        return _rival_at(auction, 50)

    def awkward(self) -> Iterator[Probe]:
        rules = parse(ExchangeRules, self.setting.rules)
        if self._most_days() > 1:
            yield "a later day with no earlier one", _second_day(self.setting, 50)
            floor = min(rules.price_floor, -100)
            yield "negative prices", _second_day(self.setting.with_rules(price_floor=floor), -20)
        yield "no capacity", ProbeAuction(self.setting.with_terms(capacity=0))
        first_year = map(rules.day, range(1, min(rules.days, 366) + 1))
        for periods, date in {day.periods: day.date for day in first_year if day.clock_periods}.items():
            changing = self.setting.with_rules(start=str(date), days=1)
            yield f"a clock change, with {periods} periods", ProbeAuction(changing)

    def unfamiliar(self) -> Iterator[Probe]:
        yield from super().unfamiliar()
        spec = self.setting
        for name, eve, minutes in (
            ("23 hours, after a day of 24", "2025-03-29", 60),
            ("25 hours, after a day of 24", "2025-10-25", 60),
            ("100 quarter-hours, after a day of 96", "2025-10-25", 15),
        ):
            yield name, _second_day(spec.with_rules(periods=None, start=eve, period_minutes=minutes), 50)
        coupled = spec.with_rules(zones=_ZONES, borders=_BORDERS)
        yield "several zones, with a seat in one", _second_day(coupled.with_terms(zone="south"), 50)
        by_zone: JsonObject = {"cost": {"north": [[60, 35]], "south": [[40, 42]]}}
        yield "several zones, with a seat that must name them", _second_day(coupled.with_brief(by_zone), 50)
        yield "a capacity for each period", ProbeAuction(spec.with_terms(capacity=[100, 0, 37.5, 60]))
        yield (
            "no limit on capacity",
            ProbeAuction(spec.with_terms(capacity=None).with_brief({"cost": [[100, 35]]})),
        )
        yield "a low price cap", ProbeAuction(spec.with_rules(price_floor=0, price_cap=30))
        yield "no published curves", _second_day(spec.with_rules(publish_curves=False), 50)
        yield (
            "plants and values",
            ProbeAuction(spec.with_brief({"cost": 35, "plants": _PLANTS, "values": [[20, 30]]})),
        )

    def _most_days(self) -> int:
        """A study of one day may have lists that fit no second one."""
        try:
            ProbeAuction(self.setting.with_rules(days=2))
        except InputError:
            return 1
        return 2


def _with_rival(spec: ProbeSpec, days: int) -> ProbeSpec:
    return replace(spec, rivals=(SeatSpec(id=spec.rival_id),)).with_rules(days=days)


def _rival_at(auction: ProbeAuction, price: float) -> dict[str, Bid]:
    """The rival buys and sells all that it is asked to at this price, or the nearest that is allowed."""
    told = parse(ExchangeAnnouncement, auction.announcement())
    periods, price = tuple(range(1, told.periods + 1)), min(max(price, told.price_floor), told.price_cap)
    prices, sides = (price,) * told.periods, get_args(Side)
    steps = (
        StepOrders(zone=zone, side=side, period=periods, price=prices, quantity=(_RIVAL_MW,) * told.periods)
        for zone in told.zones
        for side in sides
    )
    (rival,) = set(auction.simulated.active) - {auction.seat}
    return {rival: ExchangeBid(steps=tuple(steps))}


def _second_day(spec: ProbeSpec, price: float) -> ProbeAuction:
    """After a day that cleared at this price, on which the seat offered half its capacity."""
    auction = ProbeAuction(_with_rival(spec, days=2))
    told = parse(ExchangeAnnouncement, auction.announcement())
    own = StepOrders(
        zone=told.zone or told.zones[0],
        period=tuple(range(1, told.periods + 1)),
        price=(told.price_floor,) * told.periods,
        quantity=tuple(min(mw, _RIVAL_MW) / 2 for mw in told.capacity or (100,) * told.periods),
    )
    return auction.close(_rival_at(auction, price) | {auction.seat: ExchangeBid(steps=(own,))})
