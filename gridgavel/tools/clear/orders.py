"""Clearing a file's orders, each product by itself, in arrays throughout."""

import functools
import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from gridgavel.formats.importers.orders import Orders
from gridgavel.machine.waiting import wait_for_solver
from gridgavel.tools.clear.cleared_orders import Awards, ClearedOrders
from gridgavel.tools.clear.grids import price_grid, quantity_grid
from gridgavel.tools.clear.rules import OrderRules
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.sealed.audit.book import check_book
from gridgavel_auctioneer.markets.sealed.book import Book, clear_book
from gridgavel_auctioneer.markets.sealed.closing import payments
from gridgavel_shared.arrays import Ints
from gridgavel_shared.prices.shares import drawn_place
from gridgavel_shared.solver import Solver


def clear_orders(orders: Orders, rules: OrderRules) -> ClearedOrders:
    solver = Solver(rules.time_limit or math.inf)
    return wait_for_solver(lambda: _cleared(orders, rules, solver), solver.cancel)


def _cleared(orders: Orders, rules: OrderRules, solver: Solver) -> ClearedOrders:
    price, quantity = price_grid(orders, rules), quantity_grid(orders, rules)
    everything = Book.of_one_product(orders.seats.of_order, orders.is_buy, price.counts, quantity.counts)
    product = orders.products.of_order
    # One order of rows, whatever the file's, so that even sums of floats come out the same.
    ranked = np.lexsort((everything.quantity, everything.price, everything.is_buy, everything.seat, product))
    bounds = [0, *np.cumsum(np.bincount(product)).tolist()]
    accepted, status = np.zeros(len(orders), np.int64), np.zeros(len(orders), np.int64)
    paid = np.zeros(len(orders))  # ticks of price times ticks of quantity: scaling last leaves no dust
    prices: list[float | None] = []
    volumes: list[float] = []
    findings: list[Finding] = []

    def place(name: str, _: int, seat: int) -> bytes:
        """As on the first day of a study."""
        return drawn_place(rules.seed, f"1:{name}:{orders.seats.distinct[seat]}")

    for name, (start, end) in zip(orders.products.distinct, pairwise(bounds), strict=True):
        solver.raise_if_cancelled()
        rows = ranked[start:end]
        book, draw = everything.where(rows), functools.partial(place, name)
        cleared = clear_book(book, rules, draw, solver)
        accepted[rows], status[rows] = cleared.accepted, cleared.status
        paid[rows] = payments(book, cleared, rules, [Fraction(1)])
        (volume,), (ticks,) = cleared.volumes, cleared.prices
        prices.append(None if ticks is None else float(ticks * price.tick.step))
        volumes.append(quantity.tick.price(volume))
        faults = check_book(
            rules, book.is_buy, book.price, book.quantity, cleared.accepted, status[rows], ticks
        )
        findings += (replace(each, message=f"product {name!r}: {each.message}") for each in faults)

    money = price.tick.step * quantity.tick.step * orders.hours
    top, bottom = float(money.numerator), float(money.denominator)
    traded = ranked[accepted[ranked] > 0]
    starts = _run_starts(
        (product[traded] * len(orders) + everything.seat[traded]) * 2 + orders.is_buy[traded]
    )
    first = traded[starts]
    awards = Awards(
        seat=everything.seat[first],
        product=product[first],
        is_buy=orders.is_buy[first],
        quantity=quantity.tick.values(np.add.reduceat(accepted[traded], starts)),
        payment=np.add.reduceat(paid[traded], starts) * top / bottom,
    )
    return ClearedOrders(
        orders=orders,
        rules=rules.model_copy(
            update={"tick": float(price.tick.step), "quantity_tick": float(quantity.tick.step)}
        ),
        prices=dict(zip(orders.products.distinct, prices, strict=True)),
        quantities=dict(zip(orders.products.distinct, volumes, strict=True)),
        awards=awards,
        status=status,
        accepted=quantity.tick.values(accepted),
        payment=paid * top / bottom,
        notes=(*orders.notes, *price.notes, *quantity.notes),
        findings=tuple(findings),
    )


def _run_starts(keys: Ints) -> Ints:
    return np.flatnonzero(np.diff(keys, prepend=-1))
