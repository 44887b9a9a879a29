"""Measures against hand calculation, in each market."""

import pytest

import gridgavel
from gridgavel.analysis.measures import measure_record, measures_for, with_benchmark
from gridgavel.analysis.measures.figures import by_name
from gridgavel.study.file import load_study
from tests.gridgavel.analysis.scoring.playing import play


def measured(study, *overrides):
    loaded = load_study(study, overrides)
    return by_name(with_benchmark(*measure_record(loaded, play(loaded))))


def assert_has(measures, expected):
    assert {name: measures[name] for name in expected} == pytest.approx(expected, rel=1e-8)


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "study.yaml").write_text(text)
        return tmp_path

    return write


def test_a_clock_that_overshoots_loses_the_last_lots():
    # 50 lots that cost 30 and 25 that cost 35 sell at 40, and are worth 52. Five more would have cost 43.
    expected = {"price": 40, "quantity": 75, "buyers_cost": 3000, "production_cost": 2375, "welfare": 1525}
    expected |= {"efficiency": 1525 / 1570, "cost_efficiency": 2590 / 2635, "markup": 40 / 43 - 1}
    expected |= {"concentration": 10_000 * 5 / 9, "rounds": 5, "profit alpha": 500, "profit beta": 125}
    assert_has(measured("three-sellers"), expected)


def test_a_stored_run_is_measured_by_market_and_by_seat(tmp_path):
    folder = gridgavel.run("three-sellers", out=tmp_path, in_process=True, report=False).folder
    measures = gridgavel.measure(str(folder))
    assert repr(measures) == "<Measures: price 40, quantity 75, efficiency 0.971338, markup -0.0697674>"
    assert measures.frame().welfare.tolist() == [1525]
    seats = [("alpha", 50, 500, None), ("beta", 25, 125, None), ("gamma", 0, 0, None)]
    assert measures.tables()["seats"].rows == seats
    assert gridgavel.measure(folder, benchmark=False).efficiency is None


def test_the_clock_s_benchmark_shares_eligibility_among_products_at_the_lowest_prices(written):
    # x sells a at 10 and y sells b at 25, for 2 MWh a lot that are worth 50 each.
    study = load_study(
        written(
            """
        market:
          kind: clock
          products: [{id: a, demand: 10, start_price: 50}, {id: b, demand: 10, start_price: 50}]
        seats:
          - {id: x, eligibility: 10, strategy: threshold, brief: {cost: {a: 10, b: 30}, hours: {a: 2, b: 2}}}
          - {id: y, eligibility: 15, strategy: threshold, brief: {cost: {a: 20, b: 25}, hours: {a: 2, b: 2}}}
        """
        )
    )
    benchmark = measures_for(study, study.check()).benchmark()
    assert vars(benchmark) == pytest.approx({"price": 17.5, "production_cost": 700, "welfare": 1300})


def test_lots_beyond_demand_cost_money_and_are_worth_nothing(written):
    # Total supply is under total demand at once, with 15 lots in a. Five of them should have gone to b.
    study = written("""
        market:
          kind: clock
          products: [{id: a, demand: 10, start_price: 50}, {id: b, demand: 10, start_price: 50}]
        seats: [{id: x, eligibility: 15, strategy: threshold, params: {cost: {a: 10, b: 49}}}]
        """)
    assert_has(measured(study), {"quantity": 15, "welfare": 500 - 150, "efficiency": 350 / (400 + 5)})


def test_buyers_in_the_pool_pay_the_side_payments_too():
    expected = {
        "price": 20,
        "buyers_cost": 2500 + 1500,
        "production_cost": 4000,
        "efficiency": 1,
        "markup": 0,
    }
    assert_has(measured("two-units"), expected)


