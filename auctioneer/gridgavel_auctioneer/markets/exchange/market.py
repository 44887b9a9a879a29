"""The exchange as a state machine for the round loop. A round is a day."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from operator import mul
from statistics import fmean
from typing import NamedTuple

from gridgavel_auctioneer.markets.auditing import Auditor
from gridgavel_auctioneer.markets.exchange import bidding, closing, explanation
from gridgavel_auctioneer.markets.exchange.day_orders import borders_on
from gridgavel_auctioneer.markets.exchange.outcome import BlockResult, ExchangeOutcome, ExchangeResult, Ranges
from gridgavel_auctioneer.markets.exchange.rules import DemandLine, ExchangeRules, ExchangeTerms, Zone
from gridgavel_auctioneer.markets.exchange.summed_curves import summed_curves
from gridgavel_auctioneer.markets.market import ClosedRound, Finding, IllegalBid, Market
from gridgavel_shared.assets.days import Day, on_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.history import History
from gridgavel_shared.protocol.envelope import Award, JsonObject, ProductResult, Result
from gridgavel_shared.protocol.exchange import (
    ByZone,
    Capacity,
    ExchangeAnnouncement,
    ExchangeBid,
    ExchangeNews,
    ExchangeView,
    Flow,
    PublishedDay,
    Side,
    ZoneDemand,
)
from gridgavel_shared.settings import unknown
from gridgavel_shared.solver import Solver

ClosedDay = ClosedRound[ExchangeBid, ExchangeOutcome]
_NO_ORDERS = ExchangeBid()
_DIGITS = 6


class _DaySummary(NamedTuple):
    prices: ByZone
    price_ranges: Ranges
    flows: tuple[Flow, ...]
    congestion_rent: float
    welfare: float
    gap: float


@dataclass(frozen=True)
class ExchangeState:
    number: int
    day: Day
    last: ClosedDay | None = None
    days: History[_DaySummary] = field(default_factory=History)
    totals: Mapping[tuple[str, str, Side], tuple[float, float]] = field(default_factory=dict)
    """The MWh and the payment so far, by seat, zone and side."""


class ExchangeMarket(Market[ExchangeRules, ExchangeTerms, ExchangeState, ExchangeBid, ExchangeOutcome]):
    rules_model = ExchangeRules
    terms_model = ExchangeTerms
    announcement_model = ExchangeAnnouncement
    bid_model = ExchangeBid
    outcome_model = ExchangeOutcome
    running_totals = ("awards",)

    def __init__(self, rules: ExchangeRules, seats: Mapping[str, ExchangeTerms], seed: int) -> None:
        super().__init__(rules, seats, seed)
        for position, terms in enumerate(seats.values()):
            if terms.zone is not None and terms.zone not in rules.zone_numbers:
                raise InputError(unknown("zone", terms.zone, rules.zone_numbers), ("seats", position, "zone"))
            if fault := rules.series_fault(terms.capacity or 0):
                raise InputError(fault, ("seats", position, "capacity"))
        capacities = [
            each.capacity if isinstance(each.capacity, tuple) else (each.capacity,) for each in rules.borders
        ]
        if min(chain(*capacities), default=0) < 0:
            for number in range(1, rules.days + 1 if max(map(len, capacities)) > 1 else 2):
                borders_on(rules, rules.day(number))

    def open(self) -> ExchangeState:
        return ExchangeState(1, self.rules.day(1))

    def explain(self, seat: str) -> Iterable[str]:
        return explanation.explain(self.rules, self.seats[seat])

    def announce_to_all(self, state: ExchangeState) -> ExchangeNews:
        rules, day = self.rules, state.day
        return ExchangeNews(
            day=state.number,
            days=rules.days,
            **day._asdict(),
            period_hours=rules.period_hours,
            zones=tuple(rules.zone_numbers),
            borders=tuple(
                Capacity(from_zone=each.from_zone, to_zone=each.to_zone, capacity=on_day(each.capacity, day))
                for each in rules.borders
            ),
            demand={zone.id: _demand(zone, day) for zone in rules.zones if zone.demand is not None},
            net_imports={zone.id: on_day(zone.net_import, day) for zone in rules.zones if zone.net_import},
            price_floor=rules.price_floor,
            price_cap=rules.price_cap,
            seats=len(self.seats),
            last_day=self._published(state.last) if state.last else None,
        )

    def _published(self, last: ClosedDay) -> PublishedDay:
        outcome = last.outcome
        curves = (
            summed_curves(self.rules, self.seats, last.bids, outcome) if self.rules.publish_curves else ()
        )
        return PublishedDay(day=outcome.day, prices=outcome.prices, flows=outcome.flows, curves=tuple(curves))

    def announce(self, state: ExchangeState, seat: str) -> ExchangeView:
        terms, last = self.seats[seat], state.last
        return ExchangeView(
            zone=bidding.own_zone(self.rules, terms),
            capacity=None if terms.capacity is None else on_day(terms.capacity, state.day),
            last_bid=last.bids[seat] if last else None,
            last_fills=last.outcome.fills[seat] if last else None,
            default_bid=self.default_bid(state, seat),
        )

    def without_past(self, seat: str, rounds_held: int) -> JsonObject:
        return (
            {} if rounds_held else {"last_bid": None, "last_fills": None, "default_bid": _NO_ORDERS.to_json()}
        )

    def check_bid_size(self, state: ExchangeState, seat: str, body: JsonObject) -> None:
        bidding.check_size(state.day, body)

    def validate(self, state: ExchangeState, seat: str, bid: ExchangeBid) -> None:
        bidding.validate(self.rules, self.seats[seat], state.day, bid)

    def default_bid(self, state: ExchangeState, seat: str) -> ExchangeBid:
        if self.rules.on_silence == "repeat" and state.last:
            with suppress(IllegalBid):  # today may have fewer periods, or less capacity
                self.validate(state, seat, yesterday := state.last.bids[seat])
                return yesterday
        return _NO_ORDERS

    def close(self, state: ExchangeState, bids: Mapping[str, ExchangeBid], solver: Solver) -> ExchangeOutcome:
        return closing.close(self.rules, self.seats, state.number, bids, solver)

    def advance(self, state: ExchangeState, closed: ClosedDay) -> ExchangeState:
        outcome, totals, hours = closed.outcome, dict(state.totals), self.rules.period_hours
        for seat, fills in outcome.fills.items():
            sides: dict[Side, ByZone] = {"sell": fills.sold, "buy": fills.bought}
            for side, by_zone in sides.items():
                for zone, mw in by_zone.items():
                    energy, paid = totals.get((seat, zone, side), (0.0, 0.0))
                    money = math.fsum(map(mul, mw, outcome.exact_prices[zone]))
                    totals[seat, zone, side] = energy + hours * math.fsum(mw), paid + hours * money
        summary = _DaySummary(*(getattr(outcome, name) for name in _DaySummary._fields))
        return ExchangeState(
            state.number + 1, self.rules.day(state.number + 1), closed, state.days.plus(summary), totals
        )

    def result(self, state: ExchangeState) -> ExchangeResult | None:
        if state.number <= self.rules.days or state.last is None:
            return None
        days, zones, fills = list(state.days), self.rules.zone_numbers, state.last.outcome.fills
        prices = {zone: tuple(chain(*(day.prices[zone] for day in days))) for zone in zones}
        awards = tuple(
            Award(
                seat=seat, product=zone, side=side, quantity=round(mwh, _DIGITS), payment=round(paid, _DIGITS)
            )
            for (seat, zone, side), (mwh, paid) in sorted(state.totals.items())
        )
        sold = {
            zone: sum(a.quantity for a in awards if (a.product, a.side) == (zone, "sell")) for zone in zones
        }
        return ExchangeResult(
            status="finished",
            rounds=self.rules.days,
            products=tuple(
                ProductResult(
                    id=zone, price=round(fmean(prices[zone]), _DIGITS), quantity=round(sold[zone], _DIGITS)
                )
                for zone in zones
            ),
            awards=awards,
            zonal_prices=prices,
            price_ranges={zone: tuple(chain(*(day.price_ranges[zone] for day in days))) for zone in zones},
            flows=tuple(
                flows[0].model_copy(update={"flow": tuple(chain(*(each.flow for each in flows)))})
                for flows in zip(*(day.flows for day in days), strict=True)
            ),
            congestion_rent=round(math.fsum(day.congestion_rent for day in days), _DIGITS),
            welfare=round(math.fsum(day.welfare for day in days), _DIGITS),
            gap=max(day.gap for day in days),
            blocks=tuple(
                BlockResult(seat=seat, **vars(each)) for seat in fills for each in fills[seat].blocks
            ),
            complex_orders=tuple(
                BlockResult(seat=seat, **vars(each)) for seat in fills for each in fills[seat].complex_orders
            ),
        )

    def final_round(self, state: ExchangeState, seat: str) -> JsonObject:
        assert state.last
        return {
            "last_day": self._published(state.last).to_json(),
            "last_bid": state.last.bids[seat].to_json(),
            "last_fills": state.last.outcome.fills[seat].to_json(),
        }

    def audit(self, rounds: Sequence[ClosedDay], result: Result | None) -> list[Finding]:
        return self.begin_audit().audit(rounds, result)

    def begin_audit(self) -> Auditor:
        from gridgavel_auctioneer.markets.exchange.audit import ExchangeAuditor

        return ExchangeAuditor(self.rules, self.seats)


def _demand(zone: Zone, day: Day) -> ZoneDemand:
    if isinstance(zone.demand, DemandLine):
        return ZoneDemand(intercept=on_day(zone.demand.intercept, day), slope=zone.demand.slope)
    return ZoneDemand(fixed=on_day(zone.demand or 0, day))
