"""An acknowledged bid is never lost. `python -m benchmarks kills` is the same trial with 100 kills."""

import pytest

from benchmarks.kills import Trial


@pytest.mark.asyncio
async def test_kills_lose_no_acknowledged_bid_and_change_no_result(tmp_path):
    outcome = await Trial(tmp_path, seed=2).run(kills=3)
    assert (outcome.lost, outcome.differing) == (set(), [])
    assert {"clock-0", "pool-0", "sealed-0"} <= set(outcome.auctions)
    assert outcome.resumed >= 3
    assert outcome.acknowledged >= 5 * 3 + 10 * 6  # the days and seats of one pool and one sealed auction
