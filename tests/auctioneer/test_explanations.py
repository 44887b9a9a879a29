"""Each market's rules in plain words follow the study's settings, and give away no secret."""

import pytest

from gridgavel_auctioneer.markets.wording import figure
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.words import listed

LOTS = {"id": "x", "start_price": 100, "demand": 737, "reserve_price": 61.37}
BASES = {
    "clock": ({"products": [LOTS, LOTS | {"id": "y"}]}, {"eligibility": 40}, {"eligibility": 919}),
    "pool": (
        {"periods": 2, "days": 2, "demand": [70, 90]},
        {"units": [{"id": "coal", "max_output": 50}]},
        {"units": [{"id": "rival", "max_output": 919}]},
    ),
    "sealed": ({"products": [{"id": "noon", "demand": 80}]}, {"capacity": 50}, {"capacity": 919}),
}


def told(kind, own=None, **rules):
    base, terms, rival = BASES[kind]
    seats = [{"id": "me", "terms": own or terms}, {"id": "rival", "terms": rival}]
    market = AuctionSpec(market={"kind": kind} | base | rules, seats=seats).build_market()
    return "\n".join(market.explain("me"))


def markets(**second):
    first = {"id": "reserve", "products": [{"id": "block", "demand": 20}]}
    spot = {"id": "spot", "products": [{"id": "noon", "demand": 80}]}
    return {"products": [], "markets": [first, spot | second]}


def product(**keys):
    return {"products": [{"id": "noon", **keys}]}


OPTIONS = [
    ("clock", {"decrement": 2.5}, "falls by 2.5 a round."),
    ("clock", {"decrement": {"min": 1, "max": 4}}, "falls by 1 to 4 a round, faster"),
    ("clock", {"price_floor": 20}, "by 0.8 a round. No price falls below 20."),
    ("clock", {"stop": "each_product"}, "no product has more supply than demand"),
    ("clock", {"excess": "ration"}, "cut in proportion"),
    ("clock", {"exit_prices": True}, "exit price"),
    ("clock", {"sealed_round": "10%"}, "a margin of 10%"),
    ("clock", {"sealed_round": {"lots": 1}}, "a margin of 1 lot,"),
    ("clock", {"sealed_round": 0}, "paid its own price"),
    ("clock", {"disclose": "excess", "excess_rounding": 25}, "a multiple of 25 lots"),
    ("clock", {"disclose": "supply"}, "each product's total supply"),
    ("clock", {"publish": ["demand"]}, "737 lots of x and 737 lots of y"),
    ("clock", {"publish": ["reserve_price"]}, "61.37 for x"),
    ("clock", {"max_rounds": 12}, "after 12 rounds"),
    ("clock", {"products": [LOTS | {"delivery": {"start": 2005, "end": 2006}}]}, "2005-01 to 2006-12"),
    ("clock", {"on_silence": "repeat"}, "offered again; in round 1"),
    ("clock", {"on_silence": "pause"}, "the auction pauses"),
    ("clock", {"round_seconds": 90}, "up to 90 seconds"),
    ("pool", {"round_seconds": 3600}, "up to 1 hour,"),
    ("pool", {"period_hours": 0.5}, "2 periods of 0.5 hours"),
    ("pool", {"look_ahead": 2}, "2 further periods"),
    ("pool", {"sequence": "consecutive"}, "as the day before left them"),
    ("pool", {"value_of_lost_load": 300}, "70 to 90 MW. It pays up to 300 per MWh"),
    ("pool", {"surplus_price": -5}, "-5 per MWh"),
    ("pool", {"demand": [{"id": "town", "blocks": [[5, 6]]}]}, "only while the price is low enough"),
    ("pool", {"pricing": "last_accepted"}, "dearest block accepted"),
    ("pool", {"pricing": "last_accepted"}, "no side payment"),
    ("pool", {"pricing": "convex_hull"}, "a schedule of its own"),
    ("pool", {"pricing": "pay_as_bid"}, "paid what it asked"),
    ("pool", {"side_payment": "none"}, "no side payment"),
    ("pool", {"count_start_ups": False}, "Start-up prices play no part"),
    ("pool", {"reserve": {"quantity": 15, "share": 0.07}}, "the largest of 15 MW and 7% of demand"),
    ("pool", {"reserve": {"largest_unit": True}}, "reserve: the capacity of the largest running unit"),
    ("pool", {"on_silence": "repeat"}, "your last bid is sent again"),
    ("sealed", {"days": 6}, "6 days"),
    ("sealed", {"price_floor": 0, "price_cap": 120, "tick": 0.5}, "from 0 to 120 in steps of 0.5"),
    ("sealed", {"quantity_tick": 0.5}, "steps of 0.5 MW"),
    ("sealed", {"pricing": "pay_as_bid"}, "at its own price"),
    ("sealed", {"uniform_price": "highest"}, "the cheapest offer left unfilled"),
    ("sealed", {"uniform_price": "midpoint"}, "midway"),
    ("sealed", {"all_or_nothing": True}, "whole or not at all"),
    ("sealed", {"band": 0.15}, "more than 15% away"),
    ("sealed", {"ties": "lot"}, "by lot"),
    ("sealed", {"two_sided": True}, "You may buy"),
    ("sealed", {"on_silence": "repeat"}, "the day before are sent again"),
    ("sealed", product(demand=[60, 95]), "60 to 95 MW, depending on the day"),
    ("sealed", product(demand={"intercept": 200, "slope": 0.5}), "pay 200, less 0.5 for each MW"),
    ("sealed", product(background={"mean": 31, "sd": 7}), "a mean of 31 and a standard deviation of 7"),
    ("sealed", product(background={"quantiles": [10, 20, 45]}), "random, from 10 to 45"),
    ("sealed", markets(), "in this order: reserve and spot"),
    ("sealed", markets() | {"setting": "simultaneous"}, "cannot be offered in two markets"),
    ("sealed", markets(pricing="pay_as_bid"), "In spot: each accepted order trades at its own price"),
    ("sealed", markets(price_per="product"), "for all of a product's hours"),
    ("sealed", markets(direction="down"), "any quantity of downward reserve"),
]


