"""The audit passes what the market does, and fails whatever is changed afterwards."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from gridgavel_auctioneer.markets.sealed.audit.book import check_book
from gridgavel_auctioneer.markets.sealed.audit.orders import STATUSES
from gridgavel_auctioneer.markets.sealed.rules import Method
from gridgavel_shared.protocol.envelope import Message, Result
from gridgavel_shared.protocol.sealed import SealedBid
from tests.auctioneer.sealed.played import Auction, buy, sell
from tests.auctioneer.sealed.random_auctions import EXAMPLES, random_auction


def test_random_auctions_pass_and_reach_every_status():
    seen = set()
    for number in range(EXAMPLES):
        auction = random_auction(number)
        assert auction.findings() == [], number
        assert auction.market.audit(auction.rounds[:-1], None) == [], number
        seen |= {s for each in auction.rounds for fills in each.outcome.fills.values() for s in fills.status}
    assert seen == set(STATUSES)


def tampered(value, path=()):
    """Every copy of a stored value that differs in one place, and that place."""
    if isinstance(value, Message):
        for key, part in value:
            yield from ((at, value.model_copy(update={key: x})) for at, x in tampered(part, (*path, key)))
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from ((at, value | {key: x}) for at, x in tampered(part, (*path, key)))
    elif isinstance(value, tuple):
        yield from [(path, value[1:]), (path, value + value[:1])] if value else []
        for i, part in enumerate(value):
            yield from ((at, (*value[:i], x, *value[i + 1 :])) for at, x in tampered(part, (*path, i)))
    elif isinstance(value, str):
        yield from ((path, x) for x in {*(STATUSES if value in STATUSES else ()), "other"} - {value})
    else:
        others = [1.0] if value is None else [value + 1, value - 1e-4, -1e300, math.nan]
        yield from ((path, x) for x in others)


@pytest.fixture(scope="module")
def day():
    rivals = {"lowest": [{"weight": 1, "mean": 20, "sd": 1}], "spread": 5, "volume": 100}
    auction = Auction(
        {"a": {"capacity": 50}, "b": {}},
        markets=[
            {"id": "reserve", "pricing": "pay_as_bid", "products": [{"id": "r", "background": rivals}]},
            {
                "band": 2,
                "products": [{"id": "p", "demand": 30}, {"id": "q", "background": {"mean": 9, "sd": 1}}],
            },
        ],
    )
    auction.play(a=[sell(20, 5, "r")], b=[sell(10, 6, "r"), sell(5, 900, "r")])
    auction.play(a=[sell(30, 10), sell(4, 1, "q")], b=[sell(15, 10)])
    assert auction.findings() == []
    return auction


def test_any_change_to_an_outcome_is_found_in_its_round(day):
    for at, closed in enumerate(day.rounds):
        for path, outcome in tampered(closed.outcome):
            findings = day.market.audit([*day.rounds[:at], replace(closed, outcome=outcome)], None)
            is_within_a_tick = (
                path[0] == "drawn" and len(path) == 3 and _moved(closed, outcome, *path[1:]) < 0.01
            )
            assert is_within_a_tick or {finding.round for finding in findings} == {at + 1}, path


def _moved(closed, outcome, product, position):
    return abs(closed.outcome.drawn[product][position] - outcome.drawn[product][position])


def test_any_change_to_the_result_is_found(day):
    for path, result in tampered(day.result):
        assert {finding.round for finding in day.market.audit(day.rounds, result)} == {None}, path


def test_a_result_read_back_from_json_passes(day):
    assert day.market.audit(day.rounds, Result.model_validate(day.result.to_json())) == []


@pytest.mark.parametrize("field", ["products", "fills", "drawn"])
def test_a_missing_or_a_strange_entry_is_found(day, field):
    closed = day.rounds[0]
    table = getattr(closed.outcome, field)
    for changed in ({}, table | {"stranger": next(iter(table.values()))}):
        outcome = closed.outcome.model_copy(update={field: changed})
        assert day.market.audit([replace(closed, outcome=outcome)], None)


def test_too_few_or_too_many_rounds_are_found(day):
    for rounds in (day.rounds[:1], day.rounds * 2):
        assert [finding.rule for finding in day.market.audit(rounds, day.result)] == ["ending"]


@pytest.mark.parametrize(
    ("order", "rule"),
    [
        (sell(30.001, 10), "capacity"),  # 20 of its 50 MW went to the reserve
        (sell(30, 10, "r"), "products"),
        (buy(30, 10), "side"),
        (sell(30, 10.001), "tick"),
        (sell(0.0001, 10), "tick"),
        (sell(30, 10_000.01), "price_limits"),
    ],
)
def test_an_illegal_bid_that_counted_is_found(day, order, rule):
    first, second = day.rounds
    second = replace(second, bids=second.bids | {"a": SealedBid(orders=[order])})
    assert [(each.round, each.rule) for each in day.market.audit([first, second], None)] == [(2, rule)]


WHOLE, LOT = {"all_or_nothing": True}, {"ties": "lot"}
MANY = [(-1, 90, 0)] * 10


@pytest.mark.parametrize(
    ("method", "rows", "price", "rule"),
    [
        ({}, [(-5, 1, 5), (5, 9, 5)], 1, None),
        ({}, [(-5, 1, 5), (5, 9, 5)], 2, "price"),
        ({}, [(-5, 1, 5), (5, 9, 5)], None, "price"),
        ({"uniform_price": "midpoint"}, [(-5, 1, 5), (5, 8, 5)], Fraction(9, 2), None),
        ({"uniform_price": "highest"}, [(-5, 1, 5), (-5, 7, 0), (5, 9, 5)], 9, "price"),
        ({}, [(-5, 1, 6), (6, 9, 6)], 1, "fills"),
        ({}, [(-5, 1, 5), (4, 9, 4)], 1, "balance"),
        ({}, [(-5, 9, 5), (5, 1, 5)], 9, "no_loss"),
        ({}, [(-5, 4, 4), (5, 4, 4)], 4, "volume"),
        ({}, [(-5, 1, 0), (-5, 2, 5), (5, 9, 5)], 2, "merit_order"),
        ({}, [(-5, 1, 5), (5, 9, 0), (5, 8, 5)], 8, "merit_order"),
        ({}, [(-10, 1, 8), (-10, 1, 2), (10, 9, 10)], 1, "ties"),
        ({}, [(-3, 1, 3), (-4, 1, 2), (5, 9, 5)], 1, "ties"),
        ({}, [(-(10**13), 1, 10**12), (-(10**13), 1, 10**12), (2 * 10**12, 9, 2 * 10**12)], 1, None),
        (LOT, [(-10, 1, 5), (-10, 1, 5), (10, 9, 10)], 1, "ties"),
        ({"band": 0.1}, [(-5, 1, 5), (-5, 9, 0), (5, 9, 5)], 1, "band"),
        (WHOLE, [(-5, 1, 4), (4, 9, 4)], 1, "all_or_nothing"),
        (WHOLE, [(-5, 1, 0), (4, 9, 0)], None, "status"),
        (WHOLE, [(-2, 1, 0), (-3, 1, 0), (-5, 2, 5), (5, 9, 5)], 2, "welfare"),
        (WHOLE, [(-5, 1, 0), (-5, 2, 5), (5, 9, 5), *MANY], 2, "welfare"),
        (WHOLE, [(-5, 4, 0), (5, 4, 0)], None, "volume"),
    ],
)
def test_a_book_is_faulted_for_the_rule_that_it_breaks(method, rows, price, rule):
    """A row is a quantity, negative for an offer, a price, and what was accepted."""
    signed, prices, accepted = np.array(rows).T
    status = np.select([accepted == 0, accepted < abs(signed)], [2, 1], 0)
    findings = check_book(Method(**method), signed > 0, prices, abs(signed), accepted, status, price)
    assert {finding.rule for finding in findings} == {rule} - {None}
