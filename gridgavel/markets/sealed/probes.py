"""Awkward rounds of the sealed-bid markets."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import JsonValue

from gridgavel.markets.plain.probes import PlainProbes, Probe, ProbeAuction, ProbeSpec
from gridgavel_auctioneer.spec import SeatSpec
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.sealed import Order, SealedAnnouncement, SealedBid
from gridgavel_shared.settings import parse

_DAY: list[JsonValue] = [
    {"id": "reserve", "pricing": "pay_as_bid", "products": [{"id": "block", "hours": "1-2", "demand": 80}]},
    {"id": "spot", "products": [{"id": "h1", "demand": 80}, {"id": "h2", "demand": 120}]},
]


class SealedProbes(PlainProbes):
    sample = ProbeSpec(
        {"kind": "sealed", "products": [{"id": "energy", "demand": 80}]},
        SeatSpec(id="guest", terms={"capacity": 100}, brief={"cost": 35}),
    )

    def short_auction(self) -> ProbeSpec:
        return self.setting.with_rules(days=2)

    def awkward(self) -> Iterator[Probe]:
        short = self.short_auction()
        yield "a later round with no earlier one", _after_a_sale(short, ticks=3000)
        yield "null prices, after a round with no trade", ProbeAuction(short).close({})
        tick = Tick(parse(SealedAnnouncement, ProbeAuction(short).announcement()).tick)
        yield "negative prices", _after_a_sale(short.with_rules(price_floor=tick.price(-(10**6))), ticks=-500)
        yield "no capacity left", ProbeAuction(self.setting.with_terms(capacity=0, down_capacity=0))

    def unfamiliar(self) -> Iterator[Probe]:
        yield from super().unfamiliar()
        spec = self.setting
        day = spec.with_rules(products=[], markets=_DAY)
        yield "several products, some not yet open", ProbeAuction(day)
        yield "capacity that was sold in an earlier market", _after_a_sale(day, ticks=3000)
        yield (
            "markets that share a round and a capacity",
            ProbeAuction(day.with_rules(setting="simultaneous")),
        )
        down = spec.with_rules(
            products=[], markets=[{"id": "down", "direction": "down", "products": spec.rules["products"]}]
        )
        yield "downward reserve", ProbeAuction(down.with_terms(down_capacity=15))
        yield "no limit on capacity", ProbeAuction(spec.with_terms(capacity=None))
        coarse = spec.with_rules(tick=2, quantity_tick=10, price_floor=0, price_cap=30)
        yield "coarse ticks and a low price cap", ProbeAuction(coarse)
        curve = spec.with_rules(products=[{"id": "energy", "demand": {"intercept": 90, "slope": 0.5}}])
        yield "a demand curve", ProbeAuction(curve)
        yield "a two-sided market", ProbeAuction(spec.with_rules(products=[{"id": "energy"}]))


def _after_a_sale(spec: ProbeSpec, ticks: int) -> ProbeAuction:
    """The second round, after the seat offered half its capacity in the first product at this price."""
    rival = SeatSpec(id=spec.rival_id)
    auction = ProbeAuction(replace(spec, rivals=(rival, *spec.rivals[1:])))
    told = parse(SealedAnnouncement, auction.announcement())
    market, step = told.markets[0], Tick(told.quantity_tick)
    product, left = market.products[0], told.capacity_left.get(market.direction)
    capacity = step.count(min(left[hour - 1] for hour in product.hours)) if left else 1000
    price = min(max(Tick(told.tick).price(ticks), told.price_floor), told.price_cap)
    own = Order(product=product.id, price=price, quantity=step.price(capacity // 2))
    # The rival has the product clear at that price: it meets a fixed demand, or else it is the buyer.
    if isinstance(product.demand, float):
        steering = [own.model_copy(update={"quantity": product.demand})]
    else:
        steering = [own.model_copy(update={"side": "buy"})] if market.takes_buy_orders else []
    return auction.close(
        {auction.seat: SealedBid(orders=(own,)), rival.id: SealedBid(orders=tuple(steering))}
    )
