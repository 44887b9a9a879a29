"""What a run must not pass over: unknown keys in bids, and seats that never bid."""

import json

import pytest
from pydantic import Field

import gridgavel
from gridgavel_auctioneer.bid_reader import BidReader
from gridgavel_shared.protocol.envelope import Bid, Message
from tests.auctioneer.hosting import body, clock, lots
from tests.auctioneer.hosting import serving as auctioneer
from tests.gridgavel.commanding import called
from tests.gridgavel.tools.check_bidder.bidders import careful, in_rounds, serving
from tests.processes import free_port

ORDER = {"product": "h", "price": 7, "quantity": 9}
SLIP = {"orders": [ORDER, ORDER | {"sdie": "buy"}]}
SDIE = {"key": "sdie", "place": "orders.1", "did_you_mean": "side"}
SAID = "the unknown key 'sdie' in orders.1 was ignored; did you mean 'side'?"
MARKET = {"kind": "sealed", "days": 3, "products": [{"id": "h", "demand": 50}]}


def study(folder, **player):
    (folder / "s.yaml").write_text(json.dumps({"market": MARKET, "seats": [{"id": "x", **player}]}))
    return folder / "s.yaml"


def test_a_called_seat_is_told_each_round_and_the_host_once(tmp_path):
    with serving(in_rounds(lambda message: SLIP)) as bidder:
        done = called(
            "run", study(tmp_path, url=bidder.url), "--in-process", "--out=r", "--json", cwd=tmp_path
        )
    result = json.loads(done.stdout)
    assert (result["defaults"], {award["side"] for award in result["awards"]}) == ([], {"sell"})
    assert [message.get("ignored_keys") for message in bidder.heard[:3]] == [None, [SDIE], [SDIE]]
    assert result["ignored_keys"] == [SDIE | {"round": 1, "seat": "x"}]
    assert done.stderr.count(f"warning: round 1, seat 'x': {SAID}") == done.stderr.count("sdie") == 1
    assert f"Round 1, seat 'x': {SAID}" in gridgavel.report(tmp_path / "r").warnings
    assert gridgavel.replay(tmp_path / "r").passed


def test_a_pulled_seat_is_told_in_its_receipt_and_the_log_is_not_flooded(tmp_path):
    with auctioneer(tmp_path) as server:
        auction = server.start({"market": MARKET, "seats": [{"id": "x"}]})
        assert body(auction.bid("x", 1, SLIP))["ignored_keys"] == [SDIE]
        assert auction.message("x", 1)["ignored_keys"] == [SDIE]
        assert "ignored_keys" not in body(auction.bid("x", 2, {"orders": []}))
        assert "ignored_keys" not in auction.message("x", 2)
        refused = auction.bid("x", 3, SLIP | {"orders": [*SLIP["orders"], ORDER | {"product": "g"}]})
        assert refused.json()["error"]["message"].endswith(SAID)
        body(auction.bid("x", 3, SLIP))
        assert auction.message("x", 3)["ignored_keys"] == [SDIE]
        server.running.says("key_ignored")

        auction = server.start(clock())
        for number in range(1, 5):
            auction.message("alpha", number - 1)
            noise = {f"{number}-{each}" * 99: 0 for each in range(99)}
            told = body(auction.bid("alpha", number, lots(60, **noise)))["ignored_keys"]
            assert [len(each["key"]) for each in told] == [50] * 5
            body(auction.bid("beta", number, lots(60)))
        auction.awaits("round_closed", 4)
        assert [len(each.get("ignored_keys", ())) for each in auction.events("round_closed")] == [5, 5, 0, 0]


@pytest.mark.parametrize(
    ("bid", "place"),
    [
        (f"SealedBid(orders=[Order(**{ORDER}, sdie='buy')])", "Order"),
        (f"SealedBid(**{SLIP})", "orders.1"),
        (f"SealedBid.model_validate({SLIP})", "orders.1"),
    ],
)
def test_a_key_that_python_drops_before_the_bid_is_sent_is_told_too(tmp_path, caplog, bid, place):
    source = "from gridgavel import *\nclass Mine(SealedStrategy):\n    def bid(self, announcement):\n"
    (tmp_path / "mine.py").write_text(f"{source}        return {bid}\n")
    run = gridgavel.run(
        study(tmp_path, strategy="mine.py:Mine"),
        out=tmp_path / "r",
        in_process=True,
        report=False,
        strict=True,
    )
    said = SAID.replace("orders.1", place)
    assert run.warnings == (f"round 1, seat 'x': {said}",)
    assert caplog.messages == [f"seat 'x', in its last bid: {said}"]


def test_a_plugins_bid_is_searched_at_every_depth_and_a_misspelling_comes_first():
    class Step(Message):
        price: float = 0
        volume: float = Field(default=0, alias="mw")

    class Curves(Bid):
        curves: dict[str, list[Step]] | None = None

    bid = {"dropped_keys": 5, "memory": {"own": 1}, **dict.fromkeys("qwxyz")}
    bid["curves"] = {"a": [{"mw": 1}, {"prise": 2}]}
    first, *others = BidReader(Curves).sent("x", bid, 1, b"").ignored_keys
    assert (first.key, first.place, first.did_you_mean) == ("prise", "curves.a.1", "price")
    assert [each.key for each in others] == ["dropped_keys", "q", "w", "x"]


def test_check_bidder_warns_of_an_unknown_key_and_passes():
    with serving(in_rounds(lambda message: careful(message) | {"fnial": False})) as bidder:
        check = gridgavel.check_bidder(bidder.url, markets=["clock"])
    [warning] = check.warnings
    assert (check.passed, warning.rule) == (True, "unknown_key")
    assert warning.message == "the unknown key 'fnial' in the bid was ignored; did you mean 'final'?"


def test_a_seat_that_was_never_reached_is_said_first_and_fails_a_strict_run(tmp_path):
    absent = f"seats.beta={{id: beta, eligibility: 40, url: 'http://127.0.0.1:{free_port()}/'}}"
    changes = "--set", absent, "--set", "market.round_seconds=0.5"
    said = "'beta' was never reached, so this result rests on default bids in its place."
    done = called(
        "run", "three-sellers", *changes, "--in-process", "--out=r", "--strict", cwd=tmp_path, expect=1
    )
    assert done.stdout.startswith(f"Warning: {said}\n")
    assert "first for 'beta' in round 1 (call_failed)" in done.stderr
    assert "--resume" not in done.stderr
    assert gridgavel.report(tmp_path / "r").finding.startswith(said)
    printed = json.loads(called("run", "r", "--resume", "--json", cwd=tmp_path).stdout)
    assert list(printed.items())[:2] == [("warnings", [said]), ("never_bid", {"beta": "unreachable"})]
    run = gridgavel.run(tmp_path / "r", resume=True)
    assert (run.warnings, repr(run).startswith(f"<{said}")) == ((said,), True)


@pytest.mark.parametrize(("bad_rounds", "never_bid"), [({2}, {}), ({1, 2, 3}, {"x": "failed"})])
def test_strict_fails_on_any_default_and_keeps_the_run(tmp_path, bad_rounds, never_bid):
    with (
        serving(
            in_rounds(lambda message: {} if message["round"] in bad_rounds else {"orders": []})
        ) as bidder,
        pytest.raises(gridgavel.GridgavelError, match=f"first for 'x' in round {min(bad_rounds)}"),
    ):
        gridgavel.run(study(tmp_path, url=bidder.url), out=tmp_path / "r", in_process=True, strict=True)
    assert (tmp_path / "r" / "report.html").exists()
    assert gridgavel.run(tmp_path / "r", resume=True).never_bid == never_bid
