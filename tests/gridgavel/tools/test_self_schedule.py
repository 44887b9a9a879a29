import json
import math

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.tools.self_schedule.taker import PriceTaker
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import parse

# Table 2's unit at 500 and 600 MW, per hour, and a cold start.
AT_500, AT_600, COLD = 5000 + 3012 + 4136, 5000 + 3012 + 4136 + 3352, 3000


def random_offer(draws, size):
    elbows = np.r_[0, np.sort(draws.uniform(0, size, 2)), size]
    hot, cold = np.sort(draws.uniform(0, 600, 2)).tolist()
    return {
        "blocks": np.c_[np.diff(elbows), np.sort(draws.uniform(5, 50, 3))].tolist(),
        "no_load_price": draws.uniform(0, 400),
        "start_up_price": [cold, [[0, hot], [3, cold]], {"hot": hot, "cold": cold, "hours": 2}][
            draws.integers(3)
        ],
        "reserve_price": draws.uniform(0, 5),
    }


@pytest.mark.parametrize("seed", range(12))
def test_no_bid_earns_a_price_taker_more_than_its_costs_do(seed):
    """Gross and Finlay's fundamental theorem."""
    draws = np.random.default_rng(seed)
    unit = {"id": "u", "min_output": draws.uniform(0, 40), "max_output": 100}
    unit |= {"min_up_hours": int(draws.integers(4)), "min_down_hours": int(draws.integers(4))}
    unit |= {"reserve_capability": draws.uniform(0, 60), "initial": {"on": seed % 2 == 0, "hours": 1}}
    unit |= {"ramp_up": 45, "ramp_down": 50} if seed % 3 == 0 else {}
    costs = random_offer(draws, 100)
    taker = parse(PriceTaker, {"unit": unit, "costs": costs})
    market = (draws.choice([0.5, 1]), draws.uniform(-5, 70, 12), draws.uniform(0, 12, 12))
    bids = [random_offer(draws, 100) | {"availability": draws.uniform(40, 100)} for _ in range(2)]
    bids += [costs | {key: value} for key, value in bids[0].items()]
    profits = [taker.outcome(parse(UnitOffer, bid), *market).profit for bid in bids]
    at_cost = taker.outcome(taker.costs, *market).profit
    assert min(profits) < at_cost
    assert max(profits) <= at_cost + 1e-5


def test_the_paper_s_unit_earns_what_a_hand_calculation_gives():
    prices = [10, 30, 40, 30, 0, 0, 0, 0, 40, 40, 40]
    plan = gridgavel.self_schedule(prices, vary=()).schedule
    assert plan.output == (0, 500, 600, 500, 0, 0, 0, 0, 600, 600, 600)
    after_four_hours = 2000 + 1000 * (1 - math.exp(-4 / 2))
    assert plan.profit == pytest.approx(
        2 * (15_000 - AT_500) + 4 * (24_000 - AT_600) - COLD - after_four_hours
    )
    assert (plan.starts, plan.energy) == (2, 3400)


@pytest.mark.parametrize("parameter", ["elbow_2", "slope_2"])
def test_profit_rises_to_the_true_cost_and_falls_beyond_it(parameter):
    """Figs. 5 and 6."""
    result = gridgavel.self_schedule(vary=parameter, points=11, volatility=0)
    (curve,) = result.sensitivities
    peak, steps = curve.values.index(curve.at_cost), np.diff(curve.profits)
    assert curve.at_cost == {"elbow_2": 500, "slope_2": 20.68}[parameter]
    assert (steps[:peak] >= -1e-6).all()
    assert (steps[peak:] <= 1e-6).all()
    assert max(curve.profits[0], curve.profits[-1]) < curve.profits[peak] == result.schedule.profit


def test_profit_is_flat_in_a_slope_until_it_passes_a_price():
    """The paper's remark on Fig. 6. Above 30, the second block is not called, and the first does not pay."""
    (curve,) = gridgavel.self_schedule([30] * 6, vary="slope_2", points=12).sensitivities
    best = 6 * (15_000 - AT_500) - COLD
    assert curve.profits == pytest.approx(
        [best if value < 30 else 6 * (9000 - 8012) - COLD for value in curve.values]
    )


