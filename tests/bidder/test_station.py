"""`gridgavel station`, called and pulled."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import pytest

from gridgavel_bidder.pulled import play_seat
from gridgavel_bidder.station import Station
from gridgavel_bidder.strategy import Strategy
from gridgavel_shared.settings import Settings
from tests.auctioneer.hosting import AWARDS, COSTS, Hosted, body, clock, lots, refusal, serving, tender
from tests.auctioneer.toy_market import TenderAnnouncement, TenderBid
from tests.processes import eventually, free_port, started

TOKEN = "the-callers-token"
STRATEGIES = """
import sys
import time
from pathlib import Path

from gridgavel import ClockStrategy


class Slow(ClockStrategy):
    def bid(self, announcement):
        Path(f"thinking-{announcement.round}").touch()
        while not Path(f"go-{announcement.round}").exists():
            time.sleep(0.02)
        return announcement.default_bid


class Faulty(ClockStrategy):
    def bid(self, announcement):
        return {1: lambda: 1 / 0, 2: sys.exit, 3: dict}[announcement.round]()
"""


@contextmanager
def station(folder, *options, **variables):
    seats = [{"id": seat, "strategy": "threshold", "params": {"cost": cost}} for seat, cost in COSTS.items()]
    seats += [{"id": name.lower(), "strategy": f"mine.py:{name}"} for name in ("Slow", "Faulty")]
    (folder / "mine.py").write_text(STRATEGIES)
    (folder / "seats.yaml").write_text(json.dumps({"market": "clock", "seats": seats}))
    with started("station", "seats.yaml", *options, cwd=folder, **variables) as running:
        yield running


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("station")


@pytest.fixture(scope="module")
def called(folder):
    with (
        station(folder, "--port", 0, GRIDGAVEL_CALLER_TOKEN=TOKEN) as running,
        httpx.Client(
            base_url=running.address,
            headers={"Authorization": f"Bearer {TOKEN}"},
            timeout=30,
            trust_env=False,
        ) as http,
    ):
        yield http


def announcement(seat, number=1, price=60, seconds_left=30):
    return {
        "protocol": 1,
        "type": "round",
        "auction": "a1",
        "seat": seat,
        "market": "clock",
        "round": number,
        "seconds_left": seconds_left,
        "products": [{"id": "base", "price": price}],
        "eligibility": 60,
        "default_bid": lots(0),
    }


def test_each_seat_is_answered_by_its_own_strategy(called):
    assert body(called.post("/", json=announcement("alpha"))) == lots(60)
    assert body(called.post("/", json=announcement("beta"))) == lots(0)


@pytest.mark.parametrize("authorization", ["", "Bearer wrong", f"Basic {TOKEN}"])
def test_only_the_caller_with_the_token_is_answered(called, authorization):
    headers = {"Authorization": authorization}
    assert refusal(called.post("/", json=announcement("alpha"), headers=headers)) == (401, "unauthorized")
    assert body(called.get("/health", headers=headers)) == {"status": "ok"}


def test_wrong_messages_are_refused_and_unknown_types_ignored(called):
    assert refusal(called.post("/", content="{")) == (400, "bad_json")
    assert refusal(called.post("/", json=announcement("alpha", price="dear"))) == (422, "invalid")
    assert refusal(called.post("/", json=announcement("gamma"))) == (404, "not_found")
    assert body(called.post("/", json=announcement("alpha") | {"type": "greeting"})) == {}


def test_a_slow_strategy_holds_up_no_other_seat(called, folder):
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(called.post, "/", json=announcement("slow"))
        eventually((folder / "thinking-1").exists)
        assert body(called.post("/", json=announcement("alpha"))) == lots(60)
        later = called.post("/", json=announcement("slow", 2, seconds_left=0.05))
        assert refusal(later) == (422, "strategy_failed")
        assert not slow.done()
        (folder / "go-1").touch()
    assert body(slow.result()) == lots(0)


@pytest.mark.parametrize(("number", "words"), [(1, "ZeroDivisionError"), (2, "SystemExit"), (3, "not dict")])
def test_a_faulty_strategy_costs_only_its_own_answer(called, number, words):
    reply = called.post("/", json=announcement("faulty", number))
    assert refusal(reply) == (422, "strategy_failed")
    assert words in reply.text
    assert body(called.post("/", json=announcement("alpha"))) == lots(60)


def test_sigterm_stops_a_station_whose_strategy_hangs(tmp_path):
    with station(tmp_path, "--port", 0) as running, ThreadPoolExecutor() as pool:
        pool.submit(httpx.post, running.address, json=announcement("slow"), trust_env=False)
        eventually((tmp_path / "thinking-1").exists)
        running.process.terminate()
        assert running.process.wait(15) == 0


def test_a_station_pulls_across_a_restart_of_the_auctioneer(tmp_path):
    port = free_port()
    with serving(tmp_path, port=port) as first:
        auction = first.start(clock())
        thinker = first.start(clock(seats=["slow"]))
        tokens = f"{auction.tokens['alpha']} {thinker.tokens['slow']}"
        with station(
            tmp_path, "--auctioneer", first.running.address, GRIDGAVEL_SEAT_TOKENS=tokens
        ) as running:
            auction.awaits("bid_placed")
            eventually((tmp_path / "thinking-1").exists)
            first.running.process.kill()
            first.running.process.wait()
            (tmp_path / "go-1").touch()  # one seat is now waiting for a message, and one has a bid to place

            with serving(tmp_path, port=port) as second:
                result = Hosted(second, auction.id).play_out("beta")
                assert (result["awards"], result["defaults"]) == (AWARDS, [])
                assert Hosted(second, thinker.id).result()["defaults"] == []
                assert running.process.wait(15) == 0
    assert "alpha: finished after 4 rounds, awarded 60 of base" in running.errors.read_text()


def test_a_pulled_seat_that_was_too_late_bids_again_when_the_round_reopens(tmp_path, caplog):
    class Late(Strategy):
        announcement_model = TenderAnnouncement

        def bid(self, announcement):
            (tmp_path / "asked").touch()
            eventually((tmp_path / "clearing").exists)
            return TenderBid(price=20)

    (tmp_path / "hang").touch()
    with serving(tmp_path, with_toy=True) as server, ThreadPoolExecutor() as pool:
        auction = server.start(tender(tmp_path))
        body(auction.bid("alpha", 1, {"price": 30}))
        playing = play_seat(Station({"*": Late(Settings())}), server.running.address, auction.tokens["beta"])
        result = pool.submit(asyncio.run, asyncio.wait_for(playing, 20))
        eventually((tmp_path / "asked").exists)
        body(auction.post("deadline", seconds_left=0))
        eventually(lambda: "round 1 has closed" in caplog.text)
        body(auction.post("pause"))
        (tmp_path / "hang").unlink()
        body(auction.post("resume"))
        assert [award.payment for award in result.result().awards] == [20]
