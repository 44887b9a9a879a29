"""One product at a time, with every figure worked out by hand. `cleared` also audits each outcome."""

import pytest

from tests.auctioneer.sealed.played import Auction, buy, cleared, sell


def traded(outcome):
    return outcome.products["p"].price, outcome.products["p"].quantity


def column(outcome, name):
    return [value for fills in outcome.fills.values() for value in getattr(fills, name)]


def test_a_tenth_and_two_tenths_meet_three_tenths_with_no_dust_to_set_the_price():
    outcome = cleared({"a": [sell(0.1, 10), sell(0.2, 20), sell(5, 99)], "b": [buy(0.1 + 0.2, 100)]})
    assert traded(outcome) == (20, 0.3)
    assert column(outcome, "status") == ["accepted", "accepted", "rejected", "accepted"]
    assert column(outcome, "payment") == [2, 4, 0, 6]


def test_a_tie_shares_pro_rata_and_the_last_tick_goes_to_the_largest_remainder():
    book = {"a": [sell(1, 10)], "b": [sell(2, 10)], "c": [sell(4, 10)], "d": [sell(3, 5)]}
    outcome = cleared(book, {"demand": 4})  # 1 MW in sevenths: 0.142857, 0.285714 and 0.571429
    assert column(outcome, "quantity") == [0.143, 0.286, 0.571, 3]
    assert column(outcome, "status") == ["partly_accepted"] * 3 + ["accepted"]


@pytest.mark.parametrize(
    ("rules", "shares"),
    [
        ({"quantity_tick": 1}, [4, 5]),
        ({"ties": "lot"}, [3, 6]),
        ({"all_or_nothing": True}, [0, 6]),
    ],
)
def test_the_seed_decides_what_a_tie_leaves_open(rules, shares):
    book = {"a": [sell(6, 10)], "b": [sell(6, 10)]}
    seen = {tuple(column(cleared(book, {"demand": 9}, seed, **rules), "quantity")) for seed in range(12)}
    assert seen == {tuple(shares), tuple(reversed(shares))}


def test_a_lot_takes_the_largest_of_a_seats_tied_orders_first():
    outcome = cleared({"a": [sell(2, 10), sell(6, 10)]}, {"demand": 7}, ties="lot")
    assert column(outcome, "quantity") == [1, 6]


def test_at_a_negative_price_the_seller_pays():
    outcome = cleared({"a": [sell(10, -50), sell(10, -20.5)], "b": [buy(15, -5)]})
    assert traded(outcome) == (-20.5, 15)
    assert column(outcome, "payment") == [-205, -102.5, -307.5]


@pytest.mark.parametrize(
    "orders", [[sell(5, 30.01), buy(5, 30)], [sell(5, 30)], [buy(5, 30)], [sell(0, 1), buy(5, 30)], []]
)
def test_with_no_crossing_or_an_empty_side_there_is_no_price(orders):
    outcome = cleared({"a": orders})
    assert traded(outcome) == (None, 0)
    assert column(outcome, "status") == ["rejected"] * len(orders)


def test_an_offer_and_a_bid_at_one_price_trade():
    assert traded(cleared({"a": [sell(5, 0)], "b": [buy(7, 0)]})) == (0, 5)


def test_in_a_shortage_the_buyer_sets_the_price_and_a_fixed_demand_bids_the_cap():
    assert traded(cleared({"a": [sell(5, 10)], "b": [buy(8, 70)]})) == (70, 5)
    assert traded(cleared({"a": [sell(5, 10)]}, {"demand": 8}, price_cap=3000)) == (3000, 5)


def test_a_product_with_no_orders_leaves_the_others_alone():
    auction = Auction(["a"], products=[{"id": name, "demand": 4} for name in "opq"])
    auction.play(a=[sell(5, 10, "o"), sell(5, 20, "q")])
    assert [(each.price, each.quantity) for each in auction.result.products] == [(10, 4), (None, 0), (20, 4)]
    assert auction.findings() == []


@pytest.mark.parametrize(("option", "price"), [("lowest", 15), ("midpoint", 22.505), ("highest", 30.01)])
def test_rejected_orders_narrow_the_range_of_the_uniform_price(option, price):
    book = {"a": [sell(5, 10), sell(5, 30.01)], "b": [buy(5, 50), buy(5, 15)]}
    assert traded(cleared(book, uniform_price=option)) == (price, 5)


