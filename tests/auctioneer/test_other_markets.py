"""A market that another package registers, and clearings that hang or fail."""

import pytest

from tests.auctioneer.hosting import AWARDS, body, clock, refusal, tender
from tests.processes import eventually

WON = [{"seat": "beta", "product": "unit", "side": "sell", "quantity": 1, "payment": 20}]


def with_both_bids(server, switches):
    auction = server.start(tender(switches))
    body(auction.bid("alpha", 1, {"price": 30}))
    body(auction.bid("beta", 1, {"price": 20}))
    return auction


def test_a_market_from_an_entry_point_runs_on_the_same_loop_and_routes(server, bidders, tmp_path):
    spec = tender(tmp_path)
    spec["seats"][1]["url"] = bidders.add(lambda call: call.reply({"price": call.message["cap"] / 5})).url
    auction = server.start(spec)
    assert auction.message("alpha")["market"] == "tender"
    assert auction.bid("alpha", 1, {"price": 101}).json()["error"]["rule"] == "cap"
    body(auction.bid("alpha", 1, {"price": 30}))
    assert auction.result()["awards"] == WON
    assert auction.message("alpha", 1)["awards"] == []
    assert "TenderBid" in body(server.http.get("/schema.json"))["$defs"]


def test_clearings_that_hang_hold_up_no_other_auction_and_can_be_stopped(server, tmp_path):
    (tmp_path / "hang").touch()
    try:
        # More than asyncio's own pool has threads, on any machine.
        cancelled, paused, *others = [with_both_bids(server, tmp_path) for _ in range(33)]
        eventually((tmp_path / "clearing").exists)
        assert server.start(clock()).play_out("alpha", "beta")["awards"] == AWARDS
        assert refusal(paused.bid("alpha", 1, {"price": 10})) == (409, "round_closed")
        assert body(cancelled.post("cancel"))["status"] == "cancelled"
        body(paused.post("pause"))
        body(paused.bid("alpha", 1, {"price": 10}))
        body(paused.post("resume"))
    finally:
        (tmp_path / "hang").unlink()
    assert all(auction.result()["awards"] == WON for auction in others)
    assert paused.result()["awards"] == [WON[0] | {"seat": "alpha", "payment": 10}]
    assert (len(paused.events("round_closed")), len(cancelled.events("round_closed"))) == (1, 0)


@pytest.mark.parametrize(("switch", "words"), [("fail", "out of order"), ("garble", "ValidationError")])
def test_a_failed_clearing_pauses_the_auction_with_its_bids_kept(server, tmp_path, switch, words):
    (tmp_path / switch).touch()
    auction = with_both_bids(server, tmp_path)
    paused = auction.awaits("paused")
    assert paused["reason"] == "failure"
    assert words in paused["detail"]
    (tmp_path / switch).unlink()
    body(auction.post("resume"))
    assert (auction.result()["awards"], auction.result()["defaults"]) == (WON, [])
