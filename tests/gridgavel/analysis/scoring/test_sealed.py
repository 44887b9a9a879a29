from itertools import product

import pytest

from gridgavel.analysis.scores import score
from gridgavel_shared.assets.dispatch import headroom
from gridgavel_shared.assets.thermal import ThermalPlant
from tests.gridgavel.analysis.scoring.playing import asking, figures, play, written

AGAINST_ONE = """\
market: {kind: sealed, days: 2, products: [{id: energy, hours: 1-3, demand: 150}]}
seats:
  - {id: rival, capacity: 200, strategy: cost, params: {cost: 50}}
  - {id: you, capacity: 100, %s}
"""
TWO_MARKETS = """\
market:
  kind: sealed
  markets:
    - {id: spot, products: [{id: energy, hours: 1, demand: 60}]}
    - {id: reserve, products: [{id: spinning, hours: 1, demand: {intercept: 50, slope: 0.5}}]}
seats: [{id: you, capacity: 100, human: true, %s}]
"""


def both_markets(told):
    return (asking(40, 60) if told["round"] == 1 else asking(0, 40, "spinning"))(told)


@pytest.mark.parametrize("strategy", ["cost", "markup", "roth_erev"])
@pytest.mark.parametrize("place", ["params", "brief"])
def test_every_hour_of_every_day_costs_its_blocks(strategy, place, tmp_path):
    study = written(tmp_path, AGAINST_ONE % f"strategy: {strategy}, {place}: {{cost: [[40, 20], [60, 10]]}}")
    found = score(study, play(study))["you"]
    assert figures(found) == (6 * 5000, 6 * 1400, 6 * 3600)
    assert (found.sold, found.by_round) == (600, (3 * 3600, 3 * 3600))


def test_a_mark_up_is_profit_under_pay_as_bid_at_a_price_for_the_whole_product(tmp_path):
    market = {
        "id": "m",
        "price_per": "product",
        "products": [{"id": "energy", "hours": "1-3", "demand": 150}],
    }
    text = AGAINST_ONE % "strategy: markup, params: {cost: 20, markup: 0.5}"
    study = written(
        tmp_path, text, {"market": {"kind": "sealed", "pricing": "pay_as_bid", "markets": [market]}}
    )
    assert figures(score(study, play(study))["you"]) == (9000, 6000, 3000)


def test_a_later_market_finds_the_cheap_blocks_used_and_the_last_price_goes_on(tmp_path):
    study = written(tmp_path, TWO_MARKETS % "brief: {cost: [[70, 10], [10, 25]]}")
    found = score(study, play(study, you=both_markets))["you"]
    assert found.by_round == (60 * 40 - 600, 40 * 30 - (10 * 10 + 30 * 25))


def test_a_buyer_gains_its_surplus_and_total_profit_is_the_gain_from_trade(tmp_path):
    text = AGAINST_ONE % "strategy: cost, params: {values: [[10, 60], [20, 80], [30, 40]]}"
    study = written(tmp_path, text, {"market.products": [{"id": "energy"}], "market.days": 1})
    scores = score(study, play(study))
    assert (scores["you"].worth, scores["you"].bought, scores["you"].revenue) == (2200, 30, -1500)
    assert sum(each.profit for each in scores.values()) == 10 * 10 + 20 * 30


def test_order_statistics_pays_from_its_contract_up_and_for_the_reserve_that_is_called(tmp_path):
    params = """{linear: 4, quadratic: 0.1, max_output: 120, contract: 20, called: 0.5,
      rival_prices: {low: 1, high: 9}}"""
    study = written(tmp_path, TWO_MARKETS % f"strategy: order_statistics, params: {params}")
    # 4q + q^2 / 20 is 100 at the contract, 640 at 80 MW, and 900 with half of the 40 MW of reserve.
    assert score(study, play(study, you=both_markets))["you"].by_round == (2400 - 540, 1200 - 260)
    assert study.seats[0].brief["cost"]["energy"] == [[20, 7], [20, 9], [20, 11], [20, 13], [20, 15]]


def test_the_sequential_bidder_pays_for_fuel_beyond_its_preplanning_and_nothing_for_reserve(tmp_path):
    params = """{
      plants: [{id: a, capacity: 60, preplanned: 10, fuel_curve: [9, 2, 0.05], fuel_price: 2},
               {id: b, capacity: 50, fuel_price: 12}],
      distributions: {energy: &any {distribution: lognormal, mean: 30, sd: 5}, spinning: *any},
      energy_markets: [spot]}"""
    study = written(tmp_path, TWO_MARKETS % f"strategy: sequential, params: {params}")
    # Plant a's marginal cost rises from 6 to b's 12 over 30 MW, and b makes the other 30.
    assert figures(score(study, play(study, you=both_markets))["you"]) == (3600, 30 * 9 + 30 * 12, 2970)


def test_a_plants_cost_may_differ_by_hour(tmp_path):
    brief = "brief: {plants: [{linear: [10, 20, 60], capacity: 100}]}"
    study = written(
        tmp_path, AGAINST_ONE % f"strategy: curve, params: {{sell: {{energy: [[100, 0]]}}}}, {brief}"
    )
    assert figures(score(study, play(study))["you"]) == (6 * 5000, 2 * 9000, 12_000)


def test_plants_are_dispatched_as_cheaply_as_by_brute_force():
    curves = [(2, 1, 6), (5, 0, 3), (5, 0, 2), (4, 1, 5)]
    plants = headroom([ThermalPlant(linear=a, quadratic=d, capacity=mw) for a, d, mw in curves], 0)
    least = {}
    for halves in product(*(range(2 * mw + 1) for *_, mw in curves)):
        cost = sum(a * h / 2 + d * h * h / 8 for (a, d, _), h in zip(curves, halves, strict=True))
        least[sum(halves)] = min(cost, least.get(sum(halves), cost))
    assert [plants.cost(mw) for mw in range(17)] == pytest.approx([least[2 * mw] for mw in range(17)])
    assert plants.cost(18) == pytest.approx(least[32] + 2 * 9)
