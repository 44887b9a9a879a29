"""Awkward rounds of the descending clock."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import JsonValue

from gridgavel.markets.plain.probes import PlainProbes, Probe, ProbeAuction, ProbeSpec
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.spec import SeatSpec
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid
from gridgavel_shared.protocol.envelope import Bid
from gridgavel_shared.settings import parse

_RIVAL_ROUNDS = 2


class ClockProbes(PlainProbes):
    """One rival steers each auction: a product stays open for as long as it bids more than the demand."""

    sample = ProbeSpec(
        {"kind": "clock", "products": [{"id": "base", "demand": 100, "start_price": 100}], "decrement": 5},
        SeatSpec(id="guest", terms={"eligibility": 60}, brief={"cost": 35}),
    )

    def __init__(self, spec: ProbeSpec) -> None:
        super().__init__(spec)
        self._rules = parse(ClockRules, spec.rules)
        self._tick = Tick(self._rules.tick)
        self._names = [product.id for product in self._rules.products]
        self._lots = parse(ClockTerms, spec.seat.terms).eligibility
        self._rival = spec.rival_id

    def short_auction(self) -> ProbeSpec:
        return self._steered()

    def rival_bids(self, auction: ProbeAuction) -> dict[str, Bid]:
        return {self._rival: self._flood(self._names)} if auction.round <= _RIVAL_ROUNDS else {}

    def awkward(self) -> Iterator[Probe]:
        half, floor = (self._lots + 1) // 2, self._rules.price_floor
        yield "a later round with no earlier one", self._second_round(self._steered(), self._lots)
        yield "reduced eligibility", self._second_round(self._steered(), half)
        highest = max(self._tick.count(product.start_price) for product in self._rules.products)
        plunge = self._tick.price(max(1, highest - self._tick.count(floor)))
        exits = self._steered().with_rules(exit_prices=True, decrement=plunge)
        yield "exit prices, after a fall to the floor", self._second_round(exits, self._lots)
        disclosed = self._steered().with_rules(disclose="supply", publish=["demand", "reserve_price"])
        yield "disclosed supply and demand", self._second_round(disclosed, self._lots)
        negative = self._steered(self._tick.price(-500)).with_rules(price_floor=self._tick.price(-1000))
        yield "negative prices", self._second_round(negative, self._lots)
        yield from self._restricted_lots()
        sealed = self._steered().with_rules(sealed_round={"lots": 0}, exit_prices=True)
        held = {self.setting.seat.id: self._holding(self._lots)}
        yield "the sealed round", self._second_round(sealed, self._lots).close(held)
        yield "zero eligibility, with kept lots", self._withdrawn(sealed)

    def unfamiliar(self) -> Iterator[Probe]:
        yield from super().unfamiliar()
        products: list[JsonValue] = [
            {"id": "2030 base", "demand": 100, "start_price": 90},
            {"id": "pointe d'été", "demand": 40, "start_price": 120.55},
            {"id": "7", "demand": 60, "start_price": 100},
        ]
        several = self.setting.with_rules(products=products)
        yield "several products", ProbeAuction(several)
        yield "a single lot for several products", ProbeAuction(several.with_terms(eligibility=1))
        yield from ClockProbes(several)._restricted_lots()

    def _restricted_lots(self) -> Iterator[Probe]:
        """The first product closes with the seat's lots in it, while the others stay open."""
        if len(self._names) == 1:
            return  # when the only product closes, the clock stops
        low = self._above_floor(100)
        for name, start in (("restricted lots", None), ("restricted lots, at prices near the floor", low)):
            own = self._holding((self._lots + 1) // 2, rest=self._lots // 2)
            bids = {self.setting.seat.id: own, self._rival: self._flood(self._names[1:])}
            yield name, ProbeAuction(self._steered(start)).close(bids)

    def _withdrawn(self, spec: ProbeSpec) -> ProbeAuction:
        """The seat leaves, and its lots are kept: the one way in which a seat with none is still asked."""
        auction = self._second_round(spec, self._lots)
        product = parse(ClockAnnouncement, auction.announcement()).products[0]
        leaving = ClockBid(lots=self._holding(0).lots, exit_prices={product.id: product.price})
        return auction.close({auction.seat: leaving})

    def _second_round(self, spec: ProbeSpec, lots: int) -> ProbeAuction:
        bids = {spec.seat.id: self._holding(lots), self._rival: self._flood(self._names)}
        return ProbeAuction(spec).close(bids)

    def _steered(self, start_price: float | None = None) -> ProbeSpec:
        """Each demand is what the seat could meet alone, and no reserve price or margin is in the way."""
        products: list[JsonValue] = []
        for product in self._rules.products:
            start = max(product.start_price, self._above_floor(1)) if start_price is None else start_price
            own = product.model_dump(mode="json", include={"id", "delivery"})
            products.append(own | {"demand": self._lots, "start_price": start})
        rival = SeatSpec(id=self._rival, terms={"eligibility": sum(self._flood(self._names).lots.values())})
        steered = replace(self.setting, rivals=(rival,))
        margin: JsonValue = {"lots": 0} if self._rules.sealed_round else None
        return steered.with_rules(
            products=products, stop="each_product", sealed_round=margin, on_silence="withdraw", max_rounds=10
        )

    def _above_floor(self, ticks: int) -> float:
        return self._tick.price(self._tick.count(self._rules.price_floor) + ticks)

    def _holding(self, lots: int, rest: int = 0) -> ClockBid:
        """`lots` in the first product, and `rest` in the last."""
        return ClockBid(lots=dict.fromkeys(self._names, 0) | {self._names[-1]: rest, self._names[0]: lots})

    def _flood(self, names: list[str]) -> ClockBid:
        return ClockBid(lots={name: self._lots + 1 if name in names else 0 for name in self._names})
