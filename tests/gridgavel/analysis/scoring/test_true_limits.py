"""A seat's true limits bind its score and the benchmark, whatever it offers. Figures are worked by hand."""

import json
import logging

import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.analysis.measures import measure_record, measures_for, with_benchmark
from gridgavel.analysis.scores import score
from gridgavel.cli import app
from gridgavel.simulation.costs import briefed
from gridgavel.study.file import load_study
from gridgavel_shared.errors import InputError
from tests.gridgavel.analysis.scoring.playing import asking, play, written

COAL = {"id": "coal", "max_output": 200, "cost": {"blocks": [[200, 20]]}}
CHEAP = {"blocks": [[90, 5]]}
CAP = [{"first": 1, "last": 2, "energy": 120}]


def pool(true=None, market=None, **seat):
    """Coal at 20 sets the price, against your 90 MW that cost 5."""
    unit = {"id": "hydro", "max_output": 90, "cost": CHEAP | (true or {})}
    seats = [{"id": "base", "strategy": "cost", "units": [COAL]}, {"id": "you", "units": [unit], **seat}]
    return json.dumps(
        {"market": {"kind": "pool", "periods": 1, "demand": 100, "gap": 0} | (market or {}), "seats": seats}
    )


def offering(offer=CHEAP):
    return {"strategy": "script", "params": {"bids": [{"units": {"hydro": offer}}], "after": "repeat"}}


def scored(folder, text, **people):
    study = written(folder, text)
    return score(study, play(study, **people))["you"]


def delivery(found):
    return pytest.approx((found.sold, found.undelivered, found.forfeited, found.profit))


@pytest.mark.parametrize(
    ("true", "market", "expected"),
    [
        ({"availability": 0}, {}, (0, 90, 1800, 0)),
        ({"availability": 30}, {}, (30, 60, 1200, 450)),
        ({"availability": 90}, {}, (90, 0, 0, 1350)),
        ({"availability": [90, 0]}, {"periods": 2, "period_hours": 0.5}, (45, 45, 900, 675)),
        ({"availability": [90, 10]}, {"days": 2, "sequence": "consecutive"}, (100, 80, 1600, 1500)),
        ({"availability": [90, 0]}, {"look_ahead": 1}, (90, 0, 0, 1350)),
        ({"min_output": 50}, {"demand": 40}, (0, 40, 200, 0)),
    ],
)
def test_output_beyond_a_units_true_limits_earns_nothing(true, market, expected, tmp_path):
    found = scored(tmp_path, pool(true, market, **offering()))
    assert delivery(found) == expected
    assert ("more than it can deliver" in found.note) == bool(expected[1])


def test_under_pay_as_bid_it_is_the_dearest_blocks_that_are_not_delivered(tmp_path):
    text = pool({"availability": 30}, {"pricing": "pay_as_bid"}, **offering({"blocks": [[30, 6], [60, 19]]}))
    assert delivery(scored(tmp_path, text)) == (30, 60, 60 * 19, 30)


def test_a_unit_that_is_not_there_keeps_no_side_payment(tmp_path):
    # It runs at the margin, at 5, and is made whole for its start.
    text = pool({"availability": 0}, {"demand": 50}, **offering(CHEAP | {"start_up_price": 300}))
    assert delivery(scored(tmp_path, text)) == (0, 50, 250 + 300, 0)


def test_a_unit_that_is_not_there_has_lost_no_opportunity(tmp_path):
    # All or nothing, its 90 MW do not fit a demand of 50, though they would earn 15 each at the price.
    market = {"demand": 50, "side_payment": "lost_opportunity"}
    there, gone = (
        scored(tmp_path, pool({"availability": mw}, market, **offering(CHEAP | {"min_output": 90})))
        for mw in (90, 0)
    )
    assert (delivery(there), delivery(gone)) == ((0, 0, 0, 1350), (0, 0, 1350, 0))


def test_reserve_needs_true_headroom(tmp_path):
    # Coal has 100 MW to spare, so 40 more fall to you, at the 3 that you ask.
    offer = {"blocks": [[90, 50]], "reserve_price": 3}
    text = pool({"availability": 10}, {"reserve": {"quantity": 140}}, **offering(offer))
    assert delivery(scored(tmp_path, text)) == (0, 30, 90, 30)


def test_energy_beyond_a_true_cap_earns_nothing(tmp_path):
    text = pool({}, {"periods": 2}, brief={"energy_caps": CAP}, **offering())
    assert delivery(scored(tmp_path, text)) == (120, 60, 1200, 120 * 15)