@pytest.mark.parametrize(("days", "traded"), [("repeated", 1), ("consecutive", 2)])
def test_a_mark_up_in_the_pool_turns_the_merit_order_round(written, days, traded):
    # Coal costs 20 and asks 40, so gas runs first. At cost: 100 x 20 + 25 x 30, at a price of 30.
    study = written(f"""
        market: {{kind: pool, periods: 1, days: 2, sequence: {days}, demand: 125, value_of_lost_load: 100}}
        seats:
          - id: a
            strategy: markup
            params: {{energy: {{absolute: 20}}}}
            units: [{{id: coal, max_output: 100, cost: {{blocks: [[100, 20]]}}}}]
          - {{id: b, strategy: cost, units: [{{id: gas, max_output: 100, cost: {{blocks: [[100, 30]]}}}}]}}
        """)
    totals = {
        "buyers_cost": 5000,
        "production_cost": 3500,
        "welfare": 9000,
        "profit a": 500,
        "profit b": 1000,
    }
    shares = {"efficiency": 9000 / 9750, "cost_efficiency": 2750 / 3500, "markup": 1 / 3}
    expected = {name: traded * total for name, total in totals.items()}
    assert_has(measured(study), expected | shares | {"price": 40, "concentration": 6800, "rounds": 2})


SEALED = """
    market: {kind: sealed, products: [{id: e, hours: 1-2, demand: {intercept: 100, slope: 1}}]}
    seats:
      - {id: a, capacity: 50, strategy: markup, params: {markup: {absolute: 40}}, brief: {cost: 20}}
      - {id: b, capacity: 20, strategy: cost, brief: {cost: 40}}
    """


def test_a_mark_up_against_a_demand_curve_loses_trade(written):
    # In each of two hours 40 MW sell at 60, worth 3,200 and costing 1,200.
    # At cost: 60 MW at 40, 4,200 less 1,400.
    expected = {"price": 60, "quantity": 80, "buyers_cost": 4800, "welfare": 4000, "efficiency": 2000 / 2800}
    expected |= {"markup": 0.5, "concentration": 5000, "profit a": 1600, "profit b": 800}
    assert_has(measured(written(SEALED)), expected)


def test_under_pay_as_bid_the_price_is_the_mean_that_is_paid(written):
    measures = measured(written(SEALED), "market.pricing=pay_as_bid")
    assert_has(measures, {"price": 50, "buyers_cost": 4000, "markup": 50 / (1400 / 60) - 1})


def test_a_validity_band_does_not_void_the_benchmark_s_offers(written):
    # 60 and 40 are within a quarter of their mean, and 20 and 40 are not.
    assert_has(measured(written(SEALED), "market.band=0.25"), {"efficiency": 2000 / 2800, "markup": 0.5})


def test_against_a_spot_price_a_sale_is_worth_that_price(written):
    spot = "market.products=[{id: e, background: {distribution: lognormal, mean: 50, sd: 1e-9}}]"
    assert_has(measured(written(SEALED), spot), {"welfare": 20 * 10, "efficiency": 200 / (200 + 50 * 30)})


def test_against_a_merit_order_a_sale_is_worth_the_offers_that_it_displaces(written):
    rivals = (
        "{distribution: merit_order, lowest: [{weight: 1, mean: 200, sd: 1}], spread: 9, "
        "volume: 110, min_volume: 10}"
    )
    product = f"market.products=[{{id: e, background: {rivals}}}]"
    study = load_study(written(SEALED), [product, "market.pricing=pay_as_bid"])
    record = play(study)
    lowest, marginal = record.rounds[0].outcome["drawn"]["e"]
    # 10 MW at the marginal price, and 60 down the line, whose mean is three tenths of the way to the lowest.
    worth = 10 * marginal + 60 * (0.7 * marginal + 0.3 * lowest)
    assert with_benchmark(*measure_record(study, record)).welfare == pytest.approx(worth - 50 * 20 - 20 * 40)


def test_a_seat_that_buys_brings_its_own_values(written):
    buyer = "seats.b={id: b, strategy: cost, brief: {values: [[10, 90], [30, 50]]}}"
    measures = measured(written(SEALED), "market.products=[{id: e}]", buyer)
    assert_has(measures, {"quantity": 10, "welfare": 700, "efficiency": 700 / (700 + 30 * 30)})


def test_with_one_seat_s_costs_unknown_there_is_no_benchmark():
    measures = measured("three-sellers", "seats.gamma={id: gamma, eligibility: 0, strategy: random}")
    assert [measures[name] for name in ("welfare", "efficiency", "markup")] == [None] * 3
    assert "profit gamma" not in measures
    assert measures["profit alpha"] == 500