def test_pay_as_bid_pays_each_offer_its_own_price_and_publishes_them_without_names():
    book = {"a": [sell(10, 30), sell(10, 99)], "b": [sell(10, 20)]}
    outcome = cleared(book, {"demand": 15, "hours": "1-2"}, pricing="pay_as_bid")
    published = outcome.products["p"]
    assert column(outcome, "payment") == [300, 0, 400]
    assert (published.lowest_price, published.price) == (20, 30)
    assert published.accepted_offers == ((20, 10), (30, 5))


def test_the_band_voids_offers_on_both_sides_of_the_mean_and_keeps_those_on_its_edge():
    book = {"a": [sell(1, price) for price in (8.99, 9, 11, 11.01)], "b": [sell(0, 500)]}
    outcome = cleared(book, {"demand": 2}, band=0.1)
    assert column(outcome, "status") == ["outside_band", "accepted", "accepted", "outside_band", "rejected"]
    assert traded(outcome) == (11, 2)


def test_the_band_around_a_negative_mean_uses_its_absolute_value():
    outcome = cleared({"a": [sell(1, price) for price in (-16, -9, -5)]}, {"demand": 3}, band=0.5)
    assert column(outcome, "status") == ["outside_band", "accepted", "accepted"]


@pytest.mark.parametrize(
    ("offers", "expected"),
    [
        ([sell(100, 20)], (20, 40)),  # 100 - 2 * 40 = 20
        ([sell(10, 20), sell(10, 90)], (80, 10)),  # the line passes between the offers
        ([sell(10, 100)], (None, 0)),
    ],
)
def test_a_linear_demand_meets_the_offers(offers, expected):
    assert traded(cleared({"a": offers}, {"demand": {"intercept": 100, "slope": 2}})) == expected


def test_all_or_nothing_passes_over_a_cheap_offer_that_does_not_fit_and_flags_it():
    book = {"a": [sell(12, 5), sell(10, 20), sell(1, 60)], "b": [buy(10, 50)]}
    outcome = cleared(book, all_or_nothing=True)
    assert traded(outcome) == (20, 10)
    assert column(outcome, "status") == ["rejected_in_the_money", "accepted", "rejected", "accepted"]


def test_all_or_nothing_forgoes_welfare_that_would_need_a_loss():
    outcome = cleared({"a": [sell(10, 30)], "b": [buy(9, 100), buy(1, 29)]}, all_or_nothing=True)
    assert traded(outcome) == (None, 0)
    assert column(outcome, "status") == ["rejected_in_the_money", "rejected_in_the_money", "rejected"]


def test_an_offer_too_large_for_a_long_line_is_flagged_if_its_first_megawatt_would_gain():
    line = {"demand": {"intercept": 3000, "slope": 30}}  # 2970 for the first MW
    outcome = cleared({"a": [sell(100, 2969.99)]}, line, all_or_nothing=True, quantity_tick=1)
    assert column(outcome, "status") == ["rejected_in_the_money"]


def test_a_spot_background_fills_every_order_that_accepts_its_price():
    book = {"a": [sell(5, 40), sell(5, 40.01), buy(8, 40), buy(1, 39.99)]}
    outcome = cleared(book, {"background": {"quantiles": [40.004, 40.004]}}, two_sided=True)
    assert traded(outcome) == (40, 8)
    assert column(outcome, "payment") == [200, 0, 320, 0]


def test_against_a_merit_order_a_larger_offer_must_be_cheaper():
    rivals = {"lowest": [{"weight": 1, "mean": 50, "sd": 5}], "spread": 10, "volume": 100, "min_volume": 20}

    def sold(quantity, price):
        book = {"a": [sell(quantity, round(price, 2))]}
        outcome = cleared(book, {"background": rivals}, pricing="pay_as_bid", all_or_nothing=True)
        return outcome.fills["a"].quantity[0]

    lowest, marginal = cleared({"a": []}, {"background": rivals}).drawn["p"]
    for quantity, limit in [(5, marginal), (20, marginal), (60, (lowest + marginal) / 2), (100, lowest)]:
        assert (sold(quantity, limit - 0.01), sold(quantity, limit + 0.01)) == (quantity, 0)
    assert sold(101, 0) == 0
