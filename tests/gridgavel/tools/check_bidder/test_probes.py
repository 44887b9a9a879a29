"""Each probe is the round that its name says, and catches the bidder that gets that round wrong."""

import asyncio
from dataclasses import replace

import pytest

from gridgavel import ExchangeAnnouncement, check_bidder
from gridgavel.markets import sealed
from gridgavel.study.file import load_study
from gridgavel_bidder.station import Station
from gridgavel_shared.errors import GridgavelError
from tests.gridgavel.tools.check_bidder.bidders import DIE, careful, in_rounds, serving


@pytest.fixture(scope="module")
def sent():
    with serving(careful) as bidder:
        check = check_bidder(bidder.url)
    assert (check.plays, check.faults, check.warnings) == (["clock", "pool", "sealed", "exchange"], [], [])
    return {(one.market, one.probe): one.request for each in check.markets for one in each.exchanges}


def test_the_clocks_rounds_are_what_they_are_called(sent):
    zero = sent["clock", "zero eligibility, with kept lots"]
    assert (zero["eligibility"], zero["phase"]) == (0, "sealed")
    assert zero["products"][0]["kept"] == {"lots": 60, "price": 95}
    assert [each["restricted_lots"] for each in sent["clock", "restricted lots"]["products"]] == [30, 0, 0]
    assert sent["clock", "the sealed round"]["products"][0]["price_cap"] == 95
    assert sent["clock", "reduced eligibility"]["eligibility"] == 30
    assert sent["clock", "negative prices"]["products"][0]["price"] == -10
    exits = sent["clock", "exit prices, after a fall to the floor"]
    assert (exits["takes_exit_prices"], exits["products"][0]["price"]) == (True, 0)
    assert sent["clock", "the same round again"] == sent["clock", "an ordinary first round"]
    assert sent["clock", "the result"]["status"] == "finished"


def test_the_pools_days_are_what_they_are_called(sent):
    assert sent["pool", "negative prices"]["last_day"]["prices"] == [-20] * 4
    assert sent["pool", "null prices, after a day with no trade"]["last_day"]["prices"] == [None] * 4
    bound = sent["pool", "a unit that must stay on"]
    assert bound["states"]["coal"] == {"on": True, "hours": 1, "output": 40}
    assert bound["units"][0]["min_up_hours"] > bound["periods"]
    assert sent["pool", "several units on a network"]["last_day"]["nodal_prices"].keys() == {"north", "south"}


def test_the_sealed_rounds_are_what_they_are_called(sent):
    assert sent["sealed", "negative prices"]["last_round"]["products"]["energy"]["price"] == -5
    assert sent["sealed", "no capacity left"]["capacity_left"] == {"up": [0], "down": [0]}
    later = sent["sealed", "capacity that was sold in an earlier market"]
    assert later["capacity_left"]["up"] == pytest.approx([100 - 80 * 50 / 130] * 2, abs=0.001)


def test_the_exchanges_days_are_what_they_are_called(sent):
    days = {name: told for (market, name), told in sent.items() if market == "exchange"}
    changes = [told for name, told in days.items() if "after a day of" in name]
    lengths = [(told["periods"], len(told["last_day"]["prices"]["market"])) for told in changes]
    assert lengths == [(23, 24), (25, 24), (100, 96)]
    assert days["negative prices"]["last_day"]["prices"] == {"market": [-20] * 4}
    assert days["negative prices"]["last_fills"]["payment"] == -20 * 50 * 4
    assert days["no capacity"]["capacity"] == [0] * 4
    free = days["several zones, with a seat that must name them"]
    assert (free["zone"], len(free["zones"]), len(free["last_day"]["flows"])) == (None, 3, 1)


def test_a_study_s_own_clock_changes_are_tried():
    year = ["market.periods=null", "market.start=2025-01-01", "market.days=365", "market.zones.1.demand=80"]
    with serving(careful) as bidder:
        assert check_bidder(bidder.url, study="two-zones", seat="gas", overrides=year).passed
    assert {told["periods"] for told in bidder.heard if told["type"] == "round"} == {23, 24, 25}


@pytest.mark.parametrize("reply", [DIE, (500, b"unknown market"), {"orders": []}])
def test_a_bidder_from_before_the_exchange_passes_unless_it_is_named(reply):
    def answer(told):
        return reply if told["market"] == "exchange" else careful(told)

    with serving(answer) as bidder:
        check = check_bidder(bidder.url)
    assert (check.passed, check.plays) == (True, ["clock", "pool", "sealed"])
    with serving(answer) as bidder:
        named = check_bidder(bidder.url, markets=["exchange"])
    assert named.faults or named.warnings


@pytest.mark.parametrize("strategy", ["cost", "markup"])
def test_the_exchanges_own_bidders_pass_every_day_that_states_their_costs(strategy):
    overrides = [f"seats.gas.strategy={strategy}", "seats.gas.params={}", "seats.gas.brief={cost: 50}"]
    bidder = load_study("two-zones", overrides).strategies(["gas"])["gas"]

    def bid(told):
        return bidder.bid(ExchangeAnnouncement(**told)).to_json() if told["brief"] else careful(told)

    with serving(in_rounds(bid)) as served:
        check = check_bidder(served.url, markets=["exchange"])
    assert (check.faults, check.warnings) == ([], [])


@pytest.mark.parametrize("market", ["clock", "exchange", "pool", "sealed"])
def test_every_market_has_a_restart_a_null_brief_and_unknown_fields(sent, market):
    assert sent[market, "a null brief"]["brief"] is None
    later = next(told for (kind, name), told in sent.items() if kind == market and "no earlier" in name)
    assert [told["round"] for told in sent.values() if told["auction"] == later["auction"]] == [2]
    unknown = sent[market, "unknown fields"]
    nested = (
        unknown.get("products")
        or unknown.get("units")
        or unknown.get("markets")
        or [unknown["demand"]["market"]]
    )[0]
    assert "added_later" in unknown.keys() & nested.keys()