@pytest.mark.parametrize(
    "text",
    [
        "period;dry;wet\n1;40,0;0\n2;40,0;0\n3;40,0;0\n4;0;0\n",
        "scenario,period,price\ndry,4,0\nwet,1,0\n"
        + "".join(f"dry,{n},40\nwet,{n + 1},0\n" for n in (1, 2, 3)),
    ],
)
def test_scenarios_in_columns_or_rows_give_the_spread_of_profit(tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    result, dry = gridgavel.self_schedule(tmp_path / "p.csv", vary=()), 3 * (24_000 - AT_600) - COLD
    assert result.prices == (40, 40, 40, 0)
    assert result.spread.profits == pytest.approx({"dry": dry, "wet": 0})
    assert (result.spread.mean, result.spread.at_mean_prices) == pytest.approx((dry / 2, 0))


def test_drawn_scenarios_follow_the_seed_and_volatility_adds_to_profit():
    spreads = [
        gridgavel.self_schedule([25] * 8, vary=(), volatility=0.3, draws=20, seed=s).spread for s in (1, 1, 2)
    ]
    assert spreads[0] == spreads[1] != spreads[2]
    assert spreads[0].mean > spreads[0].at_mean_prices


def test_the_command_reads_half_hours_and_reserve_prices_and_draws_a_chart(tmp_path):
    (tmp_path / "p.csv").write_text("Time,Price (£/MWh),Reserve price\n23:30,30,4\n00:00,30,4\n")
    (tmp_path / "u.yaml").write_text("unit: {id: <b>, max_output: 10}\ncosts: {blocks: [[6, 20], [4, 28]]}\n")
    command = ["self-schedule", str(tmp_path / "p.csv"), "--unit", str(tmp_path / "u.yaml"), "--points", "3"]
    result = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert (result["period_hours"], result["schedule"]["profit"]) == (0.5, pytest.approx(6 * 10 + 4 * 4))
    shown = CliRunner().invoke(app, [*command, "--plot", str(tmp_path / "c.html")]).stdout
    assert "Profit 76.00" in shown
    assert "<title>Self-schedule: &lt;b&gt;</title>" in (tmp_path / "c.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("period,price\n1,30\n2,\n", {}, "line 3, column 'price': the cell is empty"),
        ("30\n40\n", {}, "put a heading such as 'price'"),
        ("scenario,price\na,1\na,2\nb,3\n", {}, "scenario 'b' has 1 periods"),
        ("time,price\n02:00,1\n01:00,2\n", {}, "time runs backwards"),
        ("price\n30\n", {"vary": "slope2"}, "did you mean 'slope_2'"),
        ("price\n30\n", {"overrides": ["unit.max_output=700"]}, "short of the 700"),
        ("a,b\n30,40\n", {"volatility": 0.1}, "has scenarios of its own"),
    ],
)
def test_bad_input_is_named(tmp_path, text, arguments, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        gridgavel.self_schedule(tmp_path / "p.csv", **arguments)


FLAT_UNIT = {"unit": {"id": "u", "max_output": 100}, "costs": {"blocks": [[100, 30]]}}


def test_a_frame_has_its_periods_down_and_its_scenarios_across_as_its_file_does(tmp_path):
    frame = pd.DataFrame({"mid": [50.0] * 24, "low": [20.0] * 24, "high": [60.0] * 24})
    frame.to_csv(tmp_path / "p.csv")
    for prices in (frame, tmp_path / "p.csv", frame.set_axis(range(3), axis=1)):
        result = gridgavel.self_schedule(prices, unit=FLAT_UNIT, vary=())
        assert list(result.spread.profits.values()) == pytest.approx([48_000, 0, 72_000])


def test_a_series_of_quarter_hours_is_not_taken_for_hours():
    prices = pd.Series(50.0, pd.date_range("2025-10-01", periods=96, freq="15min", tz="Europe/Berlin"))
    result = gridgavel.self_schedule(prices, unit=FLAT_UNIT, vary=())
    assert (result.period_hours, result.profit) == (0.25, pytest.approx(48_000))
    with pytest.raises(InputError, match=r"line 3.*is a missing value"):
        gridgavel.self_schedule(pd.Series([50, None, 50]))


def test_hours_that_become_quarter_hours_each_earn_for_their_own_length():
    index = pd.date_range("2025-09-30", periods=24, freq="h").append(
        pd.date_range("2025-10-01", periods=96, freq="15min")
    )
    prices = pd.Series([40.0] * 24 + [50.0] * 96, index)
    assert gridgavel.self_schedule(prices, unit=FLAT_UNIT, vary=()).profit == pytest.approx(24_000 + 48_000)
    with pytest.raises(InputError, match="several lengths"):
        gridgavel.self_schedule(prices, period_hours=1)


@pytest.mark.parametrize("columns", [{"period": range(1, 41)}, {}])
def test_periods_of_unknown_length_need_the_option(columns):
    frame = pd.DataFrame({"date": "2025-01-13", **columns, "price": [50] * 40})
    with pytest.raises(InputError, match="--period-hours"):
        gridgavel.self_schedule(frame)
    result = gridgavel.self_schedule(frame, unit=FLAT_UNIT, vary=(), period_hours=0.25)
    assert result.profit == pytest.approx(20_000)


def test_a_list_by_period_may_not_start_again_in_the_middle_of_a_day():
    overrides = {"costs.availability": [100] * 12 + [0] * 12}
    assert gridgavel.self_schedule([50] * 48, unit=FLAT_UNIT, overrides=overrides, vary=()).profit == 48_000
    with pytest.raises(InputError, match="24 entries in availability; give whole days of 96 periods"):
        gridgavel.self_schedule([50] * 96, unit=FLAT_UNIT, overrides=overrides, period_hours=0.25)


def test_hours_within_a_second_of_whole_minutes_are_those_minutes():
    overrides = {"unit.min_up_hours": 0.1667, "unit.min_output": 100}
    result = gridgavel.self_schedule(
        [90, 0], unit=FLAT_UNIT, overrides=overrides, period_hours=0.1667, vary=()
    )
    assert result.profit == pytest.approx(100 * 60 / 6, abs=1e-6)
