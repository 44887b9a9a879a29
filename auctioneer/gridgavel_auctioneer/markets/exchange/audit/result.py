"""Whether the result is the sum of the days."""

from itertools import chain

import numpy as np

from gridgavel_auctioneer.markets.audit_arrays import MONEY, POWER, PRICE, ArrayChecks, RowNames, floats
from gridgavel_auctioneer.markets.exchange.audit.stored_day import StoredDay
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome, ExchangeResult
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules
from gridgavel_shared.protocol.exchange import Side

_SIDES: tuple[Side, Side] = ("sell", "buy")


class ResultTotals:
    def __init__(self, rules: ExchangeRules, seats: list[str]) -> None:
        self._rules, self._seats = rules, seats
        self._days: list[ExchangeOutcome] = []
        self._energy, self._money = np.zeros((2, len(_SIDES), len(seats), len(rules.zones)))

    def add(self, day: StoredDay) -> None:
        energy = self._rules.period_hours * day.schedules()[:, :-1]
        self._energy += energy.sum(axis=-1)
        self._money += (energy * day.prices).sum(axis=-1)
        self._fills = day.outcome.fills
        self._days.append(
            day.outcome.model_copy(update={"fills": {}, "exact_prices": {}, "served": {}, "sold": {}})
        )

    def check(self, checks: ArrayChecks, result: ExchangeResult) -> None:
        days, zones = self._days, list(self._rules.zone_numbers)
        checks.expect("result", "the ending", (result.status, result.rounds), ("finished", len(days)))
        checks.expect("result", "the gap", result.gap, max(day.gap for day in days))
        for key in ("welfare", "congestion_rent"):
            checks.equal(
                "result", None, key, getattr(result, key), sum(getattr(day, key) for day in days), MONEY
            )
        prices = {zone: tuple(chain(*(day.prices[zone] for day in days))) for zone in zones}
        ranges = {zone: tuple(chain(*(day.price_ranges[zone] for day in days))) for zone in zones}
        flows: dict[tuple[str, str], list[float]] = {}
        for each in chain(*(day.flows for day in days)):
            flows.setdefault((each.from_zone, each.to_zone), []).extend(each.flow)
        for key, is_same in (
            ("zonal_prices", result.zonal_prices == prices),
            ("price_ranges", result.price_ranges == ranges),
            (
                "flows",
                [((e.from_zone, e.to_zone), list(e.flow)) for e in result.flows] == list(flows.items()),
            ),
        ):
            checks.require(is_same, "result", f"its {key} are not those of the days")
        for key in ("blocks", "complex_orders"):
            stored = [(e.seat, e.id, e.ratio, e.status, e.forgone) for e in getattr(result, key)]
            due = [
                (seat, e.id, e.ratio, e.status, e.forgone)
                for seat, own in self._fills.items()
                for e in getattr(own, key)
            ]
            checks.require(
                sorted(stored) == sorted(due), "result", f"its {key} are not those of the last day"
            )
        if checks.expect("result", "the list of products", [each.id for each in result.products], zones):
            names, products = RowNames("zone", zones), result.products
            means, sold = floats(list(prices.values())).mean(axis=1), self._energy[0].sum(axis=0)
            checks.equal("result", names, "the mean price", floats([e.price for e in products]), means, PRICE)
            checks.equal("result", names, "the quantity", [e.quantity for e in products], sold, POWER)
        self._check_awards(checks, result)

    def _check_awards(self, checks: ArrayChecks, result: ExchangeResult) -> None:
        keys = [
            (side, seat, zone) for side in _SIDES for seat in self._seats for zone in self._rules.zone_numbers
        ]
        awards = {(e.side, e.seat, e.product): (e.quantity, e.payment) for e in result.awards}
        are_known = len(awards) == len(result.awards) and awards.keys() <= set(keys)
        checks.require(are_known, "awards", "an award is repeated, or names an unknown seat or zone")
        energy, money = floats([awards.get(key, (0, 0)) for key in keys]).reshape(-1, 2).T
        names = RowNames("award", [f"{seat} {side}s in {zone}" for side, seat, zone in keys])
        checks.equal("awards", names, "the quantity", energy, self._energy.ravel(), POWER)
        checks.equal("awards", names, "the payment", money, self._money.ravel(), MONEY)
