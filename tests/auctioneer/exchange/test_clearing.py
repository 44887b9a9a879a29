import random

import numpy as np
import pytest

from gridgavel_auctioneer.markets.exchange.clearing import Unbalanced
from gridgavel_shared.solver import Solver
from tests.auctioneer.exchange.enumeration import CAP, Book, best_welfare, random_book
from tests.auctioneer.exchange.played import cleared


def sell(mw, price, zone=0, period=0, end=None):
    return zone, period, 1, price, price if end is None else end, mw


def buy(mw, price, zone=0, period=0, end=None):
    return zone, period, -1, price, price if end is None else end, mw


def block(mw, price, ratio=1, parent=None, group=None):
    return 0, 1, price, mw if isinstance(mw, list) else [mw], ratio, parent, group


class NoSolver(Solver):
    def open(self, model, options=None):
        raise AssertionError("a solver was called")


def test_a_block_that_would_lose_is_paradoxically_rejected():
    day = cleared(Book(1, 1, 1, [buy(100, 100), sell(60, 10), sell(60, 60)], [block(50, 30)]))
    assert (day.prices.item(), day.accepted.tolist(), day.welfare) == (60, [100, 60, 40], 7000)
    assert (day.ratios.tolist(), day.forgone.tolist(), day.gap) == ([0], [50 * 30], 0)


def test_a_child_saves_its_parent_and_never_the_reverse():
    steps = [buy(100, 100), sell(120, 50)]
    day = cleared(Book(1, 1, 1, steps, [block(40, 60), block(30, 20, parent=0)]))
    assert (day.ratios.tolist(), day.prices.item(), day.welfare) == ([1, 1], 50, 5500)
    day = cleared(Book(1, 1, 1, steps, [block(30, 20), block(40, 60, parent=0)]))
    assert (day.ratios.tolist(), day.welfare) == ([1, 0], 5900)


@pytest.mark.parametrize(
    ("limit", "flow", "prices", "welfare"), [(30, 30, [10, 50], 10_700), (120, 100, [10, 10], 13_500)]
)
def test_prices_differ_only_across_a_full_border_and_steps_need_no_solver(limit, flow, prices, welfare):
    steps = [buy(50, 100), sell(200, 10), buy(100, 100, 1), sell(200, 50, 1)]
    day = cleared(Book(2, 1, 1, steps, borders=[(0, 1, [-limit], [limit])]), NoSolver())
    assert (day.flows.item(), *day.prices.ravel()) == pytest.approx((flow, *prices))
    assert day.welfare == pytest.approx(welfare)


def test_interpolated_orders_meet_where_their_lines_cross():
    """Supply is 2 (p - 10) and demand 100 - p, so the price is 40."""
    day = cleared(Book(1, 1, 0.25, [sell(100, 10, end=60), buy(100, 100, end=0)]), NoSolver())
    assert (day.prices.item(), *day.accepted, day.welfare) == pytest.approx((40, 60, 60, 60 * 90 / 2 / 4))


def test_a_block_in_part_sets_the_price_on_an_interpolated_demand():
    day = cleared(Book(1, 1, 1, [buy(100, 100, end=0)], [block(90, 33.33, ratio=0.1)]))
    assert (day.prices.item(), 90 * day.ratios.item()) == pytest.approx((33.33, 66.67), abs=1e-5)


def test_an_open_price_is_its_midpoint_unless_an_order_would_lose_there():
    steps = [each for period in (0, 1) for each in (buy(50, 100, period=period), sell(20, 10, period=period))]
    assert cleared(Book(1, 2, 1, steps, [block([30, 30], 20)])).prices.tolist() == [[55, 55]]
    steps[2] = buy(30, 100, period=1)
    # The least squares with 30 p + 10 q = 40 * 70 move the two prices from 55 in the ratio 3 to 1.
    day = cleared(Book(1, 2, 1, steps, [block([30, 10], 70)]))
    assert day.prices[0] == pytest.approx([73, 61])
    assert (day.lowest[0], day.highest[0]) == (pytest.approx([10, 10]), pytest.approx([100, 100]))


def test_the_most_is_traded_at_the_price_and_shared_over_zones_within_their_borders():
    steps = [buy(60, 90), buy(30, 20), sell(100, 20), sell(200, 20, 1)]
    for limit, sales in ((100, [30, 60]), (40, [50, 40])):
        day = cleared(Book(2, 1, 1, steps, borders=[(0, 1, [-limit], [limit])]))
        assert day.accepted == pytest.approx([60, 30, *sales])


def test_a_shortage_is_shared_equally_between_zones():
    steps = [buy(100, CAP), buy(300, CAP, 1), sell(200, 5)]
    day = cleared(Book(2, 1, 1, steps, borders=[(0, 1, [-500], [500])]))
    assert (day.accepted.tolist(), day.prices.ravel().tolist()) == ([50, 150, 200], [CAP, CAP])


