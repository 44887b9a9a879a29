"""The fast solver against the paper's printed LP."""

from dataclasses import replace

import numpy as np
import pytest

from tests.bidder.wsc.instances import (
    RISKS,
    announcement_for,
    paper_sized,
    portfolio_for,
    random_instance,
    strategy_for,
    with_prices,
)
from tests.bidder.wsc.printed_lp import solve_printed

every_attitude = pytest.mark.parametrize("risk", RISKS.values(), ids=RISKS)


def money_at_stake(instance):
    return instance.firm_energy * 70 * 730 * len(instance.spot)


def respond(portfolio, instance, near=()):
    return portfolio.respond(instance.prices, instance.eligibility, instance.restricted, near=near)


def legal_guesses(instance, seed):
    rng, products = np.random.default_rng(seed), len(instance.prices)
    room = instance.eligibility - sum(instance.restricted)
    for unsold in (0, 1, 0, 1):
        free = rng.multinomial(room, rng.dirichlet(np.full(products + unsold, 0.5)))[:products]
        yield (free + instance.restricted).tolist()


def assert_solves_printed_lp(response, instance):
    _, optimum = solve_printed(instance)
    assert response.value == pytest.approx(optimum, abs=1e-9 * money_at_stake(instance))
    assert response.bound == pytest.approx(optimum, abs=1e-7 * money_at_stake(instance))
    assert response.bound >= optimum - 1e-10 * money_at_stake(instance)
    assert (response.quantities >= instance.restricted).all()
    assert response.quantities.sum() <= instance.eligibility + 1e-8


@every_attitude
def test_the_optimum_and_its_bound_are_those_of_the_printed_lp(risk, tmp_path):
    inside = 0
    for seed in range(60):
        instance = random_instance(seed, risk)
        response = respond(portfolio_for(instance, strategy_for(instance, tmp_path)), instance)
        assert_solves_printed_lp(response, instance)
        inside += np.abs(response.quantities - response.lots).max() > 1e-3
    assert inside >= 5 or risk["attitude"] == "neutral", "the instances should not all end in a corner"


@every_attitude
def test_a_warm_start_never_changes_a_bid_and_every_bid_is_legal(risk, tmp_path):
    for seed in range(100, 140):
        instance = random_instance(seed, risk)
        strategy = strategy_for(instance, tmp_path)
        cold = strategy.bid(announcement_for(instance))
        lots = list(cold.lots.values())
        assert sum(lots) <= instance.eligibility
        assert all(np.greater_equal(lots, instance.restricted))
        for guess in legal_guesses(instance, seed):
            assert strategy.bid(announcement_for(instance, guess)) == cold


@pytest.mark.parametrize("repeats", [1, 20], ids=["distinct", "twenty of each scenario"])
def test_an_instance_large_enough_for_a_working_set_matches_the_printed_lp(repeats, tmp_path):
    instance = paper_sized(RISKS["month"], scenarios=140, months=30, seed=3)
    copies = np.arange(140) // repeats
    instance = replace(instance, spot=instance.spot[:, copies], hydro=instance.hydro[:, copies])
    break_even = [round(instance.spot[slice(*window)].mean(), 2) for window in instance.windows]
    instance = replace(instance, prices=break_even, restricted=[0, 50, 0])
    portfolio = portfolio_for(instance, strategy_for(instance, tmp_path))
    response = respond(portfolio, instance)
    assert 50 < response.quantities.sum() < 1000
    assert_solves_printed_lp(response, instance)


def test_large_instances_close_their_duality_gap_from_any_start(tmp_path):
    instance = paper_sized(RISKS["month"], scenarios=300, months=60, seed=1)
    chances = np.random.default_rng(0).dirichlet(np.full(300, 0.05))  # so that a sample misleads
    instance = replace(instance, probabilities=chances)
    portfolio = portfolio_for(instance, strategy_for(instance, tmp_path))
    for price in range(50, 100, 5):
        priced = with_prices(instance, [price, price + 1, price + 2])
        cold = respond(portfolio, priced)
        assert cold.bound == pytest.approx(cold.value, abs=1e-7 * money_at_stake(instance))
        for guess in legal_guesses(priced, price):
            assert respond(portfolio, priced, guess).quantities == pytest.approx(cold.quantities, abs=1e-6)


def test_a_product_for_each_of_many_months_matches_the_printed_lp(tmp_path):
    instance = paper_sized(RISKS["year"], scenarios=30, months=30)
    windows = [(month, month + 1) for month in range(30)]
    prices = instance.spot.mean(axis=1).round(2).tolist()
    instance = replace(instance, windows=windows, prices=prices, restricted=[0] * 30, eligibility=20_000)
    assert_solves_printed_lp(
        respond(portfolio_for(instance, strategy_for(instance, tmp_path)), instance), instance
    )


def test_every_outcome_may_sit_on_a_breakpoint_at_once(tmp_path):
    # With flat output, selling all the firm energy at the target price earns the target in every scenario.
    instance = paper_sized(RISKS["month"], scenarios=40, months=20)
    instance = replace(instance, hydro=np.full((20, 40), 1000.0), contracts=[], windows=[(0, 20)] * 3)
    instance = replace(instance, spot=instance.spot * 69 / instance.spot.mean(), eligibility=2000)
    instance = with_prices(instance, [70, 70, 70])
    response = respond(portfolio_for(instance, strategy_for(instance, tmp_path)), instance)
    assert_solves_printed_lp(response, instance)
    assert response.lots == [1000, 0, 0]