def test_a_person_is_told_their_models_caps_and_held_to_them(tmp_path):
    text = pool({}, {"periods": 2}, human=True, strategy="cost", params={"energy_caps": CAP})
    assert written(tmp_path, text).seats[1].brief["energy_caps"] == CAP
    assert scored(tmp_path, text, you=lambda _: {"units": {"hydro": CHEAP}}).undelivered == 60


@pytest.mark.parametrize("place", ["params", "brief"])
@pytest.mark.parametrize("strategy", ["cost", "markup"])
def test_the_benchmark_keeps_energy_caps(place, strategy, tmp_path):
    study = written(tmp_path, pool({}, {"periods": 2}, strategy=strategy, **{place: {"energy_caps": CAP}}))
    found = with_benchmark(*measure_record(study, play(study)))
    assert (found.production_cost, found.cost_efficiency, found.markup) == (120 * 5 + 80 * 20, 1, 0)


def test_caps_that_withhold_lose_efficiency_and_share_one_benchmark(tmp_path):
    capped, free = (
        written(tmp_path, pool({}, {"periods": 2}, strategy="cost", params=params))
        for params in ({"energy_caps": CAP, "caps_withhold": True}, {})
    )
    assert with_benchmark(*measure_record(capped, play(capped))).cost_efficiency == pytest.approx(1300 / 2200)
    assert len({measures_for(each, each.strategies()).benchmark_key() for each in (capped, free)}) == 1


def test_overselling_is_said_by_the_run_its_report_export_measures_and_sweep(tmp_path):
    (study := tmp_path / "study.yaml").write_text(pool({"availability": 0}, **offering()))
    words, run = "90 MWh and payments of 1,800.00 are left out", tmp_path / "run"
    done = CliRunner().invoke(app, ["run", str(study), "--in-process", "--out", str(run)])
    assert words in " ".join(done.output.split())
    assert words in (run / "report.html").read_text(encoding="utf-8")
    assert gridgavel.export(run).frame("scores").undelivered.tolist() == [0, 90]
    measures = gridgavel.measure(run)
    assert (measures.welfare, measures.cost_efficiency, measures.profits["you"]) == (None, None, 0)
    assert words in repr(measures)
    swept = gridgavel.sweep(study, out=tmp_path / "sweep", seeds=1, workers=1, report=False)
    assert swept.flagged == 1
    assert words in swept.frame("table").problem[0]


def sealed(market=None, **seat):
    rules = {"kind": "sealed", "products": [{"id": "energy", "demand": 100}]} | (market or {})
    rival = {"id": "rival", "capacity": 200, "down_capacity": 200, "strategy": "cost", "params": {"cost": 20}}
    return json.dumps({"market": rules, "seats": [rival, {"id": "you", **seat}]})


def plants(**plant):
    return {"plants": [{"linear": 5, **plant}]}


@pytest.mark.parametrize(
    ("brief", "terms", "market", "expected"),
    [
        ({"cost": [[30, 5]]}, {}, {}, (30, 60, 1200, 450)),
        ({"cost": []}, {}, {}, (0, 90, 1800, 0)),
        (plants(capacity=0), {"capacity": 90}, {}, (0, 90, 1800, 0)),
        (plants(capacity=100, preplanned=70), {}, {}, (30, 60, 1200, 450)),
        (plants(capacity=[90, 10]), {}, {"days": 2}, (100, 80, 1600, 1500)),
    ],
)
def test_sales_beyond_the_plants_or_the_blocks_earn_nothing(brief, terms, market, expected, tmp_path):
    text = sealed(market, human=True, brief=brief, **terms)
    assert delivery(scored(tmp_path, text, you=asking(10, 90))) == expected


@pytest.mark.parametrize(("terms", "has"), [({}, 30), ({"down_capacity": 5}, 30), ({"capacity": 90}, 90)])
def test_a_models_quantity_is_a_true_limit_only_with_no_capacity(terms, has, tmp_path):
    text = sealed(human=True, strategy="cost", params={"cost": 5, "quantity": 30}, **terms)
    assert scored(tmp_path, text, you=asking(10, 90)).sold == has
    study = written(tmp_path, text)
    assert measures_for(study, study.strategies()).benchmark().production_cost == 5 * has + 20 * (100 - has)


def test_the_dearest_orders_are_the_ones_not_delivered(tmp_path):
    orders = [{"product": "energy", "price": price, "quantity": 30} for price in (19, 6)]
    text = sealed({"pricing": "pay_as_bid"}, human=True, brief={"cost": [[30, 5]]})
    assert delivery(scored(tmp_path, text, you=lambda _: {"orders": orders})) == (30, 30, 570, 30)


