"""The `order_statistics` bidder: a spot offer against a fixed demand, then reserve against a linear one."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self

from pydantic import Field, model_validator

from gridgavel_bidder.strategies.sealed.order_sheet import (
    OrderSheet,
    all_products,
    grid,
    hours_in_price,
    ticks_down,
)
from gridgavel_bidder.strategies.sealed.order_statistics.beliefs import RivalPrices
from gridgavel_bidder.strategies.sealed.order_statistics.reserve import cournot_reserves, reserve_price
from gridgavel_bidder.strategies.sealed.order_statistics.spot import SpotAuction, best_spot_offer
from gridgavel_bidder.strategy import SealedStrategy
from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.sealed import LinearDemand, SealedAnnouncement, SealedBid
from gridgavel_shared.settings import Lots, Mistake, Number, Settings


class Company(Settings):
    """A generating company with one plant, in the paper's terms (section IV)."""

    linear: Number
    """`a`, per MWh: an hour at `q` MW costs `a * q + d * q**2 / 2`."""
    quadratic: Amount = 0
    """`d`."""
    min_output: Amount = 0
    """MW, while it runs."""
    max_output: Amount
    """MW. The seat's `capacity`, if any, limits what it sells beside its contract."""
    contract: Amount = 0
    """MW already sold, in every hour."""
    quantity: Amount | None = None
    """MW offered on the spot market. By default, as far as the expected price and return make it pay."""

    @model_validator(mode="after")
    def _fits_its_unit(self) -> Self:
        for key, mw in (("min_output", self.min_output), ("contract", self.contract)):
            if mw > self.max_output:
                raise Mistake(f"{mw:g} MW is above the max_output, {self.max_output:g}", key)
        low, high = max(0, self.min_output - self.contract), self.max_output - self.contract
        if self.quantity and not low - 1e-9 <= self.quantity <= high + 1e-9:
            raise Mistake(
                f"must be from {low:g} to {high:g} MW, to keep the unit within its limits", "quantity"
            )
        return self

    @cached_property
    def plant(self) -> ThermalPlant:
        return ThermalPlant(
            linear=self.linear,
            quadratic=self.quadratic,
            capacity=self.max_output,
            preplanned=self.contract,
            min_output=self.min_output,
        )


def best_output(plant: ThermalPlant, price: float, expected_return: float = 0) -> float:
    """Equation 11, within equation 12's range: the marginal cost and the return on it come to the price."""
    return min(plant.output_at(price / (1 + expected_return)), plant.output_at(price))


class OrderStatisticsParams(Company):
    rival_prices: RivalPrices
    """`{low, high}` for a uniform distribution, or `{mean, sd}` for a normal one. Per MWh."""
    rivals: tuple[Company, ...] | None = Field(default=None, max_length=1000)
    """By default, every other seat is taken to be like this one."""
    expected_price: Number | None = None
    """`w`, the spot price per MWh. By default, the mean of `rival_prices`."""
    expected_return: Amount = 0
    """`r`, as a share of cost."""
    called: Number = Field(default=0, ge=0, le=1)
    """`Psi`, the share of reserve that has to be generated."""
    draws: Lots = Field(default=10_000, ge=100, le=1_000_000)
    """For each price tried."""


