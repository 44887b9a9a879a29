import pytest

import gridgavel


@pytest.mark.parametrize("case", ["learners-uniform", "learners-pay-as-bid"])
def test_learners_meet_the_demand_between_the_marginal_cost_and_twice_it(tmp_path, case):
    days = gridgavel.run(case, out=tmp_path, in_process=True, overrides={"market.days": 10}).result.to_json()[
        "days"
    ]
    prices = {day["prices"]["energy"] for day in days}
    assert [day["quantities"]["energy"] for day in days] == [250] * 10
    assert 30 <= min(prices) < max(prices) <= 60
