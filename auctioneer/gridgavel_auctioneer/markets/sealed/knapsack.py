"""All-or-nothing offers against the study's demand alone: a knapsack, solved exactly in whole ticks.

The offers are taken up cheapest first, keeping the least cost of each volume that can be reached. At the
price of the divisible book, a choice falls short of that book's welfare by at least what its offers forgo or
lose. Only choices within an allowance are kept, and the allowance grows until it holds the best one.
"""

import numpy as np
from numpy.typing import NDArray

from gridgavel_auctioneer.markets.sealed.book import Book
from gridgavel_shared.arrays import Flags, Ints
from gridgavel_shared.solver import Solver

_MAX_CHOICES = 20_000_000
"""Kept in one pass, over all offers. This bounds the memory."""


def best_offers(offers: Book, demand: Book, solver: Solver) -> Flags | None:
    """The most welfare and then volume, or None if the book is too large or the time runs out.

    `offers` rise in price, and of equally good choices the one with the earlier offers wins. `demand` falls.
    """
    prices = np.union1d(offers.price, demand.price)
    if int(np.abs(prices).max()) * (int(offers.quantity.sum()) + int(demand.quantity.sum())) >= 2**60:
        return None
    supply, wanted, worth = map(_running, (offers.quantity, demand.quantity, demand.quantity * demand.price))
    offered = supply[np.searchsorted(offers.price, prices, side="right")]
    price = int(prices[np.argmax(offered >= wanted[np.searchsorted(-demand.price, -prices)])])
    gain = (price - offers.price) * offers.quantity
    bound = int(gain.clip(0).sum() + ((demand.price - price) * demand.quantity).clip(0).sum())
    room = wanted[np.searchsorted(-demand.price, -offers.price, side="right")]

    allowance, slack = int(offers.quantity.min()), bound
    while reached := _reach(offers.quantity, gain, room, allowance, solver):
        volume, shortfall, parents = reached
        if len(volume):
            step = np.searchsorted(wanted[1:], volume)
            value = worth[step] + (volume - wanted[step]) * demand.price[step]
            welfare = value - price * volume + gain.clip(0).sum() - shortfall
            best = int(np.flatnonzero(welfare == welfare.max())[-1])
            if (slack := bound - int(welfare[best])) <= allowance:
                return _traced(parents, best)
        allowance = min(2 * allowance, slack)
    return None


def _running(terms: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(terms)])


def _reach(
    sizes: Ints, gains: Ints, rooms: Ints, allowance: int, solver: Solver
) -> tuple[Ints, Ints, list[NDArray[np.int32]]] | None:
    """The volumes within the allowance, rising, with the shortfall of each and the way to it.

    For each offer, a choice's parent is twice the position of the choice before, plus 1 if it is accepted.
    """
    volume, shortfall = np.zeros((2, 1), np.int64)
    parents, kept = [], 0
    for size, gain, room in zip(sizes.tolist(), gains.tolist(), rooms.tolist(), strict=True):
        solver.raise_if_cancelled()
        if kept > _MAX_CHOICES or not solver.seconds_left:
            return None
        without = np.flatnonzero(shortfall <= allowance - max(gain, 0))
        adding = np.flatnonzero((shortfall <= allowance - max(-gain, 0)) & (volume <= room - size))
        volume = np.concatenate([volume[without], volume[adding] + size])
        shortfall = np.concatenate([shortfall[without] + max(gain, 0), shortfall[adding] + max(-gain, 0)])
        order = np.argsort(volume, kind="stable")  # a merge of two rising runs
        twins = np.flatnonzero(np.diff(volume[order]) == 0)
        order = np.delete(order, twins + (shortfall[order[twins]] <= shortfall[order[twins + 1]]))
        volume, shortfall = volume[order], shortfall[order]
        parents.append(np.concatenate([2 * without, 2 * adding + 1])[order].astype(np.int32))
        kept += len(order)
    return volume, shortfall, parents


def _traced(parents: list[NDArray[np.int32]], choice: int) -> Flags:
    taken = np.zeros(len(parents), np.bool_)
    for offer in reversed(range(len(parents))):
        choice, taken[offer] = divmod(int(parents[offer][choice]), 2)
    return taken
