import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.study.file import load_study
from gridgavel.tools.fit import shapes
from gridgavel.tools.fit.arma import Arma, fit_arma
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.fitted import read_fitted

FIRST = np.datetime64("2024-01-01")


def simulated(shocks, ar, ma=0.0):
    series, deviation, last = [], 0.0, 0.0
    for shock in shocks:
        deviation, last = ar * deviation + shock + ma * last, shock
        series.append(deviation)
    return np.array(series)


def spot_file(folder, prices):
    file = folder / "spot.csv"
    file.write_text("date,hour,price\n" + "".join(f"{FIRST + at},1,{p:.4f}\n" for at, p in enumerate(prices)))
    return file


def reserve_file(folder, lowest, marginal):
    rows = [
        f"{FIRST + at},POS_00_04,{low:.4f},{high:.4f},100\n"
        for at, (low, high) in enumerate(zip(lowest, marginal, strict=True))
    ]
    file = folder / "reserve.csv"
    file.write_text("date,product,lowest,marginal,volume\n" + "".join(rows))
    return file


def reserve_prices(days):
    random = np.random.default_rng(3)
    lowest = 50 + simulated(random.normal(0, np.where(random.random(days) < 0.2, 4, 0.5)), 0.8)
    return lowest, lowest + random.gamma(2, 1.5, days)


def test_forecasts_follow_the_recursion_and_run_on_through_a_gap():
    # Shocks: 4; then 2 - (2 + 1) = -1; none in the gap.
    forecasts = Arma((10,) * 7, (0.5,), (0.25,)).forecasts(np.array([14, 12, np.nan, 11, np.nan]))
    assert forecasts == pytest.approx([10, 13, 10.75, 10.375, 10.5 + 0.25 * 0.625])


def test_the_dumping_effect_is_the_sum_of_a_shock_s_echoes():
    echoes = simulated([1, *[0] * 500], 0.9, -0.3)[1:]
    assert Arma((0,) * 7, (0.9,), (-0.3,)).dumping == pytest.approx(echoes.sum())


def test_an_arma_process_is_recovered_with_its_order_and_weekdays_despite_gaps():
    random, week = np.random.default_rng(1), np.array([50, 50, 50, 50, 50, 40, 30])
    series = np.resize(week, 4000) + simulated(random.normal(0, 3, 4000), 0.8, -0.4)
    series[random.random(4000) < 0.03] = np.nan
    model = fit_arma(series)
    assert (model.ar, model.ma) == (pytest.approx([0.8], abs=0.05), pytest.approx([-0.4], abs=0.06))
    assert model.levels == pytest.approx(week, abs=0.6)


def test_a_shifted_lognormal_is_recovered_with_its_negative_prices(tmp_path):
    prices = np.random.default_rng(2).lognormal(np.log(60), 0.4, 4000) - 40
    result = gridgavel.fit(spot_file(tmp_path, prices), order=(0, 0))
    found = result.market.products[0].background
    assert result.history.negative == (prices < 0).sum() > 500
    assert (found.shift, found.log_sd) == (pytest.approx(-40, abs=6), pytest.approx(0.4, abs=0.04))
    assert found.mean == pytest.approx(60 * np.exp(0.08) - 40, abs=3)


def test_a_spike_makes_the_distribution_empirical_and_leaves_its_mean_right(tmp_path):
    prices = np.append(np.random.default_rng(2).choice([20.0, 21, 22, 80], 299), 3000)
    result = gridgavel.fit(spot_file(tmp_path, prices), order=(0, 0))
    quantiles = np.array(result.products[0].shape.quantiles)
    assert (quantiles[1:] + quantiles[:-1]).mean() / 2 == pytest.approx(0, abs=0.3)


def test_a_merit_order_is_recovered(tmp_path):
    (product,) = gridgavel.fit(reserve_file(tmp_path, *reserve_prices(4000))).market.products
    wide, narrow = product.background.lowest
    assert (wide.weight, wide.sd, narrow.sd) == pytest.approx((0.2, 4, 0.5), rel=0.12)
    assert product.background.spread == pytest.approx(1.5, rel=0.05)
    assert product.background.dumping == pytest.approx(0.8 / (1 - 0.8), rel=0.2)
    assert (product.background.volume, product.hours) == (100, (1, 2, 3, 4))


def test_the_distance_is_scipy_s():
    sample = np.random.default_rng(4).gamma(3, 1, 200)
    expected = stats.kstest(sample, stats.erlang(2, scale=1.4).cdf).statistic
    assert shapes.distance(shapes.share_of_spreads_below(1.4, sample)) == pytest.approx(expected)


def test_a_price_that_never_moves_is_forecast_as_itself(tmp_path):
    assert gridgavel.fit(spot_file(tmp_path, [7] * 40)).forecasts == pytest.approx([7])
    assert gridgavel.fit(reserve_file(tmp_path, [7] * 40, [7] * 40)).forecasts == pytest.approx([7])


def test_a_short_history_is_told_how_much_is_needed(tmp_path):
    with pytest.raises(InputError, match=r"spot\.csv: h1 has 12 days .* needs 30: 18 more"):
        gridgavel.fit(spot_file(tmp_path, range(12)))


def test_the_backtest_settles_spot_bids_as_by_hand(tmp_path):
    file = spot_file(tmp_path, [*[10, 30] * 15, 25, 15, 40, 20])
    score = gridgavel.fit(file, split="2024-01-31", cost=20, quantity=2).backtest.total
    assert (score.bids, score.acceptance, score.profit) == (4, 3 / 4, 2 * (5 + 20 + 0))
    assert (score.naive_acceptance, score.naive_profit) == (1 / 4, 2 * 20)  # it bids 30, 25, 20 and 40


