"""The `markup` strategy: true costs, raised by fixed rules."""

from itertools import accumulate

from pydantic import Field

from gridgavel_bidder.strategies.pool.cost import CostBased, CostParams
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.offers import Cooling, StartUpPrice, UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Number, Settings


class Markups(Settings):
    """The mark-up on each part of an offer, and the share withheld."""

    energy: PriceMarkup = PriceMarkup.model_construct()
    """On the price of every block."""
    no_load: PriceMarkup = PriceMarkup.model_construct()
    """On the no-load price."""
    start_up: PriceMarkup = PriceMarkup.model_construct()
    """On every start-up price."""
    reserve: PriceMarkup = PriceMarkup.model_construct()
    """On the reserve price."""
    withhold: Number = Field(default=0, ge=0, le=1)
    """The share of each unit's availability that is not offered. Short of 1, its minimum output still is."""


class MarkupParams(Markups, CostParams):
    pass


class Markup(CostBased[MarkupParams]):
    params_model = MarkupParams

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        true = self.true_bid(announcement)
        units = {
            unit.id: marked_up(unit, true.units[unit.id], self.params, announcement.periods)
            for unit in announcement.units
        }
        return true.model_copy(update={"units": units})


def marked_up(unit: Unit, costs: UnitOffer, markups: Markups, periods: int) -> UnitOffer:
    """The offer for a unit with these costs for the day. It is legal wherever the costs are."""
    update: dict[str, object] = {
        "no_load_price": markups.no_load.of(costs.no_load_price),
        "start_up_price": _raised_start_up(costs.start_up_price, markups.start_up),
        "reserve_price": markups.reserve.of(costs.reserve_price, least=0),
    }
    if costs.blocks_by_period:
        update["blocks_by_period"] = tuple(_raised(each, markups.energy) for each in costs.blocks_by_period)
    else:
        update["blocks"] = _raised(costs.blocks or (), markups.energy)
    if markups.withhold:
        limits = zip(*costs.limits(unit, periods), strict=True)
        kept = tuple(_kept(unit, low, high, markups.withhold) for low, high in limits)
        update["availability"] = kept[0] if len(set(kept)) == 1 else kept
    return costs.model_copy(update=update)


def _kept(unit: Unit, lowest: float, highest: float, share: float) -> float:
    if share == 1 or not unit.is_available(lowest, highest):
        return unit.withheld
    return min(highest, max(lowest, highest * (1 - share)))


def _raised(blocks: Blocks, by: PriceMarkup) -> Blocks:
    # A share above 1 would turn the order of negative prices round.
    prices = accumulate((by.of(price) for _, price in blocks), max)
    return tuple(zip((width for width, _ in blocks), prices, strict=True))


def _raised_start_up(price: StartUpPrice, by: PriceMarkup) -> StartUpPrice:
    if isinstance(price, Cooling):
        return price.model_copy(update={"hot": by.of(price.hot, least=0), "cold": by.of(price.cold, least=0)})
    if isinstance(price, tuple):
        return tuple((hours, by.of(step, least=0)) for hours, step in price)
    return by.of(price, least=0)