def everything_in_the_dearest(told):
    dearest = max(told["products"], key=lambda each: each["price"])
    return {"lots": {each["id"]: told["eligibility"] * (each is dearest) for each in told["products"]}}


def nothing_below_cost(told):
    return {
        "lots": {each["id"]: each["restricted_lots"] * (each["price"] >= 35) for each in told["products"]}
    }


def at_least_one_lot(told):
    lots = told["default_bid"]["lots"]
    return {"lots": lots if any(lots.values()) else lots | {next(iter(lots)): 1}}


def exit_at_cost(told):
    return careful(told) | ({"exit_prices": {"base": 35.005}} if told["takes_exit_prices"] else {})


def capacity_ignored(told):
    product = next(each for each in told["markets"] if each["status"] == "open")["products"][0]
    return {"orders": [{"product": product["id"], "price": 20, "quantity": 10}]}


def look_ahead_forgotten(told):
    offers = {
        unit["id"]: {"blocks_by_period": [[[unit["max_output"], 30]]] * told["kept_periods"]}
        for unit in told["units"]
    }
    return careful(told) | {"units": offers}


def all_day(told, periods, mw):
    block = {"id": "b", "zone": told["zone"] or told["zones"][0], "price": 20, "quantity": [mw] * periods}
    return {"blocks": [block]}


def clock_change_forgotten(told):
    return all_day(told, told["day_periods"], 1) if all(told["capacity"] or [1]) else careful(told)


def outage_ignored(told):
    return all_day(told, told["periods"], 1)


def growing_memory(told):
    return careful(told) | {"memory": (told["memory"] or "") + "x" * 40_000}


@pytest.mark.parametrize(
    ("market", "bid", "probe", "rule"),
    [
        ("clock", everything_in_the_dearest, "restricted lots", "restricted_lots"),
        ("clock", nothing_below_cost, "restricted lots, at prices near the floor", "restricted_lots"),
        ("clock", at_least_one_lot, "zero eligibility, with kept lots", "eligibility"),
        ("clock", exit_at_cost, "exit prices, after a fall to the floor", "tick"),
        ("exchange", clock_change_forgotten, "23 hours, after a day of 24", "periods"),
        ("exchange", outage_ignored, "no capacity", "capacity"),
        ("sealed", capacity_ignored, "no capacity left", "capacity"),
        ("sealed", growing_memory, "round 2 of a short auction, with its memory", "memory"),
        ("pool", look_ahead_forgotten, "half hours and a look-ahead", "periods"),
    ],
)
def test_a_slip_is_found_in_the_round_that_shows_it(market, bid, probe, rule):
    with serving(in_rounds(bid)) as bidder:
        check = check_bidder(bidder.url, markets=[market])
    assert (check.faults[0].probe, check.faults[0].rule) == (probe, rule)


@pytest.mark.parametrize(
    ("case", "seat"),
    [
        ("two-zones", "coal"),
        ("brazil-2004", "furnas"),
        ("classroom-pool", "you"),
        ("classroom-sealed", "river"),
    ],
)
def test_a_station_with_private_data_passes_on_its_own_study(case, seat):
    study = load_study(case)
    station = Station(study.strategies([seat]))

    def answer(message):
        try:
            return asyncio.run(station.answer(message))
        except GridgavelError:
            return 422, b""

    with serving(answer) as bidder:
        check = check_bidder(bidder.url, study=case, seat=seat)
    assert (check.plays, check.faults, check.warnings) == ([study.kind], [], [])
    own = study.openings()[seat]
    assert bidder.heard[0].items() >= (own | {"auction": bidder.heard[0]["auction"]}).items()
    assert all(message["brief"] == own["brief"] for message in bidder.heard)


@pytest.mark.parametrize(
    ("case", "seat", "overrides"),
    [
        ("three-sellers", "beta", ["market.price_floor=52", "market.products.0.start_price=52"]),
        ("three-sellers", "beta", ["seats.beta.eligibility=1", "market.sealed_round=0.5", "market.tick=1"]),
        ("two-units", "base", ["seats.base.units=[]", "seats.base.loads=[{id: mill}]"]),
        ("two-units", "base", ["seats.base.units=[{id: pump, min_output: -50, max_output: 0}]"]),
        ("two-zones", "gas", ["market.borders.1.capacity=-20", "market.zones.1.demand=[1, 2, 3, 4]"]),
        ("two-zones", "coal", ["market.price_floor=60", "market.zones.0.net_import=-30"]),
        ("classroom-sealed", "you", ["market.all_or_nothing=on", "market.band=0.1", "seats.you.capacity=1"]),
    ],
)
def test_the_rounds_can_be_brought_about_in_an_odd_study(case, seat, overrides):
    with serving(careful) as bidder:
        assert check_bidder(bidder.url, study=case, seat=seat, overrides=overrides).passed


def test_a_market_with_no_probes_of_its_own_is_checked_from_a_study(monkeypatch):
    monkeypatch.setattr(sealed, "DESCRIPTOR", replace(sealed.DESCRIPTOR, probes=None))
    with serving(in_rounds(lambda told: careful(told) if told["round"] < 4 else {})) as bidder:
        check = check_bidder(bidder.url, study="classroom-sealed", seat="you")
    assert [(each.probe, each.rule) for each in check.faults] == [("round 4 of a short auction", "format")]
