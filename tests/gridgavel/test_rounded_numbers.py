import random

import pytest

from gridgavel import InputError, clear, measure, run
from gridgavel.study.file import load_study
from gridgavel_shared.durations import whole_minutes
from gridgavel_shared.prices.distributions import LogNormalPrice
from gridgavel_shared.settings import parse


def cleared(folder, rows, **options):
    (folder / "orders.csv").write_text("\n".join(["seat,product,side,price,quantity", *rows]))
    result = clear(folder / "orders.csv", **options)
    assert result.passed
    return result


@pytest.mark.parametrize("dust", [2**-45, -(2**-45), 1e-13, 1e-300])
@pytest.mark.parametrize("overrides", [{}, {"quantity_tick": 0.1}])
def test_dust_at_zero_sets_no_price(tmp_path, dust, overrides):
    rows = ["a,p,sell,24,16", f"b,p,sell,700,{dust!r}", "c,p,buy,3000,17"]
    result = cleared(tmp_path, rows, overrides=overrides)
    assert result.prices == cleared(tmp_path, rows[::2], overrides=overrides).prices
    assert result.quantities == {"p": 16}
    assert "dust was dropped in column 'quantity': 1 changed" in result.notes[0]


def test_full_floats_are_rounded_with_a_note(tmp_path):
    result = cleared(tmp_path, [f"a,p,sell,{11 / 0.37},300", f"b,p,sell,{31 / 0.58},200", "c,p,buy,3000,420"])
    assert result.prices == {"p": 53.44827586}
    assert "rounded to 8 decimals in column 'price': 2 changed" in result.notes[0]


@pytest.mark.parametrize("total", [1, 100, 70_000])
@pytest.mark.parametrize("parts", [3, 7, 11, 13])
def test_shares_of_the_demand_still_meet_it_once_rounded(tmp_path, total, parts):
    rows = [f"s{part},p,sell,{10 + part},{total / parts:.15g}" for part in range(parts)]
    result = cleared(tmp_path, [*rows, f"dear,p,sell,900,{total}", f"town,p,buy,3000,{total}"])
    assert (result.prices, result.quantities) == ({"p": 9 + parts}, {"p": total})


def test_the_order_of_rounded_rows_does_not_matter(tmp_path):
    draw = random.Random(1)
    rows = [
        f"s{n},p{n % 2},{draw.choice(['buy', 'sell'])},{draw.random()},{draw.random()}" for n in range(200)
    ]
    assert cleared(tmp_path, rows).to_json() == cleared(tmp_path, rows[::-1]).to_json()


@pytest.mark.parametrize(
    ("typed", "meant"), [(0.0833, 1 / 12), (0.1667, 1 / 6), (0.083, 0.083), (0.25, 0.25), (0.0001, 0.0001)]
)
def test_hours_within_a_second_of_whole_minutes_are_those_minutes(typed, meant):
    assert whole_minutes(typed) == meant


@pytest.mark.parametrize(("period", "least", "minutes"), [(0.0833, 2, 60), (0.1667, 1.1667, 10)])
def test_a_minimum_time_takes_whole_periods_of_whole_minutes(period, least, minutes):
    market = {"kind": "pool", "periods": 24, "period_hours": period, "demand": 30, "gap": 0}
    dear = {"id": "dear", "min_output": 30, "max_output": 80, "min_up_hours": least}
    dear |= {"initial": {"on": True, "hours": 1}, "cost": {"blocks": [[80, 60]]}}
    units = [dear, {"id": "cheap", "max_output": 80, "cost": {"blocks": [[80, 10]]}}]
    day = 24 * round(60 * period)
    cost = clear({"market": market, "units": units}).result.cost
    assert cost == pytest.approx(30 * (60 * minutes + 10 * (day - minutes)) / 60, abs=1e-4)
    study = load_study({"market": market, "seats": [{"id": "a", "strategy": "cost", "units": units}]})
    assert study.market().rules.period_hours == day / 24 / 60


def test_a_run_from_before_periods_were_made_exact_is_measured_as_it_ran(tmp_path, monkeypatch):
    unit = {"id": "u", "max_output": 80, "cost": {"blocks": [[80, 10]]}}
    market = {"kind": "pool", "periods": 2, "period_hours": 0.0833, "demand": 30}
    with monkeypatch.context() as earlier:
        earlier.setattr("gridgavel.formats.importers.system.whole_minutes", float)
        study = {"market": market, "seats": [{"id": "a", "strategy": "cost", "units": [unit]}]}
        run(study, out=tmp_path, in_process=True, report=False)
    assert measure(tmp_path).frame()["cost_efficiency"][0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("sd", [10, 1e12])
def test_a_lognormal_price_too_wide_to_draw_is_refused(sd):
    with pytest.raises(InputError, match=r"sd: .* is too large"):
        parse(LogNormalPrice, {"mean": 1e-300, "sd": sd})


def test_a_lognormal_price_of_almost_no_width_is_its_mean():
    price = LogNormalPrice(mean=40, sd=1e-300)
    assert price.log_sd > 0
    assert price.draw(random.Random(0)) == pytest.approx(40)
