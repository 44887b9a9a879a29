import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgavel_auctioneer.markets.clock.market import ClockMarket
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_bidder.strategies import build_strategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.settings import Origin, parse
from gridgavel_shared.solver import Solver

ENVELOPE = {"auction": "a1", "seat": "a", "round": 1, "seconds_left": 30}
STEPS = {"base": [[40, 60], [30, 20]]}


def wizard(name, seed=0, folder=Path(), **params):
    return build_strategy("clock", name, params, seed, Origin(folder))


def announced(base, peak=None, **fields):
    products = [{"id": "base", **base}, *([{"id": "peak", **peak}] if peak else [])]
    view = {"products": products, "eligibility": 60, "default_bid": {"lots": {}}}
    return ClockAnnouncement.model_validate(ENVELOPE | view | fields)


def play(wizards, auction="a1", **options):
    """Run a real market, which refuses any illegal bid. Returns each round's bids and the result."""
    products = [{"id": "base", "demand": 50, "start_price": 100, "reserve_price": 80}]
    products += [{"id": "peak", "demand": 40, "start_price": 90}]
    rules = parse(ClockRules, {"kind": "clock", "products": products, **options})
    market = ClockMarket(rules, dict.fromkeys(wizards, ClockTerms(eligibility=60)), seed=0)
    state, rounds = market.open(), []
    while (result := market.result(state)) is None:
        bids = {}
        for seat in market.active_seats(state):
            envelope = ENVELOPE | {"auction": auction, "seat": seat, "round": len(rounds) + 1}
            announcement = ClockAnnouncement.model_validate(envelope | market.announce(state, seat).to_json())
            bids[seat] = wizards[seat].bid(announcement)
            market.validate(state, seat, bids[seat])
        state = market.advance(state, ClosedRound(bids, market.close(state, bids, Solver())))
        rounds.append(bids)
    return rounds, result


@pytest.mark.parametrize(("price", "lots"), [(90, 60), (40, 60), (39.99, 20), (30, 20), (29.99, 0)])
def test_a_curve_bids_the_highest_step_that_the_price_reaches(price, lots):
    bid = wizard("curve", steps=STEPS).bid(announced({"price": price}, {"price": 99}))
    assert bid.content() == {"lots": {"base": lots, "peak": 0}}


def test_a_curve_keeps_restricted_lots_and_shares_the_rest_in_proportion():
    curve = wizard("curve", steps={"base": [[0, 90]], "peak": [[0, 30]]})
    bid = curve.bid(announced({"price": 50, "restricted_lots": 30}, {"price": 50}))
    assert bid.lots == {"base": 30 + 20, "peak": 10}


@pytest.mark.parametrize(
    "strategy", [wizard("curve", steps={"base": [[40.2, 60]]}), wizard("threshold", cost=40.2)]
)
def test_a_wizard_exits_at_its_own_price_rounded_up_to_the_tick(strategy):
    base = {"price": 38, "previous_price": 43, "previous_lots": 60}
    assert strategy.bid(announced(base, tick=0.5, takes_exit_prices=True)).exit_prices == {"base": 40.5}
    assert strategy.bid(announced(base, tick=0.5)).exit_prices == {}


@pytest.mark.parametrize(("markup", "cap", "offer"), [(0, 50, 40), (0.25, 50, 42.5), (0, 35, 35)])
def test_a_sealed_offer_covers_kept_lots_and_stays_under_the_cap(markup, cap, offer):
    base = {"price": 35, "restricted_lots": 20, "kept": {"lots": 5, "price": 35}, "price_cap": cap}
    sealed = announced(base, {"price": 70, "price_cap": 70}, phase="sealed", eligibility=20)
    bid = wizard("curve", steps=STEPS, sealed_markup=markup).bid(sealed)
    assert bid.content() == {"lots": {"base": 20, "peak": 0}, "offer_prices": {"base": offer}}


@pytest.mark.parametrize(
    ("cost", "lots"),
    [
        (40, (10, 50)),
        ({"base": 30, "peak": 45}, (60, 0)),
        ({"base": 1}, (60, 0)),
        (55, (10, 50)),
        (56, (10, 0)),
    ],
)
def test_a_threshold_puts_its_free_lots_where_the_margin_is_best_and_not_negative(cost, lots):
    market = {"base": {"price": 50, "restricted_lots": 10}, "peak": {"price": 55}}
    assert tuple(wizard("threshold", cost=cost).bid(announced(**market)).lots.values()) == lots
    assert tuple(wizard("threshold").bid(announced(**market, brief={"cost": cost})).lots.values()) == lots


def test_a_threshold_stays_put_between_margins_that_are_equal_in_decimals():
    threshold = wizard("threshold", cost={"base": 0.2, "peak": 0.1})
    assert threshold.bid(announced({"price": 0.4}, {"price": 0.3, "previous_lots": 60})).lots["peak"] == 60


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.fixed_dictionaries(
        {
            "tick": st.sampled_from([0.01, 0.5]),
            "stop": st.sampled_from(["total", "each_product"]),
            "exit_prices": st.booleans(),
            "sealed_round": st.sampled_from(["off", 0.2]),
            "price_floor": st.sampled_from([0, 45, -10]),
        }
    ),
    st.floats(0, 95),
)
def test_wizards_bid_legally_under_every_option(seed, options, cost):
    wizards = {
        "a": wizard(
            "curve", steps={"base": [[cost, 50], [cost - 7, 9]], "peak": [[50, 40]]}, sealed_markup=0.3
        ),
        "b": wizard("threshold", cost={"base": 60.123, "peak": cost}, sealed_markup=1),
        "c": wizard("random", seed),
        "d": wizard("random", seed, withdraw=0.9, move=0.9),
    }
    _, result = play(wizards, decrement={"min": 2, "max": 7}, **options)
    assert result.status in ("finished", "price_floor")


