"""Orders that are the same but for when they were entered."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import NONE, DayBook
from gridgavel_shared.arrays import Floats


def contents(book: DayBook) -> list[tuple[float, ...]]:
    """Each conditional order's own figures, by which orders can be sorted and compared."""
    orders, steps = book.conditional, book.steps.where(book.steps.condition != NONE)
    steps = steps.where(np.lexsort((steps.quantity, steps.price, steps.period, steps.condition)))
    figures = np.column_stack([steps.period, steps.price, steps.quantity])
    of_steps = np.split(figures, np.searchsorted(steps.condition, np.arange(1, len(orders))))
    own = np.column_stack([orders.zone, orders.side, orders.cost.round(6), orders.min_ratio, orders.quantity])
    return [(*row, *more.ravel().tolist()) for row, more in zip(own.tolist(), of_steps, strict=True)]


def identical_families(book: DayBook) -> list[list[list[int]]]:
    """Sets of identical families, earliest first. Each family lists its orders, alike in the same places."""
    own, parents, children = contents(book), book.conditional.parent.tolist(), defaultdict(list)
    for order, parent in enumerate(parents):
        children[parent].append(order)

    def below(root: int) -> list[int]:
        family = [root]
        for member in family:
            family += sorted(children[member], key=own.__getitem__)
        return family

    alike = defaultdict(list)
    for family in map(below, range(len(own))):
        alike[parents[family[0]], *((own[each], len(children[each])) for each in family)].append(family)
    return [families for families in alike.values() if len(families) > 1]


def earliest_first(book: DayBook, ratios: Floats) -> Floats:
    """Among identical orders the earliest gets the highest ratio, as far as its exclusive group allows."""
    group = book.conditional.group
    for families in identical_families(book):
        for earlier, later in combinations(families, 2):
            if ratios[later].tolist() > ratios[earlier].tolist():
                swapped = ratios.copy()
                swapped[earlier + later] = ratios[later + earlier]
                if (np.bincount(group[group != NONE], swapped[group != NONE]) <= 1 + 1e-9).all():
                    ratios = swapped
        if len(families[0]) == 1:
            ratios = _filled_in_turn(book, ratios, [order for (order,) in families if group[order] == NONE])
    return ratios


def _filled_in_turn(book: DayBook, ratios: Floats, alike: list[int]) -> Floats:
    """The same sum of ratios from the fewest of these blocks, with the earliest as full as can be."""
    if not (total := ratios[alike].sum()):
        return ratios
    least, most = (
        book.conditional.min_ratio[alike[0]],
        np.append(ratios, 1)[book.conditional.parent[alike[0]]],
    )
    most = max(most, ratios[alike].max())  # the solver's tolerance may leave a child above its parent
    count, filled = math.ceil(total / most - 1e-9), ratios.copy()
    filled[alike] = 0
    spare = total - count * least - (most - least) * np.arange(count)
    filled[alike[:count]] = np.clip(least + spare, least, most)
    return filled
