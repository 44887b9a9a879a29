"""Measures of sealed-bid markets, over all days and products."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from pydantic import JsonValue

from gridgavel.analysis.measures.market import MarketMeasures, Turnover
from gridgavel.markets.sealed.accounts import SealedCosts, in_steps
from gridgavel.simulation.costs import SeatCosts, Strategies
from gridgavel.simulation.record import PlayedRound
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_auctioneer.markets.sealed.rules import SealedRules
from gridgavel_auctioneer.markets.sealed.trading_day import TradedProduct, TradingDay
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies.sealed.cost import CostBased, CostParams, TrueCosts, true_quantities
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.distributions import MeritOrder
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.protocol.sealed import LinearDemand, SealedAnnouncement, SealedBid
from gridgavel_shared.settings import parse

_STEPS = 50
"""The blocks in which the benchmark offers a smooth cost curve."""


@dataclass
class _Side:
    """The seats' sales, or their purchases, of one product in one round."""

    mw: float = 0
    money: float = 0


class _PlantsAtCost(CostBased[CostParams]):
    """The `cost` bidder for plants, whose capacity and preplanned output may differ from day to day."""

    def __init__(self, params: CostParams, costs: SealedCosts) -> None:
        super().__init__(params)
        self._costs = costs
        self._varies = any(isinstance(value, tuple) for plant in costs.plants for _, value in plant)
        self._latest: tuple[int, TrueCosts] | None = None

    def own_costs(self, announcement: SealedAnnouncement) -> TrueCosts:
        if self._latest is None or (self._varies and self._latest[0] != announcement.day):
            blocks = parse(TrueCosts, {"cost": in_steps(self._costs, announcement, _STEPS)})
            self._latest = announcement.day, blocks.model_copy(update={"values": self._costs.values})
        return self._latest[1]

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        return self.offer(announcement)


class SealedMeasures(MarketMeasures):
    def __init__(self, study: Study, costs: Mapping[str, SeatCosts]) -> None:
        super().__init__(study, costs)
        self._rules = parse(SealedRules, study.rules)
        self._listings = TradingDay(self._rules).products
        self._hours = {name: len(listing.hours) for name, listing in self._listings.items()}
        self._sales = dict.fromkeys((seat.id for seat in study.seats), 0.0)
        self._quantity = self._spent = self._outside_worth = 0.0

    def add(self, played: PlayedRound, result: Result | None) -> None:
        outcome, sides = played.outcome_as(SealedOutcome), defaultdict[tuple[str, str], _Side](_Side)
        for seat, fills in outcome.fills.items():
            orders = played.bid_as(seat, SealedBid).orders
            for order, mw, payment in zip(orders, fills.quantity, fills.payment, strict=True):
                if mw:
                    side = sides[order.product, order.side]
                    side.mw, side.money = side.mw + mw, side.money + payment
                    if order.side == "sell":
                        self._sales[seat] += mw * self._hours[order.product]
        for name in outcome.products:
            sold, bought, listing = sides[name, "sell"], sides[name, "buy"], self._listings[name]
            to_outsiders = sold.money * (1 - bought.mw / sold.mw) if sold.mw > bought.mw else 0
            self._quantity += self._hours[name] * max(sold.mw, bought.mw)
            self._spent += bought.money + to_outsiders
            self._outside_worth += listing.paid_hours * _worth(
                self._rules, listing, outcome, sold.mw - bought.mw
            )

    def total(self, spec: AuctionSpec, result: Result) -> Turnover:
        return Turnover(self._quantity, self._spent, self._spent, self._sales, self._outside_worth)

    def benchmark_rules(self) -> JsonObject:
        """With no validity band, which would void an offer at a cost that is far from the others'."""
        rules = super().benchmark_rules() | {"band": None}
        if isinstance(markets := rules.get("markets"), list):
            rules["markets"] = [each | {"band": None} if isinstance(each, dict) else each for each in markets]
        return rules

    def benchmark_params(self, seat: Seat) -> JsonObject:
        costs = self.costs[seat.id].costs
        assert isinstance(costs, SealedCosts)
        params = costs.model_dump(mode="json", include={"cost", "values"}, exclude_none=True)
        if costs.plants:
            params["cost"] = []  # `_PlantsAtCost` works it out for each day
        return params | self._own_limit(seat)

    def benchmark_bidders(self, at_cost: Study) -> Strategies:
        bidders = dict(super().benchmark_bidders(at_cost))
        for seat, known in self.costs.items():
            if isinstance(known.costs, SealedCosts) and known.costs.plants:
                bidders[seat] = _PlantsAtCost(bidders[seat].params, known.costs)
        return bidders

    def benchmark_basis(self) -> JsonValue:
        return [
            super().benchmark_basis(),
            *(self._own_limit(s) for s in self.study.seats if s.id in self.costs),
        ]

    def _own_limit(self, seat: Seat) -> JsonObject:
        """A strategy's `quantity` counts even if its true costs do not state it."""
        costs = self.costs[seat.id].costs
        assert isinstance(costs, SealedCosts)
        quantity = costs.quantity
        if quantity is None:
            with suppress(InputError):  # a strategy of one's own may mean something else by it
                quantity = parse(CostParams, {"quantity": seat.params.get("quantity")}).quantity
        if quantity is None:
            return {}
        limits = true_quantities(quantity, parse(SealedAnnouncement, self._openings[seat.id]))
        return {"quantity": limits} if limits else {}

    @cached_property
    def _openings(self) -> dict[str, JsonObject]:
        return self.study.openings()


def _worth(rules: SealedRules, listing: TradedProduct, outcome: SealedOutcome, mw: float) -> float:
    """What the seats' net sale is worth to the study's demand, or saves its background, in a paid hour."""
    name, demand, background = listing.product.id, listing.product.demand, listing.product.background
    if not mw:
        return 0
    if isinstance(background, MeritOrder):
        lowest, marginal = outcome.drawn[name]
        beyond, span = max(0, mw - background.min_volume), background.volume - background.min_volume
        return float(marginal * mw - (marginal - lowest) * beyond**2 / (2 * span))
    if background:
        return (outcome.products[name].price or 0) * mw
    if isinstance(demand, LinearDemand):
        return demand.intercept * mw - demand.slope * mw**2 / 2
    return 0 if demand is None else rules.price_cap * mw