def test_random_bids_follow_from_seed_seat_and_round_alone():
    def bids(seed, auction):
        return play(dict.fromkeys("abc", wizard("random", seed)), auction)[0]

    rounds = bids(1, "a1")
    assert rounds == bids(1, "another")
    assert rounds != bids(2, "a1")
    assert rounds[0]["a"] != rounds[0]["b"]


def test_random_seats_move_exit_and_offer_in_an_auction_of_some_length():
    rounds, _ = play(dict.fromkeys("abcd", wizard("random")), exit_prices=True, sealed_round=0.1)
    assert 10 < len(rounds) < 200
    assert any(bids["a"].exit_prices for bids in rounds)
    assert any(bid.offer_prices for bid in rounds[-1].values())
    assert any(bids["a"].lots["base"] > rounds[n]["a"].lots["base"] for n, bids in enumerate(rounds[1:]))


SCRIPT = [{"lots": {"base": 70, "peak": 5}}, {"lots": {"base": 9, "peak": 5}, "exit_prices": {"base": 98.5}}]


@pytest.mark.parametrize(
    "params",
    [
        {"bids": [SCRIPT[0]["lots"], SCRIPT[1]]},
        {"table": "round,product,lots,exit_price\n2,base,9,98.5\n2,peak,5,\n1,base,70,\n1,peak,5,\n"},
        {"table": "Round;BASE;Peak;Exit price base\n1;70;5\n2;9;5;98,5\n"},
        {"table": "Seat;Round;base;peak;Exit  price  base\nB;1;70;5\nB;2;9;5;98,5\n", "seat": "b"},
        {"table": "seat,round,base,peak,exit_price_base\na,1,0,0,\nb,1,70,5,\nb,2,9,5,98.5\n", "seat": "b"},
    ],
)
def test_a_script_is_sent_as_written_even_beyond_the_eligibility(tmp_path, params):
    if "table" in params:
        (tmp_path / "t.csv").write_text(params["table"])
        params = params | {"table": "t.csv"}
    script = wizard("script", folder=tmp_path, **params)
    rounds = [announced({"price": 98}, {"price": 90}, round=number) for number in (1, 2)]
    script.check(rounds[0])
    assert [script.bid(each).content() for each in rounds] == SCRIPT


@pytest.mark.parametrize(("params", "lots"), [({}, (0, 5)), ({"after": "repeat"}, (9, 5))])
def test_past_its_end_a_script_withdraws_or_repeats(params, lots):
    peak = {"price": 90, "previous_lots": 5, "restricted_lots": 5}
    bid = wizard("script", bids=SCRIPT, **params).bid(
        announced({"price": 9, "previous_lots": 9}, peak, round=3)
    )
    assert bid.content() == {"lots": dict(zip(("base", "peak"), lots, strict=True))}


def test_scripts_from_a_run_repeat_that_run(tmp_path):
    options = {"exit_prices": True, "sealed_round": 0.1}
    rounds, result = play(dict.fromkeys("abc", wizard("random")), **options)
    lines = [
        json.dumps({"round": number, "seat": seat, "bid": bid.content(), "defaulted": False})
        for number, bids in enumerate(rounds, start=1)
        for seat, bid in bids.items()
    ]
    (tmp_path / "bids.jsonl").write_text("\n".join(lines))
    assert play(dict.fromkeys("abc", wizard("script", run=tmp_path)), **options) == (rounds, result)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("curve", {"steps": {"bse": [[1, 1]]}}, "steps.bse: unknown product 'bse'; did you mean 'base'?"),
        ("curve", {"steps": {"base": [[40, 20], [50, 10]]}}, "steps.base: has 20 lots at 40 but 10 at 50"),
        ("threshold", {"cost": {"peek": 1}}, "cost.peek: unknown product 'peek'; did you mean 'peak'?"),
        ("threshold", {}, "cost: is required, here or as `cost` in the seat's brief"),
        ("script", {}, "exactly one of bids, table, run"),
        ("script", {"bids": [{"base": 1}]}, "bids.0: has no lots for 'peak'"),
        ("script", {"bids": [{"base": -1}]}, "bids.0.base: should be greater than or equal to 0"),
        ("script", {"bids": [{"lots": {}, "exit_price": {}}]}, "did you mean 'exit_prices'?"),
        ("script", {"bids": [], "seat": "b"}, "seat: picks from a run"),
        ("script", {"table": "round,base,peek\n1,1,1\n"}, "t.csv, round 1: unknown product 'peek'"),
        ("script", {"table": "round,base\n1,1\n3,1\n"}, "line 3: round 3 has no round 2 before it"),
        ("script", {"table": "round,base\n1,1\n1,2\n"}, "line 3: round 1 already has 'base'"),
        ("script", {"table": "round,base,peak\n1,1,\n"}, "line 2, column 'peak': the cell is empty"),
        ("script", {"table": "round,seat,base\n1,z,1\n"}, "seat: the table has no bids of this seat"),
        ("script", {"run": '\n{"round": 1, "seat"'}, "bids.jsonl, line 2: is not JSON"),
        ("script", {"run": '{"round": 1, "seat": "a", "bid": {}}'}, "line 1: bid.lots: is required"),
    ],
)
def test_a_wizard_that_does_not_fit_says_where_and_why(tmp_path, name, params, message):
    for key, file in {"table": "t.csv", "run": "bids.jsonl"}.items():
        if key in params:
            (tmp_path / file).write_text(params[key])
            params = params | {key: file}
    with pytest.raises(InputError, match=re.escape(message)):
        wizard(name, folder=tmp_path, **params).check(announced({"price": 9}, {"price": 9}))