@pytest.mark.parametrize(("kind", "rules", "words"), OPTIONS, ids=[words for *_, words in OPTIONS])
def test_an_option_is_explained_only_when_it_is_on(kind, rules, words):
    assert words in told(kind, **rules)
    assert words not in told(kind)


@pytest.mark.parametrize(
    ("kind", "own"), [("clock", "40 lots"), ("pool", "coal (50 MW)"), ("sealed", "50 MW")]
)
def test_a_seat_is_told_its_own_terms_and_nobody_elses(kind, own):
    assert own in told(kind)
    assert "919" not in told(kind)
    assert "rival" not in told(kind)


@pytest.mark.parametrize(
    "secrets",
    [
        {"demand": 5, "reserve_price": 100},
        {"demand": [[90, 80], [70, 100]]},
        {"demand": None, "reserve_price": 1, "buyers": {"north": 60}},
    ],
)
def test_the_words_of_a_clock_do_not_depend_on_its_secrets(secrets):
    options = {"sealed_round": 0.1, "exit_prices": True, "disclose": "excess"}
    assert told("clock", products=[LOTS | secrets], **options) == told("clock", products=[LOTS], **options)


def test_a_buyer_in_the_pool_is_not_told_to_sell():
    words = told("pool", own={"loads": [{"id": "smelter"}]})
    assert "You buy for smelter" in words
    assert "You sell" not in words
    assert words.endswith("you buy nothing.")


def test_figures_and_lists_read_as_prose():
    assert list(map(figure, (1e-7, 1e15, 0.1 + 0.2))) == ["0.0000001", "1000000000000000", "0.3"]
    assert listed("abcdefgh") == "a, b, c, d, e, f, g and h"
    assert listed("abcdefghij") == "a, b, c, d, e, f, g and 3 more"