def test_the_backtest_pays_reserve_as_bid_up_to_the_relevant_price(tmp_path):
    lowest, marginal = reserve_prices(30)
    file = reserve_file(tmp_path, [*lowest, 400, 400, 0], [*marginal, 800, 900, 4])
    bids = gridgavel.fit(file, split="2024-02-01", cost=5, quantity=25).backtest.bids["POS_00_04"]
    # A quarter of the volume must beat the price three quarters of the way up: 700, 775 and 3.
    assert bids.naive_profits.tolist() == [25 * 695, 0]
    assert bids.cautious_profits.tolist() == [25 * 395, 0]
    assert bids.hindsight_profits.tolist() == [25 * 770, 0]
    assert bids.profits == pytest.approx([25 * (bids.prices[0] - 5), 0])


@pytest.mark.parametrize("refit", [None, 4])
def test_a_bid_knows_yesterday_s_price_and_nothing_later(tmp_path, refit):
    lowest, marginal = reserve_prices(70)

    def bids(rise):
        file = reserve_file(tmp_path, lowest + rise, marginal + 2 * rise)
        test = gridgavel.fit(file, split=str(FIRST + 60), refit=refit, order=(1, 0)).backtest
        return test.bids["POS_00_04"].prices

    before, after = bids(0), bids(20 * (np.arange(70) >= 64))
    assert after[:5] == pytest.approx(before[:5], abs=1e-9)
    assert after[5] > before[5] + 5


def test_predictions_come_true_where_the_model_is_right(tmp_path):
    score = gridgavel.fit(reserve_file(tmp_path, *reserve_prices(900)), cost=50).backtest.total
    assert score.acceptance == pytest.approx(score.predicted_acceptance, abs=0.08)  # 3 standard errors
    assert score.profit == pytest.approx(score.predicted_profit, rel=0.2)
    assert score.naive_profit < score.profit < score.hindsight_profit


def test_the_command_writes_its_files_and_replaces_them_only_when_told(tmp_path):
    out, plot = tmp_path / "fitted.json", tmp_path / "fit.html"
    command = ["fit", str(reserve_file(tmp_path, *reserve_prices(48))), "--out", str(out)]
    shown = CliRunner().invoke(app, [*command, "--plot", str(plot), "--backtest"]).stdout
    assert "48 prices, 0 negative, 0 missing" in shown
    assert "16 bids of 10 MW" in shown
    assert "POS_00_04 spread" in plot.read_text(encoding="utf-8")
    assert "--overwrite" in str(CliRunner().invoke(app, command).exception)
    result = json.loads(CliRunner().invoke(app, [*command, "--overwrite", "--json", "--name", "a"]).stdout)
    assert result["market"] == read_fitted(out).model_dump(mode="json")
    assert read_fitted(out).products[0].id == "a_POS_00_04"


@pytest.fixture
def rules(tmp_path):
    gridgavel.fit(reserve_file(tmp_path, *reserve_prices(40))).write(tmp_path / "reserve.json")

    def rules(market):
        study = tmp_path / "study.yaml"
        study.write_text(f"market: {{kind: sealed, {market}}}\nseats: [{{id: a, human: true}}]")
        return load_study(study).market().rules

    return rules


@pytest.mark.parametrize("market", ["from: reserve.json", "markets: [{from: reserve.json}]"])
def test_a_study_takes_a_market_from_a_fitted_file(rules, tmp_path, market):
    (session,) = rules(market).sessions()
    assert (session.id, session.pricing, session.price_per) == ("reserve_up", "pay_as_bid", "product")
    assert session.products[0].background == read_fitted(tmp_path / "reserve.json").products[0].background


def test_the_study_s_own_keys_override_the_file_s(rules):
    own = "pricing: uniform, products: [{id: POS_00_04, background: {dumping: 77}}]"
    (session,) = rules(f"from: reserve.json, {own}").sessions()
    background = session.products[0].background
    assert (session.pricing, background.dumping, background.volume) == ("uniform", 77, 100)


@pytest.mark.parametrize(
    ("market", "message"),
    [
        ("from: lost.json", "line 1: market.from: there is no file"),
        ("from: reserve.csv", r"reserve\.csv, line 1: is not JSON"),
        ("from: reserve.json, products: [h1]", "unknown fitted product 'h1'"),
        ("from: newer.json", "version: is 2, and this release reads version 1"),
    ],
)
def test_a_faulty_from_is_refused(rules, tmp_path, market, message):
    (tmp_path / "newer.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match=message):
        rules(market)


def test_a_series_is_fitted_as_its_file_is(tmp_path):
    index = pd.date_range("2025-03-01", "2025-04-10", freq="h", tz="Europe/Berlin", inclusive="left")
    prices = pd.Series(np.random.default_rng(0).normal(50, 5, len(index)), index)
    prices.to_csv(tmp_path / "prices.csv")
    of_series, of_file = (
        gridgavel.fit(each, order=(0, 0)).to_json() for each in (prices, tmp_path / "prices.csv")
    )
    assert of_series["models"] == of_file["models"]
    assert of_series["models"]["h4"]["forecast"] == pytest.approx(prices[index.hour == 3].mean())
    assert of_series["prices"] == {"read": 40 * 24 - 1, "negative": 0, "missing": 0}
