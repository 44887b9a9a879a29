import pytest

from gridgavel import InputError, clear
from gridgavel.formats.importers import read_system
from tests.gridgavel.small_systems import instance, thermal

DEAR = thermal(0, 500, 100)


def running(output, hours=5):
    return {"unit_on_t0": 1, "power_output_t0": output, "time_up_t0": hours, "time_down_t0": 0}


def solved(path):
    cleared = clear(path, gap=0)
    assert cleared.findings == ()
    return cleared.result


def test_a_librarys_day_costs_between_its_published_bounds(public_data):
    cleared = clear(public_data / "pglib-uc" / "rts_gmlc-2020-07-06.json", gap=0.05)
    result = cleared.result
    assert (cleared.findings, cleared.notes, result.dispatch.shortage) == ((), (), {})
    assert result.gap <= 0.05
    assert 3_726_919 <= result.cost <= 3_732_298 / (1 - result.gap)


def test_the_ramp_above_the_minimum_holds_through_a_start(tmp_path):
    units = {"slow": thermal(20, 100, 10, ramp_up_limit=30), "dear": DEAR}
    assert solved(instance(tmp_path, [100] * 3, units)).dispatch.units["slow"].output == (50, 80, 100)


def test_the_ramp_above_the_minimum_holds_through_a_stop(tmp_path):
    units = {"slow": thermal(20, 100, 200, ramp_down_limit=30, **running(100)), "dear": DEAR}
    assert solved(instance(tmp_path, [100] * 3, units)).dispatch.units["slow"].output == (70, 40, 0)


@pytest.mark.parametrize(("hours_off", "price"), [(2, 100), (3, 100), (4, 300), (9, 700)])
def test_a_start_pays_for_the_last_lag_that_has_passed(tmp_path, hours_off, price):
    starts = [{"lag": 2, "cost": 100}, {"lag": 4, "cost": 300}, {"lag": 8, "cost": 700}]
    unit = thermal(10, 100, 10, startup=starts, time_down_minimum=2, time_down_t0=hours_off)
    assert solved(instance(tmp_path, [50], {"unit": unit})).cost == pytest.approx(500 + price)


def test_a_unit_that_has_just_started_serves_all_its_minimum_up_time(tmp_path):
    units = {"new": thermal(20, 100, 200, time_up_minimum=2, **running(20, hours=0)), "dear": DEAR}
    assert solved(instance(tmp_path, [50] * 3, units)).dispatch.units["new"].on == (True, True, False)


def test_the_cost_at_the_minimum_and_each_slope_are_the_files(tmp_path):
    points = [{"mw": 20, "cost": 900}, {"mw": 60, "cost": 1300}, {"mw": 100, "cost": 2100}]
    result = solved(
        instance(tmp_path, [20, 50, 80], {"unit": thermal(20, 100, 0, piecewise_production=points)})
    )
    assert result.cost == pytest.approx(900 + 1200 + 1700)


def test_renewables_keep_within_their_series_and_hold_no_reserve(tmp_path):
    wind = {"power_output_minimum": [0, 0, 30], "power_output_maximum": [0, 90, 30]}
    path = instance(
        tmp_path,
        [50] * 3,
        {"gas": thermal(10, 100, 10)},
        reserves=[0, 5, 0],
        renewable_generators={"wind": wind},
    )
    assert solved(path).dispatch.units["wind"].output == (0, 40, 30)


def test_a_sliver_of_demand_is_worth_a_dear_start(tmp_path):
    units = {"base": thermal(0, 100, 10), "cold": thermal(1, 50, 20, startup=[{"lag": 1, "cost": 9000}])}
    result = solved(instance(tmp_path, [100.1], units))
    assert result.dispatch.shortage == {}
    assert result.cost == pytest.approx(991 + 20 + 9000)


def test_unknown_keys_and_costs_that_are_not_convex_are_named(tmp_path):
    points = [{"mw": 0, "cost": 0}, {"mw": 50, "cost": 900}, {"mw": 100, "cost": 1000}]
    units = {"odd": thermal(0, 100, 0, piecewise_production=points, emissions=3)}
    cleared = clear(instance(tmp_path, [50], units, storage={}))
    assert cleared.result.cost == pytest.approx(500)
    for words in ("convex hull, as in the library's model: odd", "'storage'", "'emissions' of thermal units"):
        assert words in "\n".join(cleared.notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"power_output_minimum": 120}, "has a minimum of 120 MW, above its maximum of 100"),
        ({"power_output_t0": 40}, "is off at the start, yet makes 40 MW"),
        (running(5), "is on at the start with 5 MW, outside its range"),
        (running(50) | {"time_down_t0": 3}, "time_down_t0: is 3, yet the unit is on"),
        ({"must_run": 1, "time_down_minimum": 9}, "starts within its minimum down time"),
        ({"power_output_maximum": 130}, "should span the unit's range of 20 to 130"),
        ({"ramp_up_limit": None}, "ramp_up_limit: should be a number"),
    ],
)
def test_a_faulty_unit_is_named_with_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"day\.json: thermal_generators\.coal.*{message}"):
        read_system(instance(tmp_path, [50], {"coal": thermal(20, 100, 10) | changes}))


def test_a_series_of_the_wrong_length_is_refused(tmp_path):
    with pytest.raises(InputError, match="reserves: has 1 values, and time_periods is 2"):
        read_system(instance(tmp_path, [50, 60], {"dear": DEAR}, reserves=[5]))


def test_a_file_cut_off_anywhere_is_refused(tmp_path):
    path = instance(tmp_path, [50], {"dear": DEAR})
    text = path.read_text()
    for end in range(1, len(text), 7):
        path.write_text(text[:end])
        with pytest.raises(InputError, match=r"day\.json, line \d+.*cut off"):
            read_system(path)
