"""Random books against a linear program, against brute force, and against themselves in another order."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from tests.auctioneer.sealed.played import buy, cleared, sell
from tests.auctioneer.sealed.random_auctions import EXAMPLES, random_method

CAP = 20
WHOLE = {"tick": 1, "quantity_tick": 1, "price_floor": -20, "price_cap": CAP}


def random_book(draw, count, sides=(sell, buy), prices=range(-5, CAP + 1), largest=9):
    book = {f"s{i}": [] for i in range(4)}
    for _ in range(count):
        order = draw.choice(sides)(draw.randint(1, largest), draw.choice(prices))
        book[draw.choice(list(book))].append(order)
    return book


def fills(book, outcome):
    return [pair for seat in book for pair in zip(book[seat], outcome.fills[seat].quantity, strict=True)]


def sign(order):
    return 1 if order.side == "buy" else -1


def test_a_divisible_book_has_the_welfare_and_the_largest_volume_of_a_linear_program():
    for number in range(EXAMPLES):
        draw = random.Random(number)
        book = random_book(draw, draw.randint(1, 40))
        outcome = cleared(book, ties=draw.choice(["pro_rata", "lot"]), **WHOLE)
        orders, accepted = zip(*fills(book, outcome), strict=True)
        # Welfare is whole, so a bonus of under 1 in all for volume only breaks its ties.
        best = linprog(
            [-sign(order) * order.price - 1e-3 * (order.side == "buy") for order in orders],
            A_eq=[[sign(order) for order in orders]],
            b_eq=[0],
            bounds=[(0, order.quantity) for order in orders],
        )
        welfare = sum(sign(order) * order.price * mw for order, mw in zip(orders, accepted, strict=True))
        assert welfare + 1e-3 * outcome.products["p"].quantity == pytest.approx(-best.fun, abs=1e-6), number


def test_the_order_of_rows_and_seats_never_matters():
    def by_seat(book, outcome):
        columns = {seat: (each.status, each.quantity, each.payment) for seat, each in outcome.fills.items()}
        return {seat: sorted(zip(map(repr, book[seat]), *columns[seat], strict=True)) for seat in book}

    for number in range(2 * EXAMPLES):
        draw = random.Random(number)
        book = random_book(draw, draw.randint(2, 12), prices=[3, 5, CAP, CAP], largest=3)
        shuffled = {seat: draw.sample(book[seat], len(book[seat])) for seat in draw.sample(list(book), 4)}
        product, rules = {"demand": draw.choice([None, 2, 7])}, random_method(draw) | WHOLE
        first, second = (cleared(each, product, number, two_sided=True, **rules) for each in (book, shuffled))
        assert first.products == second.products, number
        assert by_seat(book, first) == by_seat(shuffled, second), number


def test_many_all_or_nothing_offers_have_the_welfare_of_an_integer_program():
    for number in range(EXAMPLES // 10):
        draw = random.Random(number)
        book, demand = random_book(draw, 30, (sell,), largest=200), draw.randint(300, 2500)
        orders, accepted = zip(
            *fills(book, cleared(book, {"demand": demand}, all_or_nothing=True, **WHOLE)), strict=True
        )
        sizes = [order.quantity for order in orders]
        costs = [(order.price - CAP) * order.quantity for order in orders]
        best = linprog(costs, [sizes], [demand], bounds=(0, 1), integrality=1, options={"mip_rel_gap": 0})
        assert sum(itertools.compress(costs, accepted)) == round(best.fun), number


def worth(chosen, pays):
    """Welfare and volume, or None if the choice is not allowed. The study pays `pays[k]` for MW k + 1."""
    offers = [order for order in chosen if order.side == "sell"]
    left = -int(sum(sign(order) * order.quantity for order in chosen))
    bids = [order.price for order in chosen if order.side == "buy"] + pays[:left]
    if not 0 <= left <= len(pays) or any(offer.price > bid for offer in offers for bid in bids):
        return None
    welfare = sum(sign(order) * order.price * order.quantity for order in chosen) + sum(pays[:left])
    return welfare, sum(offer.quantity for offer in offers)


def what_the_study_pays(counterpart, outcome):
    match counterpart:
        case {"demand": {"intercept": intercept, "slope": slope}}:
            line = [intercept - Fraction(str(slope)) * mw for mw in range(1, 100)]
        case {"background": {"volume": volume, "min_volume": least}}:
            low, high = outcome.drawn["p"]
            line = [
                low + (high - low) * min(1, (volume - mw) / (volume - least)) for mw in range(1, volume + 1)
            ]
        case _:
            line = [CAP] * counterpart.get("demand", 0)
    return [min(CAP, math.floor(price)) for price in line]


@pytest.mark.parametrize("kind", ["seats", "fixed", "fixed_and_seats", "linear", "merit_order"])
def test_all_or_nothing_is_the_best_of_every_possible_choice(kind):
    for number in range(EXAMPLES // 4):
        draw = random.Random(number)
        rivals = {
            "lowest": [{"weight": 1, "mean": 5, "sd": 4}],
            "spread": 4,
            "min_volume": draw.randint(0, 4),
        }
        counterpart = {
            "seats": {},
            "linear": {"demand": {"intercept": draw.randint(5, 30), "slope": draw.choice([0.3, 1, 2.5])}},
            "merit_order": {"background": rivals | {"volume": draw.randint(5, 25)}},
        }.get(kind, {"demand": draw.randint(1, 25)})
        two_sided = "seats" in kind
        book = random_book(draw, draw.randint(3, 8), (sell, buy) if two_sided else (sell,))
        outcome = cleared(book, counterpart, number, all_or_nothing=True, two_sided=two_sided, **WHOLE)

        pays, filled = what_the_study_pays(counterpart, outcome), fills(book, outcome)
        choices = itertools.product([False, True], repeat=len(filled))
        worths = (worth(list(itertools.compress((o for o, _ in filled), each)), pays) for each in choices)
        assert all(mw in (0, order.quantity) for order, mw in filled), number
        assert worth([order for order, mw in filled if mw], pays) == max(filter(None, worths)), number
