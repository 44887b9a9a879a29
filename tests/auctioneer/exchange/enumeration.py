"""Small random books, and their best outcome by trying every selection. It shares no code with the clearing.

A book is plain lists. An interpolated order is cut into thin steps, so results with them are approximate.
"""

import itertools
import random
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog

FLOOR, CAP, SLICES = -50, 200, 400


@dataclass
class Book:
    zones: int
    periods: int
    hours: float
    steps: list = field(default_factory=list)
    """(zone, period, side, price, end price, MW), with side 1 to sell and -1 to buy."""
    blocks: list = field(default_factory=list)
    """(zone, side, price, MW by period, minimum ratio, parent, group)"""
    complex: list = field(default_factory=list)
    """(zone, side, fixed term, minimum by period, [(period, price, MW)])"""
    borders: list = field(default_factory=list)
    """(start, end, least by period, most by period)"""


def random_book(seed, slopes=False, orders=5):
    draw = random.Random(seed)
    book = Book(draw.randint(1, 4), draw.randint(1, 3), draw.choice([1, 0.25]))
    zones, periods = range(book.zones), range(book.periods)
    for zone, period, side in itertools.product(zones, periods, (1, 1, -1, -1)):
        price = draw.choice([FLOOR if side == 1 else CAP, *range(10, 100, 10)])
        end = price + side * draw.choice([0, 20, 45]) * slopes
        book.steps.append((zone, period, side, price, end, 10 * draw.randint(0, 6)))
    for start, end in itertools.combinations(zones, 2):
        if draw.random() < 0.7:
            limits = [[side * 5 * draw.randint(0, 6) for _ in periods] for side in (-1, 1)]
            book.borders.append((start, end, *limits))
    for _ in range(draw.randint(1, orders)):
        zone, side = draw.choice(zones), draw.choice([1, 1, -1])
        if draw.random() < 0.25:
            steps = [(period, draw.uniform(10, 90), 10 * draw.randint(1, 3)) for period in [*periods] * 2]
            book.complex.append(
                (zone, side, draw.choice([0, 50, 300]), [draw.choice([0, 5, 20]) for _ in periods], steps)
            )
        else:
            parent = draw.choice([None, None, *range(len(book.blocks))])
            quantities = [
                draw.randint(1, 50) if not period or draw.random() < 0.7 else 0 for period in periods
            ]
            ratio, group = draw.choice([1, 1, 0.5, 0.1]), draw.choice([None, None, 0])
            book.blocks.append((zone, side, draw.uniform(15, 85), quantities, ratio, parent, group))
    return book


def best_welfare(book):
    choices = itertools.product((0, 1), repeat=len(book.blocks) + len(book.complex))
    outcomes = filter(None, (_dispatch(book, choice) for choice in choices))
    return next(
        welfare for welfare, *rest in sorted(outcomes, key=lambda each: -each[0]) if _has_prices(book, *rest)
    )


def _thin_steps(book):
    for zone, period, side, price, end, mw in book.steps:
        count = 1 if price == end else SLICES
        for at in range(count):
            yield zone, period, side, price + (end - price) * (at + 0.5) / count, mw / count, None


def _dispatch(book, choice):
    steps = list(_thin_steps(book))
    active = [each for each, is_on in zip(book.complex, choice[len(book.blocks) :], strict=True) if is_on]
    for at, (zone, side, _, _, own) in enumerate(active):
        steps += [(zone, period, side, price, mw, at) for period, price, mw in own]
    lines = [(a, b, t, least[t], most[t]) for a, b, least, most in book.borders for t in range(book.periods)]
    first = len(steps) + len(lines)
    cost = [side * price for _, _, side, price, _, _ in steps] + [0] * len(lines)
    cost += [side * price * sum(mw) for _, side, price, mw, *_ in book.blocks]
    bounds = [(0, step[4]) for step in steps] + [line[3:] for line in lines]
    bounds += [(block[4] * is_on, is_on) for block, is_on in zip(book.blocks, choice, strict=False)]
    balance, unit = (
        np.zeros((book.zones, book.periods, len(cost))),
        np.eye(len(book.blocks), len(cost), first),
    )
    for at, (zone, period, side, *_) in enumerate(steps):
        balance[zone, period, at] = side
    for at, (start, end, period, *_) in enumerate(lines, len(steps)):
        balance[start, period, at], balance[end, period, at] = -1, 1
    rows = [
        (sum((unit[at] for at, block in enumerate(book.blocks) if block[6] == 0), np.zeros(len(cost))), 1)
    ]
    for at, (zone, side, _, mw, _, parent, _) in enumerate(book.blocks):
        balance[zone, :, first + at] = side * np.array(mw)
        rows += [] if parent is None else [(unit[at] - unit[parent], 0)]
    for at, period in itertools.product(range(len(active)), range(book.periods)):
        own = [-(step[5] == at and step[1] == period) for step in steps]
        rows.append((np.pad(own, (0, len(cost) - len(own))), -active[at][3][period]))
    equal = balance.reshape(-1, len(cost))
    solved = linprog(cost, *map(np.array, zip(*rows, strict=True)), equal, np.zeros(len(equal)), bounds)
    if solved.status:
        return None
    welfare = -book.hours * solved.fun - sum(each[2] for each in active)
    return (
        welfare,
        active,
        list(zip(steps, solved.x, strict=False)),
        list(zip(lines, solved.x[len(steps) :], strict=False)),
        solved.x[first:],
    )


def _has_prices(book, active, steps, lines, ratios):
    """Each row says that some gain, which is linear in the prices, is not negative."""
    price = np.eye(book.zones * book.periods).reshape(book.zones, book.periods, -1)
    rows, nothing = [], 0 * price[0, 0]
    for (zone, period, side, limit, mw, order), sold in steps:
        total = (
            sum(x for step, x in steps if step[5] == order and step[1] == period) if order is not None else 0
        )
        if sold > 1e-7 and (order is None or total > active[order][3][period] + 1e-7):
            rows.append((side * price[zone, period], side * limit))
        if sold < mw - 1e-7:
            rows.append((-side * price[zone, period], -side * limit))
    for (start, end, period, least, most), flow in lines:
        rows += [(price[start, period] - price[end, period], 0)] * int(flow < most - 1e-7)
        rows += [(price[end, period] - price[start, period], 0)] * int(flow > least + 1e-7)
    for at, (zone, side, fixed, _, _) in enumerate(active):
        own = [(step, sold) for step, sold in steps if step[5] == at]
        income = sum((side * sold * price[zone, step[1]] for step, sold in own), nothing)
        rows.append((income, fixed / book.hours + sum(side * sold * step[3] for step, sold in own)))

    def family(at):
        zone, side, limit, mw, *_ = book.blocks[at]
        parts = [(side * ratios[at] * (np.array(mw) @ price[zone]), side * ratios[at] * limit * sum(mw))]
        parts += [family(child) for child, block in enumerate(book.blocks) if block[5] == at]
        return sum(income for income, _ in parts), sum(cost for _, cost in parts)

    rows += [family(at) for at, ratio in enumerate(ratios) if ratio > 1e-9]
    gains, least = map(np.array, zip(*rows, (nothing, 0), strict=True))
    return linprog(nothing, -gains, 1e-6 - least, bounds=(FLOOR, CAP)).status == 0
