"""Stored runs stay readable. The figures are worked by hand in the studies beside `stored_runs/make.py`."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

import gridgavel
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.delivery import HttpCourier
from gridgavel_auctioneer.store import STORE_VERSION

ROUNDS = {"clock": 4, "pool": 2, "sealed": 2}
PAID = {
    "clock": {"alpha": 4200},
    "pool": {"alpha": 4600, "beta": 900},
    "sealed": {"alpha": 3100, "beta": 1400},
}
PROFIT = {"clock": 60 * (70 - 50), "pool": 100 * (30 - 20), "sealed": 60 * (35 - 20)}
"""Alpha's."""

pytestmark = [
    pytest.mark.parametrize("version", range(1, STORE_VERSION + 1)),
    pytest.mark.parametrize("market", ROUNDS),
]


@pytest.fixture
def run(tmp_path, version, market):
    return shutil.copytree(Path(__file__).with_name("stored_runs") / f"v{version}" / market, tmp_path / "run")


@pytest.mark.anyio
async def test_an_auctioneer_opens_it(run, market):
    async with Auctioneer.open(run / "auction.db", HttpCourier()) as auctioneer:
        (listed,) = await auctioneer.auctions()
        assert (listed.market, listed.status, listed.round) == (market, "finished", ROUNDS[market])
        auction = await auctioneer.find(listed.id)
        assert len(await auctioneer.past_rounds(auction, "alpha")) == ROUNDS[market]


def test_it_passes_its_replay_with_the_result_worked_by_hand(run, market):
    audit, paid = gridgavel.replay(run), Counter()
    assert (audit.findings, len(audit.outcomes)) == ((), ROUNDS[market])
    for award in audit.result.awards:
        paid[award.seat] += award.payment
    assert +paid == pytest.approx(PAID[market])


def test_it_is_exported_and_scored(run, market):
    export = gridgavel.export(run)
    assert export.notes == ()
    assert len(export["decisions"].records()) == 2 * ROUNDS[market]
    profits = {row["seat"]: row["profit"] for row in export["scores"].records()}
    assert profits == pytest.approx({"alpha": PROFIT[market], "beta": 0})
    assert all(file.stat().st_size for file in export.write(run / "export"))
