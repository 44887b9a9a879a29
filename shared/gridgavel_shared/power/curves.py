"""Step curves of offers and demand."""

from collections.abc import Iterable, Iterator

from gridgavel_shared.power.series import Blocks
from gridgavel_shared.power.units import MW_TOLERANCE, Unit, UnitOffer


def first(blocks: Blocks, mw: float) -> Blocks:
    """The blocks up to so many MW."""
    kept = []
    for width, price in blocks:
        if mw > 0:
            kept.append((min(width, mw), price))
            mw -= width
    return tuple(kept)


def worth(blocks: Blocks, mw: float) -> float:
    """What the first so many MW come to in an hour."""
    return sum(width * price for width, price in first(blocks, mw))


def best_worth(bids: Blocks, mw: float) -> float:
    """The same for a buyer, whose dearest blocks are served first."""
    return worth(tuple(sorted(bids, key=lambda block: -block[1])), mw)


def merged(blocks: Iterable[tuple[float, float]], *, dearest_first: bool = False) -> Blocks:
    """One block for each price. A negative width takes away, and a price with nothing left is dropped."""
    at_price: dict[float, float] = {}
    for width, price in blocks:
        at_price[price] = at_price.get(price, 0.0) + width
    prices = sorted(at_price, reverse=dearest_first)
    return tuple((round(at_price[price], 8), price) for price in prices if at_price[price] > MW_TOLERANCE)


def offer_curves(offers: Iterable[tuple[Unit, UnitOffer]], periods: int) -> tuple[Blocks, ...]:
    """For each period, the blocks of the available units from 0 MW up to their availability."""
    by_unit = [list(_available_blocks(unit, offer, periods)) for unit, offer in offers]
    return tuple(merged(block for each in by_unit for block in each[period]) for period in range(periods))


def _available_blocks(unit: Unit, offer: UnitOffer, periods: int) -> Iterator[list[tuple[float, float]]]:
    lowest, highest = offer.limits(unit, periods)
    for low, high, blocks in zip(lowest, highest, offer.blocks_in(0, periods), strict=True):
        start, shown = unit.blocks_start, []
        for width, price in blocks if unit.is_available(low, high) else ():
            shown.append((max(0.0, min(start + width, high) - max(start, 0.0)), price))
            start += width
        yield shown
