"""Capacity through the day, bids that are refused, silent seats, and studies that are wrong."""

import re

import pytest

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.errors import InputError
from tests.auctioneer.sealed.played import Auction, buy, sell

MARKETS = [
    {"id": "reserve", "price_per": "product", "products": [{"id": "block", "hours": "1-2", "demand": 20}]},
    {"id": "down", "direction": "down", "products": [{"id": "less", "hours": "2-3", "demand": 5}]},
    {"products": [{"id": name, "demand": [500, 10]} for name in ("h1", "h2", "h3")]},
]


def three_markets(**rules):
    return Auction({"a": {"capacity": 100, "down_capacity": 8}}, markets=MARKETS, **rules)


def refusal(auction, *orders):
    with pytest.raises(IllegalBid) as caught:
        auction.validate("a", *orders)
    return caught.value.rule, str(caught.value)


def test_sold_capacity_is_gone_for_the_day_and_rejected_capacity_is_not():
    auction = three_markets(days=2)
    auction.play(a=[sell(70, 9, "block")])
    auction.play(a=[sell(8, 2, "less")])
    assert auction.view("a").capacity_left == {"up": (80, 80, 100), "down": (8, 3, 3)}
    assert auction.view("a").sold_today == {"block": 20, "less": 5}
    assert refusal(auction, sell(80.5, 1, "h1"), sell(90, 1, "h2"), sell(100, 1, "h3")) == (
        "capacity",
        "the offers exceed the capacity left in hour 1 by 0.5 MW, hour 2 by 10 MW",
    )
    auction.play(a=[sell(80, 1, "h1"), sell(100, 1, "h3")])
    assert auction.view("a").capacity_left == {"up": (100, 100, 100), "down": (8, 8, 8)}
    assert auction.findings() == []


def test_the_result_sums_the_days_and_averages_the_prices_that_there_were():
    auction = three_markets(days=2, price_cap=100)
    for orders in ([sell(70, 9, "block")], [sell(8, 2, "less")], [sell(30, 1, "h1")]):
        auction.play(a=orders)
    for orders in ([], [], [sell(30, 40, "h1")]):
        auction.play(a=orders)
    result = auction.result
    assert [(each.price, each.quantity) for each in result.products[:4]] == [
        (9, 20),
        (2, 5),
        (70, 40),
        (None, 0),
    ]
    assert {each.product: each.payment for each in result.awards} == {"block": 180, "less": 20, "h1": 3400}
    assert [day.payments for day in result.days] == [{"a": 3200}, {"a": 400}]
    assert auction.findings() == []


def test_downward_offers_draw_on_a_capacity_of_their_own():
    auction = three_markets()
    auction.play()
    assert (
        "downward capacity left in hour 2 by 1 MW, hour 3 by 1 MW" in refusal(auction, sell(9, 1, "less"))[1]
    )


def test_in_the_simultaneous_setting_overlapping_products_share_the_capacity_offered():
    auction = three_markets(setting="simultaneous")
    assert refusal(auction, sell(70, 9, "block"), sell(31, 1, "h2"))[1].endswith("left in hour 2 by 1 MW")
    auction.play(a=[sell(70, 9, "block"), sell(30, 1, "h2"), sell(100, 1, "h3"), sell(8, 1, "less")])
    assert auction.result.rounds == 1
    assert auction.findings() == []


def test_a_list_of_capacities_runs_through_the_days_and_purchases_do_not_touch_it():
    markets = [{"id": name, "products": [{"id": name, "hours": "1-2"}]} for name in "pq"]
    auction = Auction({"a": {"capacity": [1, 2, 3, 4]}, "b": {}}, markets=markets, days=3)
    for expected in [(1, 2), (3, 4), (1, 2)]:
        assert auction.play(a=[buy(50, 9)], b=[sell(50, 1)]).products["p"].quantity == 50
        assert auction.view("a").capacity_left == {"up": expected}
        auction.play()


