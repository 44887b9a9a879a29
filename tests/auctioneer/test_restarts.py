"""Stopping, killing and restarting an auctioneer."""

import random
import sqlite3
import time
from contextlib import closing

import pytest

from gridgavel_auctioneer.store import Store
from gridgavel_auctioneer.store_file import STORE_VERSION
from gridgavel_shared.errors import InputError
from tests.auctioneer.called_bidders import honest
from tests.auctioneer.hosting import AWARDS, Hosted, body, clock, lots, refusal, serving, sold_at, tender
from tests.processes import eventually, gridgavel


def test_killed_auctions_go_on_by_themselves_with_every_acknowledged_bid(tmp_path, bidders):
    shadow = lots(1, counted=False)
    url = bidders.add(lambda call: time.sleep(random.uniform(0, 0.01)) or honest(call)).url
    with serving(tmp_path, with_toy=True) as server:
        pulled, paused, orphan = server.start(clock()), server.start(clock()), server.start(tender(tmp_path))
        body(paused.post("pause"))
        for seat, bid in [("alpha", shadow), ("alpha", lots(60)), ("beta", lots(60))]:
            body(pulled.bid(seat, 1, bid))
        pulled.message("alpha", 1)
        body(pulled.post("deadline", seconds_left=10))
        busy = [server.start(clock({"alpha": url, "beta": url}, decrement=1)) for _ in range(6)]
        body(pulled.bid("alpha", 2, lots(60, memory="kept")))
        server.running.process.kill()

    with serving(tmp_path) as server:  # the toy market is gone, which must harm no other auction
        tokens, pulled = pulled.tokens, Hosted(server, pulled.id)
        assert pulled.tokens == tokens
        assert pulled.message("beta", 1)["seconds_left"] > 10
        for seat, number, bid in [("alpha", 1, shadow), ("beta", 1, lots(60))]:
            body(pulled.bid(seat, number, bid))
        assert pulled.own("alpha")["bid"]["memory"] == "kept"
        body(pulled.bid("alpha", 2, lots(60, memory="kept")))
        assert len(pulled.events("bid_placed")) == 4
        body(pulled.bid("beta", 2, lots(60)))
        assert pulled.message("alpha", 2)["memory"] == "kept"
        assert pulled.play_out("alpha", "beta", after=2)["awards"] == AWARDS

        for auction in (Hosted(server, each.id) for each in busy):
            assert auction.result()["awards"] == sold_at(74)
            assert len(auction.events("bid_placed")) == 2 * 27
        assert Hosted(server, paused.id).summary()["status"] == "paused"
        assert "unknown market 'tender'" in server.ask("GET", orphan.path).text


def test_sigterm_stops_it_amid_a_stream_and_a_clearing_and_hold_keeps_the_bids(tmp_path):
    (tmp_path / "hang").touch()
    with serving(tmp_path, with_toy=True) as server:
        auction = server.start(tender(tmp_path))
        body(auction.bid("alpha", 1, {"price": 30}))
        body(auction.bid("beta", 1, {"price": 20}))
        eventually((tmp_path / "clearing").exists)
        headers = {"Authorization": f"Bearer {server.token}"}
        with server.http.stream("GET", f"{auction.path}/events/stream", headers=headers):
            server.running.process.terminate()
            assert server.running.process.wait(15) == 0
        assert "Traceback" not in server.running.errors.read_text()
        assert not server.store.with_name("auctions.db-wal").exists()

    (tmp_path / "hang").unlink()
    with serving(tmp_path, "--hold", with_toy=True) as server:
        auction = Hosted(server, auction.id)
        assert auction.summary()["pause"]["reason"] == "restart"
        assert refusal(auction.post("start")) == (409, "wrong_status")
        body(auction.post("resume"))
        assert auction.result()["awards"][0]["payment"] == 20


def test_a_second_auctioneer_on_one_store_refuses_to_start(server, tmp_path):
    done = gridgavel("serve", "--port", 0, "--store", server.store, cwd=tmp_path, expect=1)
    assert "another auctioneer is using the store" in done.stderr
    assert server.start(clock()).play_out("alpha", "beta")["awards"] == AWARDS


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (f"PRAGMA user_version = {STORE_VERSION + 1}", f"is a store of version {STORE_VERSION + 1}"),
        ("PRAGMA application_id = 7", "some other program"),
    ],
)
def test_a_newer_or_foreign_store_is_refused_untouched(tmp_path, change, words):
    path = tmp_path / "auctions.db"
    with Store.writing(path):
        pass
    with closing(sqlite3.connect(path)) as db:
        db.execute(change)
    before = path.read_bytes()
    for opening in (Store.writing, Store.reading):
        with pytest.raises(InputError, match=words), opening(path):
            pass
    assert path.read_bytes() == before
