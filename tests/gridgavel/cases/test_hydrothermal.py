import datetime
import io
from collections import Counter

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from gridgavel.papers.hydrothermal import SCENARIO_FILE, HydroThermal

MODEL = HydroThermal()


def correlation(series, lag=1):
    """Of each value with the one `lag` months later, along the last axis, skipping gaps."""
    earlier, later = series[..., :-lag].ravel(), series[..., lag:].ravel()
    known = np.isfinite(earlier + later)
    return np.corrcoef(earlier[known], later[known])[0, 1]


def columns(text):
    """Prices and hydro output, as scenarios by months."""
    table = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, usecols=(2, 3))
    return table.T.reshape(2, -1, 120)


@pytest.fixture(scope="module")
def inflows(public_data):
    """1931 to 2013, for the four subsystems together. 1983 is missing."""
    files = [public_data / "brazil" / f"hist_{subsystem}.csv" for subsystem in range(4)]
    logs = np.log(sum(np.genfromtxt(file, delimiter=";", skip_header=1)[:, 1:] for file in files))
    return ((logs - np.nanmean(logs, axis=0)) / np.nanstd(logs, axis=0)).ravel()


@pytest.fixture(scope="module")
def spot_prices(public_data):
    """The South-East's monthly prices, by year."""
    book = CalamineWorkbook.from_path(public_data / "brazil" / "pld-monthly-2001-2025.xls")
    header, *rows = book.get_sheet_by_index(0).to_python()
    by_month = {row[0]: row[header.index("SUDESTE")] for row in rows}
    return {year: [by_month[datetime.date(year, m, 1)] for m in range(1, 13)] for year in range(2001, 2014)}


@pytest.fixture(scope="module")
def scenarios():
    return columns(SCENARIO_FILE.read_text(encoding="utf-8"))


def test_the_bundled_file_is_the_models_output():
    assert SCENARIO_FILE.read_text(encoding="utf-8").splitlines() == MODEL.table().splitlines()


def test_the_file_has_200_scenarios_from_2005_to_2014():
    header, *rows = SCENARIO_FILE.read_text(encoding="utf-8").splitlines()
    months = [f"{year}-{month:02d}" for year in range(2005, 2015) for month in range(1, 13)]
    assert header == "scenario,month,price,hydro"
    assert [row.split(",")[:2] for row in rows] == [[str(s), m] for s in range(1, 201) for m in months]


def test_another_seed_gives_other_scenarios():
    assert MODEL.table(seed=1, scenarios=1) != MODEL.table(seed=2, scenarios=1)


def test_inflows_persist_as_they_did_from_1931_to_2013(inflows):
    assert MODEL.inflow_persistence == round(correlation(inflows), 2)


def test_prices_follow_storage_as_they_did_from_2005_to_2013(inflows, spot_prices):
    log_prices = np.log([spot_prices[year] for year in range(2005, 2014)]).ravel()
    months = len(log_prices)

    def fit(memory):
        weights = (1 - memory) * memory ** np.arange(len(inflows))
        storage = np.convolve(np.nan_to_num(inflows), weights)[: len(inflows)][-months:]
        terms = np.column_stack([np.ones(months), np.arange(months) / 12, storage])
        coefficients = np.linalg.lstsq(terms, log_prices)[0]
        return coefficients[2], log_prices - terms @ coefficients

    memory = min(np.arange(10) / 10, key=lambda memory: fit(memory)[1].std())
    slope, shocks = fit(memory)
    assert MODEL.reservoir_memory == memory
    assert MODEL.price_response == round(-slope, 2)
    assert MODEL.shock_size == round(shocks.std(), 2)
    assert MODEL.shock_persistence == round(correlation(shocks), 2)


def test_the_floor_and_the_cap_are_those_seen_before_the_auction(spot_prices):
    assert MODEL.spot_floor == Counter(spot_prices[2004]).most_common(1)[0][0]
    assert MODEL.spot_cap == max(max(spot_prices[year]) for year in range(2001, 2005))


@pytest.mark.parametrize("lag", [0, 1, 6])
def test_dry_spells_move_prices_as_far_and_for_as_long_as_the_parameters_imply(lag):
    unbounded = HydroThermal(first_price=1e6, price_growth=0, spot_floor=1, spot_cap=1e12)
    logs = np.log(columns(unbounded.table())[0, :, 24:])
    # Storage is a second-order autoregression with roots m and p, whose autocovariance is known.
    m, p = MODEL.reservoir_memory, MODEL.inflow_persistence
    decay = (1 - p**2) * m ** (lag + 1) - (1 - m**2) * p ** (lag + 1)
    storage = (1 - m) / (1 + m) * decay / ((m - p) * (1 - m * p))
    covariance = MODEL.price_response**2 * storage + MODEL.shock_size**2 * MODEL.shock_persistence**lag
    assert logs.var() * (correlation(logs, lag) if lag else 1) == pytest.approx(covariance, rel=0.1)


def test_dry_months_raise_prices_and_cut_hydro_output_together(scenarios):
    prices, hydro = scenarios
    assert hydro[prices > 200].max() < 1 < hydro[prices < 25].min()
    assert hydro.mean() == pytest.approx(1, abs=0.05)
