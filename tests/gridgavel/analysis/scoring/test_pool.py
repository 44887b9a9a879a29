import pytest

from gridgavel.analysis.scores import score
from tests.gridgavel.analysis.scoring.playing import cut_short, figures, play, written

TWO_DAYS = """\
market:
  {kind: pool, periods: 2, period_hours: 2, days: 2, sequence: consecutive, demand: [150, 80, 80, 150]}
seats:
  - {id: base, strategy: cost, units: [{id: coal, max_output: 100, cost: {blocks: [[100, 20]]}}]}
  - id: peaker
    strategy: markup
    units: [{id: gas, min_output: 10, max_output: 100}]
    params:
      energy: 0.1
      costs: {gas: {blocks: [[100, 30]], no_load_price: 100, start_up_price: [[0, 500], [5, 900]]}}
"""
ONE_HOUR = """\
market: {kind: pool, periods: 1, gap: 0, %s}
seats:
  - {id: base, strategy: cost, units: [{id: coal, max_output: 100, cost: {blocks: [[100, 20]]}}]}
  - {id: you, %s}
"""


def test_start_ups_no_load_and_side_payments_count_over_consecutive_days(tmp_path):
    study = written(tmp_path, TWO_DAYS)
    record = play(study)
    scores = score(study, record)
    # Gas makes 100 MWh a day at 33, and is made whole for 200 of no-load and a cold start, then a hot one.
    assert figures(scores["peaker"]) == (2 * 3500 + 900 + 500, 2 * 3200 + 900 + 500, 600)
    assert (scores["base"].by_round, scores["base"].sold) == ((200 * 13, 200 * 13), 720)
    assert figures(score(study, cut_short(record, 1))["peaker"]) == (4400, 4100, 300)


def test_only_the_last_repetition_of_a_day_and_only_its_kept_periods_are_traded(tmp_path):
    study = written(tmp_path, TWO_DAYS, {"market.sequence": "repeated", "market.look_ahead": 2})
    base = score(study, play(study))["base"]
    assert (base.profit, base.by_round, base.sold) == (2600, (2600, 2600), 360)


@pytest.mark.parametrize("strategy", ["cost", "price_maker", "roth_erev"])
def test_whatever_is_offered_the_cost_is_the_true_one(strategy, tmp_path):
    seat = "strategy: %s, units: [{id: hydro, max_output: 40}], params: {costs: {hydro: {blocks: [[40, 5]]}}}"
    study = written(tmp_path, ONE_HOUR % ("demand: 90, days: 2", seat % strategy))
    assert figures(score(study, play(study))["you"]) == pytest.approx((800, 200, 600))


def test_a_buyer_gains_the_value_of_its_dearest_blocks_less_what_it_pays(tmp_path):
    brief = "{values: {town: {blocks: [[30, 25], [30, 50], [30, 15]]}}}"
    study = written(tmp_path, ONE_HOUR % ("days: 1", f"human: true, loads: [{{id: town}}], brief: {brief}"))
    found = score(study, play(study, you=lambda _: {"loads": {"town": {"blocks": [[50, 99]]}}}))["you"]
    assert (found.revenue, found.worth, found.profit, found.bought) == (-1000, 1500 + 500, 1000, 50)


def test_output_past_the_stated_costs_is_not_free(tmp_path):
    brief = "{costs: {hydro: {blocks: [[10, 5], [10, 8]]}}}"
    seat = f"human: true, units: [{{id: hydro, max_output: 40}}], brief: {brief}"
    study = written(tmp_path, ONE_HOUR % ("demand: 90", seat))
    record = play(study, you=lambda _: {"units": {"hydro": {"blocks": [[40, 0]]}}})
    assert figures(score(study, record)["you"]) == (800, 50 + 30 * 8, 510)


def test_a_brief_and_a_model_may_each_know_some_units(tmp_path):
    seat = (
        "human: true, strategy: cost, params: {costs: {b: {blocks: [[10, 7]]}}}, "
        "units: [{id: a, max_output: 10, cost: {blocks: [[10, 5]]}}, {id: b, max_output: 10}]"
    )
    study = written(tmp_path, ONE_HOUR % ("demand: 90", seat))
    assert study.seats[1].brief == {"costs": {"a": {"blocks": [[10, 5]]}, "b": {"blocks": [[10, 7]]}}}
    assert score(study, play(study))["you"].profit == 10 * 15 + 10 * 13
