"""The `cost` bidder on the exchange: all capacity at its true cost, and purchases at their value."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from gridgavel_bidder.strategies.briefs import BriefedCosts
from gridgavel_bidder.strategies.exchange.true_costs import ExchangeCosts, ExchangePlant, by_zone
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_bidder.strategy import ExchangeStrategy
from gridgavel_shared.assets.curves import MW_TOLERANCE, Blocks, first
from gridgavel_shared.assets.days import on_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.exchange import (
    MAX_MW,
    BlockOrder,
    ComplexOrder,
    ExchangeAnnouncement,
    ExchangeBid,
    Side,
    StepOrders,
)

CostsT = TypeVar("CostsT", bound=ExchangeCosts)
_NO_MARKUP = PriceMarkup.model_construct()


class CostBased(ExchangeStrategy[CostsT]):
    """A strategy that starts from its seat's true costs and values."""

    _made: tuple[object, ExchangeBid] | None = None

    def __init__(self, params: CostsT, seed: int = 0) -> None:
        super().__init__(params, seed)
        self.own_costs: BriefedCosts[ExchangeCosts] = BriefedCosts(ExchangeCosts, params)

    def true_costs(self, opening: ExchangeAnnouncement) -> JsonObject | None:
        stated = self.own_costs(opening).model_dump(mode="json", exclude_defaults=True)
        if opening.capacity is not None:
            stated.pop("quantity", None)  # it only withholds
        return stated if stated.keys() - {"quantity"} else None

    def check(self, announcement: ExchangeAnnouncement) -> None:
        costs, own = self.own_costs(announcement), announcement.zone
        if costs.cost is None and costs.values is None and costs.plants is None:
            cause = "is required, here or in the seat's brief: a price, or blocks [MW, price]"
            raise InputError(f"{cause}; a seat may have values or plants instead", ("cost",))
        costs.check_zones(announcement)
        for zone, cost in by_zone(costs.cost, own).items():
            is_limited = announcement.capacity is not None or zone in by_zone(costs.quantity, own)
            if not (is_limited or isinstance(cost, tuple)):
                cause = f"does not say how much to offer in {zone!r}; give the seat a capacity"
                raise InputError(f"{cause}, or write blocks [MW, price]", ("cost",))

    def offer(
        self, told: ExchangeAnnouncement, markup: PriceMarkup = _NO_MARKUP, withhold: float = 0
    ) -> ExchangeBid:
        """Offer all at its cost with this mark-up. A day like the last gets the same bid."""
        costs = self.own_costs(told)
        day = (
            told.periods,
            told.period_hours,
            told.capacity,
            [on_day(each, told) for _, each in costs.series()],
        )
        situation = day, told.zone, told.zones, told.price_floor, told.price_cap, costs, markup, withhold
        if self._made is None or self._made[0] != situation:
            self.check(told)
            self._made = situation, _DayOffer(told, markup, withhold).bid(costs)
        return self._made[1]


class Cost(CostBased[ExchangeCosts]):
    params_model = ExchangeCosts

    def bid(self, announcement: ExchangeAnnouncement) -> ExchangeBid:
        return self.offer(announcement)


class _DayOffer:
    """Writes one day's orders. The seat's capacity goes to its plants in their order, then to its steps."""

    def __init__(self, told: ExchangeAnnouncement, markup: PriceMarkup, withhold: float) -> None:
        self._told, self._markup, self._kept = told, markup, 1 - withhold
        self._room = list(told.capacity or on_day(math.inf, told))

    def bid(self, costs: ExchangeCosts) -> ExchangeBid:
        plants = [self._plant(plant) for plant in costs.plants or ()]
        return ExchangeBid(
            steps=tuple(each for each in (*self._sales(costs), *self._purchases(costs)) if each.period),
            blocks=tuple(each for each in plants if isinstance(each, BlockOrder)),
            complex_orders=tuple(each for each in plants if isinstance(each, ComplexOrder)),
        )

    def _ask(self, cost: float) -> float:
        """A mark-up stops at the cap, but a cost above the cap stays there, and is not offered."""
        return min(self._markup.of(cost, self._told.price_floor), max(self._told.price_cap, cost))

    def _plant(self, plant: ExchangePlant) -> BlockOrder | ComplexOrder | None:
        told, (least, most) = self._told, plant.limits(self._told)
        if not self._kept or any(
            mw > room + MW_TOLERANCE for mw, room in zip(least, self._room, strict=True)
        ):
            return None
        offered = tuple(
            min(max(low, high * self._kept), room, MAX_MW)
            for low, high, room in zip(least, most, self._room, strict=True)
        )
        if not (energy := told.period_hours * sum(offered)):
            return None
        price = self._ask(plant.cost + plant.whole * plant.fixed_cost / energy)
        if price > told.price_cap:
            return None
        self._room = [room - mw for room, mw in zip(self._room, offered, strict=True)]
        if plant.whole:
            return BlockOrder(id=plant.id, zone=plant.zone, price=price, quantity=offered)
        return ComplexOrder(
            **vars(_step_orders(plant.zone, "sell", [((mw, price),) for mw in offered])),
            id=plant.id,
            fixed_term=plant.fixed_cost,
            min_volume=tuple(map(min, least, offered)) if any(least) else (),
        )

    def _sales(self, costs: ExchangeCosts) -> Iterator[StepOrders]:
        told = self._told
        steps = costs.steps(told.zone, told.capacity, told)
        most = {zone: costs.most(zone, told.zone, told) for zone in steps}
        offered: dict[str, list[list[tuple[float, float]]]] = {
            zone: [[] for _ in self._room] for zone in steps
        }
        for period, room in enumerate(self._room):
            merit_order = sorted(
                (cost, zone, mw)
                for zone in steps
                for mw, cost in first(steps[zone][period], most[zone][period])
            )
            left = self._kept * min(room, sum(mw for _, _, mw in merit_order))
            for cost, zone, mw in merit_order:
                if (price := self._ask(cost)) <= told.price_cap:
                    offered[zone][period].append((min(mw, left), price))
                left -= min(mw, left)
        for zone, blocks in offered.items():
            yield _step_orders(zone, "sell", [tuple(each) for each in blocks])

    def _purchases(self, costs: ExchangeCosts) -> Iterator[StepOrders]:
        told = self._told
        for zone, values in by_zone(costs.values, told.zone).items():
            wanted = tuple(
                (mw, min(value, told.price_cap)) for mw, value in values if value >= told.price_floor
            )
            yield _step_orders(zone, "buy", [wanted] * told.periods)


def _step_orders(zone: str | None, side: Side, by_period: Sequence[Blocks]) -> StepOrders:
    steps = [
        (period, price, min(mw, MAX_MW))
        for period, blocks in enumerate(by_period, 1)
        for mw, price in blocks
        if mw > MW_TOLERANCE
    ]
    periods, prices, quantities = zip(*steps, strict=True) if steps else ((), (), ())
    return StepOrders(zone=zone, side=side, period=periods, price=prices, quantity=quantities)
