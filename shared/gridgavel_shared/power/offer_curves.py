"""The pool's supply curve in each period, from the units' offers."""

from collections.abc import Iterable, Iterator

from gridgavel_shared.assets.curves import Blocks, merged
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit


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
