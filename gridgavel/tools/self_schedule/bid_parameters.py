"""The parameters of a unit's bid, each with the range over which it can move alone and stay legal."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from gridgavel_bidder.strategies.pool.markup import Markups, marked_up
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_shared.assets.offers import Cooling, UnitOffer
from gridgavel_shared.assets.thermal import Unit


@dataclass(frozen=True)
class BidParameter:
    name: str
    measure: str
    """Its unit."""
    at_cost: float
    low: float
    high: float
    offer: Callable[[float], UnitOffer]
    """The true costs, but for this parameter."""


def bid_parameters(unit: Unit, costs: UnitOffer, periods: int, with_reserve: bool) -> list[BidParameter]:
    """Those of Gross and Finlay's section 4, then availability and the reserve price."""

    def changed(key: str) -> Callable[[float], UnitOffer]:
        return lambda value: costs.model_copy(update={key: value})

    def raised(key: str) -> Callable[[float], UnitOffer]:
        return lambda share: marked_up(unit, costs, Markups(**{key: PriceMarkup(relative=share)}), periods)

    # A cost of 0 gives no scale for its range, so the dearest block lends one.
    slope = max((abs(price) for row in costs.blocks_in(0, periods) for _, price in row), default=0) or 1
    hour = slope * (unit.max_output - unit.blocks_start)
    no_load, start_up = costs.no_load_price, costs.start_up_price
    reach = abs(no_load) or hour / 4
    found = [
        BidParameter(
            "no_load", "per hour", no_load, no_load - reach, no_load + reach, changed("no_load_price")
        )
    ]
    if costs.blocks is None:
        found.append(BidParameter("energy_markup", "share", 0, -1, 1, raised("energy")))
    else:
        found += [*_elbows(unit, costs), *_slopes(costs, slope)]
    if isinstance(start_up, Cooling):
        found += _cooling(costs, start_up)
    elif isinstance(start_up, tuple):
        found.append(BidParameter("start_up_markup", "share", 0, -1, 4, raised("start_up")))
    else:
        most = 5 * start_up or hour
        found.append(BidParameter("start_up", "per start", start_up, 0, most, changed("start_up_price")))
    lowest, highest = costs.limits(unit, periods)
    if len(set(highest)) == 1:
        least = max(*lowest, unit.initial_output, highest[0] / 100)
        found.append(
            BidParameter("availability", "MW", highest[0], least, highest[0], changed("availability"))
        )
    if with_reserve:
        price = costs.reserve_price
        most = 2 * price + slope / 2
        found.append(BidParameter("reserve", "per MW and hour", price, 0, most, changed("reserve_price")))
    return [each for each in found if each.low < each.high]


def _elbows(unit: Unit, costs: UnitOffer) -> Iterator[BidParameter]:
    blocks = costs.blocks or ()
    ends = list(accumulate((width for width, _ in blocks), initial=unit.blocks_start))

    def moved(elbow: int, to: float) -> UnitOffer:
        pair = ((to - ends[elbow - 1], blocks[elbow - 1][1]), (ends[elbow + 1] - to, blocks[elbow][1]))
        return costs.model_copy(update={"blocks": (*blocks[: elbow - 1], *pair, *blocks[elbow + 1 :])})

    for elbow in range(1, len(blocks)):
        low = max(ends[elbow - 1], min(unit.min_output, ends[elbow]))
        yield BidParameter(f"elbow_{elbow}", "MW", ends[elbow], low, ends[elbow + 1], partial(moved, elbow))


def _slopes(costs: UnitOffer, reach: float) -> Iterator[BidParameter]:
    blocks = costs.blocks or ()

    def moved(block: int, to: float) -> UnitOffer:
        changed = (*blocks[:block], (blocks[block][0], to), *blocks[block + 1 :])
        return costs.model_copy(update={"blocks": changed})

    for block, (_, price) in enumerate(blocks):
        low = blocks[block - 1][1] if block else price - (abs(price) or reach)
        high = blocks[block + 1][1] if block + 1 < len(blocks) else price + reach
        yield BidParameter(f"slope_{block + 1}", "per MWh", price, low, high, partial(moved, block))


def _cooling(costs: UnitOffer, cooling: Cooling) -> Iterator[BidParameter]:
    def moved(key: str, to: float) -> UnitOffer:
        return costs.model_copy(update={"start_up_price": cooling.model_copy(update={key: to})})

    hot, cold, hours = cooling.hot, cooling.cold, cooling.hours
    yield BidParameter("hot_start", "per start", hot, 0, cold, partial(moved, "hot"))
    yield BidParameter("cold_start", "per start", cold, hot, 10 * cold, partial(moved, "cold"))
    yield BidParameter("cooling", "hours", hours, hours / 10, 10 * hours, partial(moved, "hours"))
