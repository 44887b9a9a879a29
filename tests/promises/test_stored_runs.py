"""What each release stored stays readable. The figures are worked by hand in the studies in `samples/`."""

from collections import Counter

import pytest

import gridgavel
from gridgavel.console.preparing.players import experiment_of
from gridgavel.study.file import load_study
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.delivery import HttpTransport
from tests.auctioneer.hosting import AWARDS, Hosted, body, lots, serving
from tests.gridgavel.console.playing import Game
from tests.promises.releases import MARKETS, RELEASES, command, copy_of, game_in

ROUNDS = {"clock": 4, "pool": 2, "sealed": 2}
PAID = {
    "clock": {"alpha": 4200},
    "pool": {"alpha": 4600, "beta": 900},
    "sealed": {"alpha": 3100, "beta": 1400},
}
PROFIT = {"clock": 60 * (70 - 50), "pool": 100 * (30 - 20), "sealed": 60 * (35 - 20)}
"""Alpha's."""

each_market = pytest.mark.parametrize("market", MARKETS)


@pytest.fixture(params=RELEASES)
def kept(request, tmp_path):
    return copy_of(request.param, tmp_path)


def paid(result):
    payments = Counter()
    for award in result.awards:
        payments[award.seat] += award.payment
    return +payments


@each_market
@pytest.mark.asyncio
async def test_an_auctioneer_opens_a_run(kept, market):
    async with Auctioneer.open(kept / market / "auction.db", HttpTransport()) as auctioneer:
        (listed,) = await auctioneer.auctions()
        assert (listed.market, listed.status, listed.round) == (market, "finished", ROUNDS[market])
        auction = await auctioneer.find(listed.id)
        assert len(await auctioneer.past_rounds(auction, "alpha")) == ROUNDS[market]


@each_market
def test_a_run_passes_its_replay_with_the_result_worked_by_hand(kept, market):
    audit = gridgavel.replay(kept / market)
    assert (audit.findings, len(audit.outcomes)) == ((), ROUNDS[market])
    assert paid(audit.result) == pytest.approx(PAID[market])


@each_market
def test_a_run_is_exported_scored_and_reported(kept, market):
    export = gridgavel.export(kept / market)
    assert export.notes == ()
    assert len(export.tables()["decisions"].records()) == 2 * ROUNDS[market]
    profits = {row["seat"]: row["profit"] for row in export.tables()["scores"].records()}
    assert profits == pytest.approx({"alpha": PROFIT[market], "beta": 0})
    command("report", kept / market)
    assert "alpha" in (kept / market / "report.html").read_text(encoding="utf-8")


@each_market
def test_a_study_still_gives_the_result_worked_by_hand(kept, market):
    run = gridgavel.run(
        kept / "studies" / f"{market}.yaml", out=kept / "again", in_process=True, report=False
    )
    assert paid(run.result) == pytest.approx(PAID[market])


def test_studies_with_experiments_systems_and_fitted_files_load_and_so_does_a_stations_file(kept):
    studies = [
        load_study(file) for file in (*kept.glob("studies/*/study.yaml"), kept / "studies/fitted.yaml")
    ]
    assert {study.kind for study in studies if study.check()} == set(MARKETS)
    assert experiment_of(load_study(kept / "studies" / "game.yaml")).payment.amount(2000) == 25
    assert load_study(kept / "studies" / "station.yaml").strategies().keys() == {"alpha", "*"}


def test_a_sweep_is_read_and_carried_on_with_more_seeds(kept):
    def profits():
        return [
            row["profit alpha"] for row in gridgavel.read_sweep(kept / "sweep").tables()["table"].records()
        ]

    assert profits() == [0, 0, 900, 900]
    gridgavel.sweep(kept / "sweep", resume=True, seeds=3, workers=0, report=False)
    assert profits() == [0, 0, 0, 900, 900, 900]


def test_a_game_is_exported_and_reported(kept):
    scores = gridgavel.export(game_in(kept)).tables()["scores"].records()
    assert {row["seat"]: row["profit"] for row in scores} == {"alpha": 2000, "beta": 1500}
    command("report", game_in(kept))
    assert (game_in(kept) / "report.html").exists()


def test_a_server_shows_its_games_and_finishes_the_auction_that_was_broken_off(kept):
    game = game_in(kept).name
    (kept / "server").rename(kept / "gridgavel-data")
    with serving(kept) as house:
        (rank,) = Game(house, game).board()["leaderboard"]
        assert (rank["name"], rank["points"], rank["model_points"]) == ("Ada", 2000, 1200)
        auction = Hosted(house, "unfinished")
        body(auction.bid("beta", 2, lots(60)))  # alpha's bid is in the store
        result = auction.play_out("alpha", "beta", after=2)
        assert (result["awards"], result["defaults"]) == (AWARDS, [])
