import pytest

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import parse
from tests.auctioneer.pool.played import open_pool, play, unit

COAL = {
    "id": "coal",
    "min_output": 20,
    "max_output": 100,
    "ramp_down": 30,
    "initial": {"on": True, "output": 100},
}
SEATS = {"alpha": {"units": [COAL], "loads": [{"id": "mill"}]}}
OFFER = {"blocks": [[100, 10]]}
BID = {"units": {"coal": OFFER}, "loads": {"mill": {"blocks": [[10, 80]]}}}
RULES = {"periods": 3, "demand": 50}


def offering(**changes):
    return BID | {"units": {"coal": OFFER | changes}}


def capped(energy, last=3):
    return BID | {"energy_caps": [{"first": 1, "last": last, "energy": energy}]}


@pytest.mark.parametrize(
    ("bid", "rule", "words"),
    [
        (BID | {"units": {}}, "units", "leaves out unit 'coal'"),
        (BID | {"units": {"coal": OFFER, "cole": OFFER}}, "units", "unknown unit 'cole'"),
        (BID | {"loads": {}}, "loads", "leaves out load 'mill'"),
        (BID | {"loads": {"mill": {}, "mine": {}}}, "loads", "unknown load 'mine'"),
        (BID | {"loads": {"mill": {"blocks_by_period": [[]] * 4}}}, "periods", "load 'mill' has 4 entries"),
        (offering(availability=[100, 100]), "periods", "unit 'coal' has 2 entries in availability"),
        (offering(min_output=[20]), "periods", "unit 'coal' has 1 entries in min_output"),
        (offering(availability=[100, 101, 100]), "availability", "period 2, unit 'coal' offers 101 MW"),
        (offering(min_output=19), "min_output", "unit 'coal' has a minimum of 19 MW"),
        (offering(blocks=[[60, 10], [41, 20]]), "blocks", "unit 'coal' has blocks up to 101 MW"),
        (offering(blocks=[[60, 10], [39, 20]]), "blocks", "unit 'coal' has blocks up to 99 MW"),
        (offering(blocks=[[0.05, 10]] * 2000), "blocks", "unit 'coal' has 2000 blocks"),
        (capped(500, last=4), "energy_cap", "runs to period 4"),
        (capped(129), "energy_cap", "bound to make 130"),  # 70, 40 and 20 MW on its way down
        (capped(130 - 9e-7), "energy_cap", "is 129.9999991 MWh"),  # which a solver could not meet
    ],
)
def test_an_illegal_bid_is_refused_with_its_rule_and_cause(bid, rule, words):
    market = open_pool(RULES, SEATS)
    with pytest.raises(IllegalBid, match=words) as refusal:
        market.validate(market.open(), "alpha", parse(PoolBid, bid))
    assert refusal.value.rule == rule


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"blocks": [[50, 20], [50, 10]]}, "prices may not fall"),
        ({"blocks": [[-5, 10], [105, 10]]}, "greater than or equal to 0"),
        ({"blocks": None}, "is required"),
        ({"blocks_by_period": [[[100, 10]]] * 3}, "not both"),
        ({"start_up_price": [[0, 900], [8, 500]]}, "prices that do not fall"),
        ({"start_up_price": {"hot": 9, "cold": 5, "hours": 1}}, "cold start may not be cheaper"),
        ({"reserve_price": -1}, "greater than or equal to 0"),
        ({"no_load_price": "12"}, "should be a number"),
    ],
)
def test_a_malformed_offer_is_refused_at_its_unit(changes, words):
    with pytest.raises(InputError, match=words) as refusal:
        parse(PoolBid, offering(**changes))
    assert refusal.value.place[:2] == ("units", "coal")


def test_the_tightest_legal_cap_is_met():
    day = play(RULES, SEATS, {"alpha": capped(130)})
    assert day.output("coal") == pytest.approx((70, 40, 20))
    assert day.findings() == []


def test_a_silent_seat_is_withdrawn_whatever_binds_its_units():
    pump = {"id": "pump", "min_output": -30, "max_output": 0, "must_run": True}
    seats = {"alpha": SEATS["alpha"] | {"units": [COAL | {"must_run": True, "min_up_hours": 1e6}, pump]}}
    day = play(RULES, seats, {})
    assert not any(any(schedule.on) for schedule in day.outcome.dispatch.units.values())
    assert day.outcome.dispatch.served == {"demand": (0, 0, 0), "mill": (0, 0, 0)}
    assert day.outcome.dispatch.shortage == {"all": (50, 50, 50)}
    assert day.findings() == []


@pytest.mark.parametrize(("on_silence", "output"), [("repeat", 60), ("withdraw", 0)])
def test_a_seat_that_falls_silent_repeats_its_bid_only_if_the_rules_say_so(on_silence, output):
    study = play(RULES | {"on_silence": on_silence}, SEATS, {"alpha": BID}, {})
    assert study.output("coal")[-1] == pytest.approx(output)
    assert study.findings() == []


def test_a_bid_whose_cap_no_longer_fits_is_not_repeated():
    name, terms, bid = unit("slow", 100, 10, ramp_down=10)
    bid |= {"energy_caps": [{"first": 1, "last": 1, "energy": 20}]}
    rules = {"periods": 2, "demand": 100, "sequence": "consecutive", "on_silence": "repeat"}
    study = play(rules, {name: terms}, {name: bid}, {})
    assert study.rounds[0].outcome.dispatch.units[name].output == pytest.approx((20, 100))
    assert study.output(name) == (0, 0)


@pytest.mark.parametrize(
    ("registered", "bid"),
    [
        ({}, capped(130 - 9e-9)),
        ({"initial": {"on": True, "output": 30 + 9e-7}}, capped(0)),
        ({"initial": {"on": True, "output": 100 + 9e-7}, "ramp_down": 0}, BID),
        ({"initial": {"on": True, "output": 20 - 9e-7}, "ramp_up": 0, "must_run": True}, BID),
        ({"must_run": True}, offering(availability=20 - 9e-7)),
        ({"must_run": True}, offering(min_output=100, blocks=[[100 - 9e-7, 10]])),
        ({"ramp_down": 0}, offering(blocks=[[100 - 9e-7, 10]])),
    ],
)
def test_a_bid_that_is_legal_only_within_rounding_still_clears(registered, bid):
    seats = {"alpha": SEATS["alpha"] | {"units": [COAL | registered]}}
    assert play(RULES, seats, {"alpha": bid}).findings() == []