@pytest.mark.parametrize(("direct", "flows"), [(100, [20, 10, 10]), (12, [12, 18, 18])])
def test_flows_take_every_route_as_least_squares_would(direct, flows):
    borders = [(0, 2, [-direct], [direct]), (0, 1, [-100], [100]), (1, 2, [-100], [100])]
    day = cleared(Book(3, 1, 1, [sell(50, 10), buy(30, 90, 2)], borders=borders))
    assert day.flows.ravel()[[1, 0, 2]] == pytest.approx(flows)


@pytest.mark.parametrize("groups", [(None, None, None), (0, 1, 2), (0, 0, 0)])
def test_of_identical_blocks_the_earliest_is_accepted(groups):
    blocks = [block(40, 20, group=group) for group in groups]
    assert cleared(Book(1, 1, 1, [buy(50, 100), sell(50, 50)], blocks)).ratios.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("mw", "ratios"), [(40, "[1.0, 0.0, 0.0]"), (50, "[0.75, 0.5, 0.0]"), (80, "[1.0, 1.0, 0.0]")]
)
def test_identical_blocks_in_part_are_filled_in_turn(mw, ratios):
    day = cleared(Book(1, 1, 1, [buy(mw, 100), sell(50, 50)], [block(40, 20, 0.5)] * 3))
    assert str(day.ratios.tolist()) == ratios  # as text, in which a negative zero shows


def test_a_complex_order_is_active_only_if_its_income_covers_its_fixed_term():
    def day(fixed):
        order = (0, 1, fixed, [10], [(0, 20, 30), (0, 70, 30)])
        return cleared(Book(1, 1, 1, [buy(100, 100), sell(80, 40), sell(50, 90)], complex=[order]))

    assert (day(600).ratios.item(), day(600).prices.item()) == (1, 40)
    assert (day(601).ratios.item(), day(601).prices.item()) == (0, 90)
    assert day(601).forgone.item() == pytest.approx(30 * 70 + 30 * 20 - 601)


def test_a_forced_flow_that_no_order_can_take_names_its_place():
    with pytest.raises(Unbalanced) as raised:
        cleared(Book(2, 1, 1, [sell(50, 10), buy(10, 90, 1)], borders=[(0, 1, [25], [40])]))
    assert (raised.value.zone, raised.value.period, raised.value.surplus) == (1, 0, pytest.approx(15))


def test_with_no_time_the_outcome_is_valid_and_its_gap_covers_the_optimum():
    book = Book(1, 1, 1, [buy(100, 100), sell(120, 50)], [block(30, 20)])
    day = cleared(book, Solver(time_limit=0))
    assert day.welfare == 5000
    assert day.bound == pytest.approx(5900)


def test_with_no_time_a_block_that_a_forced_flow_needs_is_still_found():
    book = Book(2, 1, 1, [buy(30, 90, 1)], [block(30, 20)], borders=[(0, 1, [25], [40])])
    assert cleared(book, Solver(time_limit=0)).ratios.tolist() == [1]
    book.blocks = [block(10, 20)]
    with pytest.raises(Unbalanced):
        cleared(book, Solver(time_limit=0))


def test_a_further_block_may_save_a_loser_by_curtailing_another_of_its_group():
    """The first and the last give 8,100, but a price of 20. With the second, 10 MW at 60 are needed."""
    blocks = [block(60, 10, 0.5, group=0), block(20, 10, 0.5, group=0), block(50, 30)]
    day = cleared(Book(1, 1, 1, [buy(100, 100), buy(20, 20), sell(60, 60)], blocks))
    assert (*day.ratios, day.prices.item(), day.welfare) == pytest.approx((0.5, 0.5, 1, 60, 7500))


def test_a_further_buyer_may_save_a_loser_by_curtailing_a_better_buyer():
    """Without the last block the price is 20. With it, 80 MW go at 90 and 30 at 40, for a cost of 2,100."""
    blocks = [block(50, 30), (0, -1, 90, [100], 0.1, None, None), (0, -1, 40, [30], 1, None, None)]
    day = cleared(Book(1, 1, 1, [buy(20, 20), sell(60, 10)], blocks))
    assert (*day.ratios, day.welfare) == pytest.approx((1, 0.8, 1, 6300))


@pytest.mark.parametrize("seed", range(120))
def test_a_random_book_has_the_welfare_that_enumeration_finds(seed):
    book = random_book(seed)
    day = cleared(book)
    assert (day.welfare, day.gap) == (pytest.approx(best_welfare(book), abs=1e-5), 0)


@pytest.mark.parametrize("seed", range(20))
def test_so_has_one_with_interpolated_orders_to_the_thickness_of_their_steps(seed):
    book = random_book(seed, slopes=True, orders=3)
    assert cleared(book).welfare == pytest.approx(best_welfare(book), abs=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_the_rows_changes_nothing(seed):
    book = random_book(seed)
    book.blocks = [(*each[:5], None, each[6]) for each in book.blocks]
    before = cleared(book)
    for rows in (book.steps, book.blocks, book.complex):
        random.Random(seed).shuffle(rows)
    after = cleared(book)
    assert np.allclose(before.prices, after.prices)
    assert np.allclose(before.flows, after.flows)