@pytest.mark.parametrize(("direction", "held"), [("up", 100 - 60 - 30), ("down", 60 - 35)])
def test_reserve_that_burns_nothing_still_needs_room_in_the_plants(direction, held, tmp_path):
    spot = {"id": "spot", "products": [{"id": "energy", "demand": 100}]}
    reserve = {"id": "reserve", "direction": direction, "products": [{"id": "held", "demand": 100}]}
    brief = plants(capacity=100, preplanned=60, min_output=35) | {"burns": {"spot": 1, "reserve": 0}}
    text = sealed({"products": [], "markets": [spot, reserve]}, human=True, brief=brief)
    found = scored(
        tmp_path,
        text,
        you=lambda told: (asking(1, 30) if told["round"] == 1 else asking(1, 40, "held"))(told),
    )
    assert (found.undelivered, found.by_round) == (40 - held, (30 * 15, held * 20))


@pytest.mark.parametrize("capacity", [[90, 10], [10, 90], [0, 100]])
def test_the_benchmark_has_each_days_plants(capacity, tmp_path):
    text = sealed({"days": 2}, human=True, capacity=100, brief=plants(capacity=capacity))
    study = written(tmp_path, text)
    assert measures_for(study, study.strategies()).benchmark().production_cost == pytest.approx(500 + 2000)


FIVE, TWO_DAYS = [90, 80, 70, 60, 0], {"periods": 4, "days": 2, "sequence": "consecutive"}
BUYER = {"loads": [{"id": "town"}], "brief": {"values": {"town": {"blocks_by_period": [[[9, 50]]] * 5}}}}
TWO_HOURS = {"days": 2, "products": [{"id": "energy", "hours": "1-2", "demand": 100}]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            pool({"availability": FIVE}, TWO_DAYS, strategy="cost"),
            "unit 'hydro' has 5 entries in availability",
        ),
        (pool({"min_output": FIVE}, TWO_DAYS, human=True), "whole days of 4 periods, or at least 8"),
        (pool({"availability": [9, 0, 0]}, {"periods": 4}, strategy="random"), "or at least 4"),
        (pool({}, TWO_DAYS, strategy="markup", **BUYER), "load 'town' has 5 entries in blocks_by_period"),
        (
            sealed(TWO_HOURS, human=True, brief=plants(capacity=[9, 8, 7])),
            "plant 1 has 3 entries in capacity",
        ),
    ],
)
def test_a_list_that_would_start_again_in_mid_day_is_refused_before_the_run(text, words, tmp_path):
    (study := tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        gridgavel.run(study, out=tmp_path / "run", in_process=True)
    assert not (tmp_path / "run").exists()


def test_such_a_list_is_refused_by_a_sweep(tmp_path):
    (study := tmp_path / "study.yaml").write_text(pool({"availability": FIVE}, TWO_DAYS, strategy="cost"))
    with pytest.raises(InputError, match="whole days of 4 periods, or at least 8"):
        gridgavel.sweep(study, out=tmp_path / "sweep", seeds=1)


@pytest.mark.parametrize(
    ("values", "market", "sold"),
    [(FIVE[:4], TWO_DAYS, 600), ([*FIVE, 1, 2, 3, 4], TWO_DAYS, 306), (FIVE, {"periods": 4, "days": 2}, 300)],
)
def test_whole_days_or_a_list_that_is_long_enough_are_taken(values, market, sold, tmp_path):
    found = scored(tmp_path, pool({"availability": values}, market, strategy="cost"))
    assert (found.sold, found.warning) == (sold, "")


def test_a_stored_study_with_such_a_list_is_played_and_scored_as_it_was_with_a_warning(tmp_path, caplog):
    (tmp_path / "study.yaml").write_text(pool({"availability": FIVE}, TWO_DAYS, strategy="cost"))
    study = briefed(load_study(tmp_path), is_stored=True)
    with caplog.at_level(logging.WARNING):
        record = play(study)
    found = score(study, record)["you"]
    assert found.sold == 300 + 0 + 90 + 80 + 70
    assert "started again in the middle of a day" in found.warning
    assert "day 2: a list starts again in mid-day" in caplog.text
    assert with_benchmark(*measure_record(study, record)).cost_efficiency == 1


def test_such_a_list_is_refused_in_a_system_that_is_cleared(tmp_path):
    unit = COAL | {"cost": COAL["cost"] | {"availability": [200, 0, 0]}}
    (system := tmp_path / "system.yaml").write_text(
        json.dumps({"market": {"periods": 4, "demand": 100}, "units": [unit]})
    )
    with pytest.raises(InputError, match="unit 'coal' has 3 entries in availability; give whole days of 4"):
        gridgavel.clear(system)