@pytest.mark.parametrize(
    ("order", "rule", "words"),
    [
        (sell(1, 1, "blok"), "products", "block"),
        (sell(1, 1, "h1"), "products", "'spot', which is not open"),
        (buy(1, 1, "block"), "side", "only sell"),
        (sell(1, 1.005, "block"), "tick", "price 1.005"),
        (sell(0.0004, 1, "block"), "tick", "quantity 0.0004"),
        (sell(1, 10_000.01, "block"), "price_limits", "-10000 to 10000"),
        (sell(1, -10_000.01, "block"), "price_limits", "-10000 to 10000"),
    ],
)
def test_a_refusal_names_the_rule_and_the_order(order, rule, words):
    broken, message = refusal(three_markets(), sell(1, 1, "block"), order)
    assert broken == rule
    assert message.startswith("order 2: ")
    assert words in message


def test_a_bid_too_large_to_count_in_ticks_is_refused():
    auction = Auction(["a"], products=[{"id": "p"}], quantity_tick=1e-9)
    assert refusal(auction, buy(6000, 1), buy(6000, 1))[0] == "quantity"


@pytest.mark.parametrize(("on_silence", "sold"), [("withdraw", 0), ("repeat", 20)])
def test_a_silent_seat_withdraws_or_repeats_its_bid_of_that_market(on_silence, sold):
    auction = three_markets(days=2, on_silence=on_silence)
    for orders in ([sell(70, 9, "block")], [], [sell(5, 1, "h1")]):
        assert auction.view("a").default_bid.orders == ()
        auction.play(a=orders)
    assert auction.play().products["block"].quantity == sold


def test_a_bid_that_no_longer_fits_is_not_repeated():
    auction = Auction({"a": {"capacity": [9, 8]}}, products=[{"id": "p"}], days=2, on_silence="repeat")
    auction.play(a=[sell(9, 1)])
    assert auction.view("a").default_bid.orders == ()


RIVALS = {"lowest": [{"weight": 1, "mean": 9, "sd": 1}], "spread": 1}


def one(**product):
    return {"products": [{"id": "p"} | product]}


@pytest.mark.parametrize(
    ("rules", "terms", "words"),
    [
        ({}, {}, "either products"),
        (one() | {"markets": MARKETS}, {}, "either products"),
        ({"markets": [one(), one()]}, {}, "duplicate market"),
        ({"markets": [one(), one() | {"id": "later"}]}, {}, "duplicate product 'p'"),
        (one() | {"price_floor": 5, "price_cap": 5}, {}, "above the price floor"),
        (one() | {"price_cap": 10.005}, {}, "not a multiple of the tick"),
        (one() | {"two_sided": False}, {}, "nobody could buy"),
        (one() | {"band": -1}, {}, "band"),
        (one(hours="9-7"), {}, "hours counted from 1"),
        (one(hours=0), {}, "hours"),
        (one(hours="1-3, 2"), {}, "an hour twice"),
        (one(demand=-1), {}, "demand"),
        (one(demand=[1, 0.0005]), {}, "not a multiple of the quantity_tick"),
        (one(demand={"intercept": 9, "slope": 0}), {}, "slope"),
        (one(demand={"intercept": 9, "slope": 1}) | {"two_sided": True}, {}, "the only buyer"),
        (one(demand=1, background={"mean": 9, "sd": 1}), {}, "one or the other"),
        (one(background={"mean": 9, "sd": 1}) | {"pricing": "pay_as_bid"}, {}, "use a merit_order"),
        (one(background=RIVALS | {"volume": 0.0005}), {}, "at least the quantity_tick"),
        (one(hours="1-3"), {"capacity": [1, 2]}, "whole days of 3 hours"),
        (one(), {"down_capacity": 0.0005}, "not a multiple of the quantity_tick"),
    ],
)
def test_a_wrong_study_is_refused_with_its_cause(rules, terms, words):
    with pytest.raises(InputError, match=re.escape(words)):
        Auction({"a": terms}, **rules)
