"""Clearing one day of the exchange: the outcome of most welfare in which no order is accepted at a loss."""

from dataclasses import dataclass, replace

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import NONE, DayBook
from gridgavel_auctioneer.markets.exchange.clearing.dispatch import Dispatcher, Volumes
from gridgavel_auctioneer.markets.exchange.clearing.flows import evenest
from gridgavel_auctioneer.markets.exchange.clearing.identical import contents, earliest_first
from gridgavel_auctioneer.markets.exchange.clearing.prices import LOSS_TOLERANCE, PriceRules
from gridgavel_auctioneer.markets.exchange.clearing.selection import SelectionSearch
from gridgavel_shared.arrays import Floats
from gridgavel_shared.solver import Infeasible, Solver, SolverError, relative_gap


class Unbalanced(Infeasible):
    """The borders and the fixed exchanges force more, or less, on a zone than its orders can balance."""

    def __init__(self, zone: int, period: int, surplus: float) -> None:
        super().__init__(zone, period, surplus)
        self.zone, self.period, self.surplus = zone, period, surplus


@dataclass(frozen=True, eq=False)
class ClearedDay:
    prices: Floats
    """Zones by periods, like the next two. They are not rounded."""
    lowest: Floats
    """Of the prices that the accepted steps and the flows allow."""
    highest: Floats
    flows: Floats
    """Borders by periods."""
    accepted: Floats
    """MW of each step."""
    ratios: Floats
    """Of each conditional order."""
    forgone: Floats
    """What each would have earned more, where it was paradoxically rejected in whole or in part."""
    welfare: float
    bound: float
    """No valid outcome has more welfare. It is above `welfare` only if the time ran out."""

    @property
    def gap(self) -> float:
        return relative_gap(-self.welfare, -self.bound)


def clear_day(book: DayBook, solver: Solver) -> ClearedDay:
    dispatcher = Dispatcher(book)
    ratios, shortfall = _select(book, solver) if len(book.conditional) else (np.zeros(0), 0.0)
    volumes = dispatcher.volumes(ratios)
    if not volumes.is_balanced:
        zone, period = np.unravel_index(np.abs(volumes.unbalanced).argmax(), book.fixed.shape)
        raise Unbalanced(int(zone), int(period), float(volumes.unbalanced[zone, period]))
    volumes = replace(volumes, flows=evenest(book.borders, volumes.flows, len(book.fixed)))
    rules, welfare = PriceRules(book, volumes), dispatcher.welfare(volumes)
    if (prices := rules.prices(solver)) is None:
        raise SolverError("the prices of the chosen orders could not be found again")
    return ClearedDay(
        prices=prices,
        lowest=np.minimum(rules.lowest, prices),
        highest=np.maximum(rules.highest, prices),
        flows=volumes.flows,
        accepted=volumes.accepted.round(9),
        ratios=ratios,
        forgone=_forgone(book, volumes, prices),
        welfare=round(welfare, 6),
        bound=round(welfare + shortfall, 6),
    )


def _select(book: DayBook, solver: Solver) -> tuple[Floats, float]:
    """The ratios, and how much more welfare is not ruled out. The search sees the orders sorted by their
    figures, so that where several selections are as good, the order of entry does not choose."""
    own = contents(book)
    order = np.array(sorted(range(len(own)), key=own.__getitem__), np.intp)
    search = SelectionSearch(book.in_order(order), solver)
    search.run()
    if search.best is None:
        return np.zeros(len(order)), 0.0
    return earliest_first(book, search.best.volumes.ratios[np.argsort(order)]), max(
        search.bound - search.best.welfare, 0
    )


def _forgone(book: DayBook, volumes: Volumes, prices: Floats) -> Floats:
    """With its children that would gain, and as far as its parent and its exclusive group leave room."""
    orders, ratios = book.conditional, volumes.ratios
    if not len(orders):
        return np.zeros(0)
    gains = book.margins(prices)
    for child in np.argsort(-orders.families().sum(axis=0), kind="stable").tolist():
        if (parent := orders.parent[child]) != NONE:
            gains[parent] += max(gains[child], 0)
    in_group = np.append(np.bincount(orders.group[orders.group != NONE], ratios[orders.group != NONE]), 0)
    room = np.minimum(np.append(ratios, 1)[orders.parent] - ratios, 1 - in_group[orders.group])
    can_rise = (room > 1e-9) & (ratios + room >= orders.min_ratio - 1e-9)
    is_gain = gains > LOSS_TOLERANCE * np.maximum(book.hours * orders.quantity.sum(axis=1), 1)
    return np.where(can_rise & is_gain, room * gains, 0)