class OrderStatistics(SealedStrategy[OrderStatisticsParams]):
    params_model = OrderStatisticsParams

    def check(self, announcement: SealedAnnouncement) -> None:
        markets = [m for m, p in all_products(announcement) if m.direction == "up" and p.demand is not None]
        if not markets:
            raise InputError(
                "order_statistics needs a product with a demand: fixed for spot, linear for reserve"
            )
        for market in markets:
            if market.pricing != "uniform" or market.all_or_nothing:
                raise InputError(
                    f"order_statistics needs a uniform price and divisible orders in {market.id!r}"
                )

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        params, sheet = self.params, OrderSheet(announcement)
        # MW by hour: the seat's spot sales, its reserve, and the spot demand that is left to its rivals.
        energy, reserve, others = (dict.fromkeys(_hours(announcement), 0.0) for _ in range(3))
        for market, product in all_products(announcement):
            demand, hours = product.demand, product.hours
            if market.direction == "down" or demand is None or market.status == "later":
                continue
            mw = announcement.sold_today.get(product.id, 0.0)
            if market.status == "open":
                output, scale = (
                    params.contract + max(energy[h] for h in hours),
                    hours_in_price(market, product),
                )
                free = params.max_output - params.contract - max(energy[h] + reserve[h] for h in hours)
                room = min(free, sheet.room(market, product))
                if isinstance(demand, LinearDemand):
                    blocks = self._reserve(
                        announcement, demand, scale, output, room, max(others[h] for h in hours)
                    )
                else:
                    blocks = self._spot(announcement, demand, market.band, scale, output, room)
                mw = sheet.sell(market, product, blocks)
            for hour in hours:
                if isinstance(demand, LinearDemand):
                    reserve[hour] += mw
                else:
                    energy[hour] += mw
                    others[hour] += max(0, demand - mw)
        return sheet.bid()

    def true_costs(self, opening: SealedAnnouncement) -> JsonObject:
        """The plant's cost from the contract up. Reserve costs the share of it that is called."""
        params = self.params
        return {
            "plants": [params.plant.model_dump(mode="json", exclude={"min_output"})],
            "burns": {
                product.id: params.called if isinstance(product.demand, LinearDemand) else 1
                for market, product in all_products(opening)
                if market.direction == "up"
            },
        }

    @property
    def _expected_price(self) -> float:
        given = self.params.expected_price
        return self.params.rival_prices.mean if given is None else given

    def _quantity(self, company: Company) -> float:
        if company.quantity is not None:
            return company.quantity
        output = best_output(company.plant, self._expected_price, self.params.expected_return)
        return max(0, output - company.contract)

    def _rivals(self, announcement: SealedAnnouncement) -> tuple[Company, ...]:
        return (self.params,) * (announcement.seats - 1) if self.params.rivals is None else self.params.rivals

    def _spot(
        self,
        told: SealedAnnouncement,
        demand: float,
        band: float | None,
        scale: int,
        output: float,
        room: float,
    ) -> Blocks:
        params = self.params
        wanted = min(room, self._quantity(params) + params.contract - output)
        quantity = grid(told.quantity_tick).price(ticks_down(told.quantity_tick, wanted))
        if quantity <= 0 or output + quantity <= params.min_output - told.quantity_tick:
            return ()
        sizes = tuple(mw for rival in self._rivals(told) if (mw := self._quantity(rival)))
        auction = SpotAuction(demand, sizes, params.rival_prices, band, params.draws, self.seed)
        limits = told.price_floor / scale, told.price_cap / scale
        price = _spot_price(
            auction, params.plant, quantity, self._expected_price, output, told.tick / scale, limits
        )
        return () if price is None else ((quantity, price * scale),)

    def _reserve(
        self,
        told: SealedAnnouncement,
        demand: LinearDemand,
        scale: int,
        output: float,
        room: float,
        others: float,
    ) -> Blocks:
        params, rivals = self.params, self._rivals(told)
        # Who sold what is not published, so the rivals are taken to share the rest of the demand pro rata.
        offered = [self._quantity(rival) for rival in rivals]
        share = min(1, others / sum(offered)) if any(offered) else 0
        own = params.plant.model_copy(update={"preplanned": output, "capacity": output + room})
        suppliers = [
            each.plant.model_copy(update={"preplanned": each.contract + share * mw})
            for each, mw in zip(rivals, offered, strict=True)
        ]
        hourly = LinearDemand(intercept=demand.intercept / scale, slope=demand.slope / scale)
        mw = cournot_reserves([own, *suppliers], hourly, params.called)[0]
        # Rounded up, the price would lie above the equilibrium's, and the offer would be cut.
        ticks = ticks_down(told.tick, scale * reserve_price(own, mw, hourly.slope, params.called))
        return ((mw, min(grid(told.tick).price(ticks), told.price_cap)),)


def _hours(announcement: SealedAnnouncement) -> set[int]:
    return {hour for _, product in all_products(announcement) for hour in product.hours}


@lru_cache(maxsize=1024)
def _spot_price(
    auction: SpotAuction,
    plant: ThermalPlant,
    quantity: float,
    expected_price: float,
    sold: float,
    tick: float,
    limits: tuple[float, float],
) -> float | None:
    """The best spot price, or None if none pays. The sample is drawn in a copy that the cache drops."""
    offer = best_spot_offer(
        replace(auction), plant, quantity, expected_price, sold=sold, tick=tick, limits=limits
    )
    return offer.price if offer.expected_profit > 0 else None
