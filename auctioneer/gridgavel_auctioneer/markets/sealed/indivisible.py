"""Choosing among all-or-nothing orders, where the merit order would have to split one."""

import numpy as np

from gridgavel_auctioneer.markets.sealed.book import STUDY, Book, Draw, drawn_order
from gridgavel_auctioneer.markets.sealed.knapsack import best_offers
from gridgavel_shared.arrays import Floats, Indices, Ints
from gridgavel_shared.solver import LimitReached, Solution, Solver, SolverError
from gridgavel_shared.solver.model import Model

_EXACT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}


def best_selection(book: Book, draw: Draw, solver: Solver) -> Ints:
    """The most welfare, and then the most volume, with no accepted offer dearer than an accepted bid."""
    turn = drawn_order(book, lambda product, seat: b"" if seat == STUDY else draw(product, seat))
    turn = turn[book.quantity[turn] > 0]
    if (accepted := _sales_to_the_study(book, turn, solver)) is not None:
        return _with_study_demand(book, accepted)
    drawn = book.where(turn)
    # Identical orders are one whole-numbered choice, and the model does not depend on the order of arrival.
    described = np.column_stack([drawn.seat == STUDY, drawn.is_buy, drawn.price, drawn.quantity])
    kinds, kind_of, copies = np.unique(described, axis=0, return_inverse=True, return_counts=True)
    taken = _copies_taken(
        Book.of_one_product(-kinds[:, 0], kinds[:, 1] == 1, kinds[:, 2], kinds[:, 3]), copies, solver
    )

    by_kind = np.argsort(kind_of, kind="stable")
    place_in_kind = np.empty_like(by_kind)
    place_in_kind[by_kind] = np.arange(len(turn)) - np.repeat(np.cumsum(copies) - copies, copies)
    accepted = np.zeros_like(book.quantity)
    accepted[turn] = drawn.quantity * (place_in_kind < np.rint(taken)[kind_of]) * (drawn.seat != STUDY)
    return _with_study_demand(book, accepted)


def _sales_to_the_study(book: Book, turn: Indices, solver: Solver) -> Ints | None:
    """None where the solver is needed: if a seat buys, or the book is too large for the knapsack."""
    rising = turn[np.argsort(book.price[turn], kind="stable")]
    offers, bids = rising[~book.is_buy[rising]], rising[book.is_buy[rising]][::-1]
    if (book.seat[bids] != STUDY).any():
        return None
    if (taken := best_offers(book.where(offers), book.where(bids), solver)) is None:
        return None
    accepted = np.zeros_like(book.quantity)
    accepted[offers] = book.quantity[offers] * taken
    return accepted


def _copies_taken(kinds: Book, copies: Ints, solver: Solver) -> Floats:
    size = kinds.quantity / np.gcd.reduce(kinds.quantity[kinds.seat != STUDY])
    signed = np.where(kinds.is_buy, -size, size)
    # Measured from the cheapest offer, since a balanced trade does not change when all prices move together.
    cost = signed * (kinds.price - kinds.price[~kinds.is_buy].min())
    model = Model()
    taken = model.add_columns(len(size), cost=cost, upper=copies, integer=kinds.seat != STUDY)
    balance = model.add_rows("balance", 1, lower=0, upper=0)
    model.add_terms(balance, (signed, taken))
    _add_no_loss(model, kinds, copies, taken)
    best = _proven(model, solver, start=np.zeros(len(model.cost)))

    welfare = model.add_rows("welfare", 1, upper=best.objective + 1e-6 + 1e-13 * abs(best.objective))
    model.add_terms(welfare, (cost, taken))
    model.cost[taken] = -size * ~kinds.is_buy
    return _proven(model, solver, start=best.values).values[taken]


def _proven(model: Model, solver: Solver, start: Floats) -> Solution:
    """A choice that is merely good would depend on the machine's speed, and might not pass the audit."""
    found = solver.solve(model, _EXACT, start=start)
    if found.hit_time_limit:
        raise LimitReached("the time limit ran out before the best all-or-nothing orders were proven")
    return found


def _add_no_loss(model: Model, kinds: Book, copies: Ints, taken: Indices) -> None:
    """`reached[k]` says that the price is at least the k-th cheapest offer's."""
    sells, buys = ~kinds.is_buy, kinds.is_buy
    levels = np.unique(kinds.price[sells])
    if kinds.price[buys].min() >= levels[-1]:
        return
    reached = model.add_columns(len(levels), upper=1, integer=True)
    model.add_rows("rising price", len(levels) - 1, (1, reached[1:]), (-1, reached[:-1]), upper=0)
    needed = reached[np.searchsorted(levels, kinds.price[sells])]
    model.add_rows("seller gains", len(needed), (1, taken[sells]), (-copies[sells], needed), upper=0)
    above = np.searchsorted(levels, kinds.price, side="right")
    exposed = buys & (above < len(levels))
    barring, limit = reached[above[exposed]], copies[exposed]
    model.add_rows("buyer gains", len(barring), (1, taken[exposed]), (limit, barring), upper=limit)


def _with_study_demand(book: Book, accepted: Ints) -> Ints:
    """The study's steps take what the seats leave, dearest first. This is exact, and checks the solver."""
    left = int(accepted[~book.is_buy].sum() - accepted[book.is_buy].sum())
    steps = np.flatnonzero(book.seat == STUDY)
    steps = steps[np.argsort(-book.price[steps])]
    wanted = book.quantity[steps]
    accepted[steps] = np.clip(left - (np.cumsum(wanted) - wanted), 0, wanted)
    traded = accepted > 0
    offers, bids = book.price[traded & ~book.is_buy], book.price[traded & book.is_buy]
    if int(accepted[steps].sum()) != left or (traded.any() and offers.max() > bids.min()):
        raise SolverError("the quantities span too many ticks for an exact choice of all-or-nothing orders")
    return accepted
