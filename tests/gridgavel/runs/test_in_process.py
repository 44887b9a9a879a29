"""Built-in strategies in process bid as objects, together. The log must not show the difference."""

import asyncio
import threading
from contextlib import aclosing

import pytest

from gridgavel import Order, SealedBid
from gridgavel.runs.in_process import IN_PROCESS, InProcessTransport
from gridgavel.study.file import load_study
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.store import Store


class JsonOnly:
    def __init__(self, transport):
        self.call = transport.call


class Commits:
    def __init__(self):
        self.types = []

    def stored(self, batch, seconds):
        self.types.append([event.type for _, _, event in batch])


def sellers(count=4, **market):
    seats = [
        {"id": f"s{n}", "capacity": 10, "strategy": "cost", "params": {"cost": 20 + n}} for n in range(count)
    ]
    return {
        "market": {"kind": "sealed", "days": 2, "products": [{"id": "x", "demand": 15}], **market},
        "seats": seats,
    }


def play(store, source, bids=(), *, wrap=lambda transport: transport, observer=None, meanwhile=None):
    """The log's events. `bids` replaces the `bid` method of some seats' strategies."""
    study = load_study(source)
    strategies = study.check()
    for seat in bids:
        strategies[seat].bid = bids[seat]

    async def run():
        async with (
            aclosing(InProcessTransport(strategies)) as transport,
            Auctioneer.open(store, wrap(transport), observer=observer) as auctioneer,
        ):
            auction = await auctioneer.create(study.spec("a", dict.fromkeys(strategies, IN_PROCESS)))
            await auction.start()
            if meanwhile:
                await meanwhile(auction)
            await auction.log.changed.until(lambda: auction.ledger.status != "running", 60)

    asyncio.run(run())
    with Store.reading(store) as opened:
        return [entry.event for entry in opened.read("a")]


def in_any_order(events):
    return sorted(event.model_dump_json() for event in events)


def offer(quantity, **envelope):
    return lambda told: SealedBid(orders=[Order(product="x", price=told.day, quantity=quantity)], **envelope)


def fail(told):
    raise ArithmeticError("no price")


@pytest.mark.parametrize("case", ["three-sellers", "two-units", "zhang", "swider-sequential"])
def test_the_log_is_that_of_calls_with_json(tmp_path, case):
    events = play(tmp_path / "typed.db", case)
    assert events[-1].type == "ended"
    assert in_any_order(events) == in_any_order(play(tmp_path / "json.db", case, wrap=JsonOnly))


def test_an_illegal_bid_a_fault_and_a_memory_are_logged_as_with_json(tmp_path):
    def counting(told):
        return offer(1, memory=(told.memory or 0) + 1)(told)

    bids = {"s0": offer(11), "s1": fail, "s2": counting, "s3": offer(1, round=2)}
    events = play(tmp_path / "typed.db", sellers(5), bids)
    assert [(each["round"], each["seat"], each["reason"]) for each in events[-1].result["defaults"]] == [
        (1, "s0", "illegal_bid"),
        (1, "s1", "call_failed"),
        (1, "s3", "illegal_bid"),
        (2, "s0", "illegal_bid"),
        (2, "s1", "call_failed"),
    ]
    assert [each.memory for each in events if each.type == "bid_placed" and each.seat == "s2"] == [1, 2]
    assert in_any_order(events) == in_any_order(play(tmp_path / "json.db", sellers(5), bids, wrap=JsonOnly))


def test_a_rounds_bids_are_one_transaction(tmp_path, monkeypatch):
    monkeypatch.setattr("gridgavel_auctioneer.direct_calls._LONGEST_WAIT_SECONDS", 60)
    play(tmp_path / "s.db", sellers(30), observer=(commits := Commits()))
    assert [each for each in commits.types if "bid_placed" in each] == [["bid_placed"] * 30] * 2


def test_strategies_that_hang_miss_their_deadlines_and_no_other_seat_does(tmp_path):
    released, entered = threading.Event(), []

    def hang(told):
        entered.append(told.seat)
        released.wait(60)
        return offer(1)(told)

    try:
        events = play(tmp_path / "s.db", sellers(round_seconds=1.5), {"s1": hang, "s2": hang})
    finally:
        calls = entered[:]
        released.set()
    defaults = [(each["round"], each["seat"]) for each in events[-1].result["defaults"]]
    assert defaults == [(1, "s1"), (1, "s2"), (2, "s1"), (2, "s2")]
    assert [day["prices"]["x"] for day in events[-1].result["days"]] == [23, 23]
    assert sorted(calls) == ["s1", "s2"], "a strategy is never called from two threads at a time"


def test_the_answer_of_a_seat_that_has_moved_does_not_count(tmp_path):
    moved = threading.Event()

    def late(told):
        moved.wait(60)
        return offer(1)(told)

    async def move(auction):
        await auction.log.changed.until(lambda: auction.ledger.round.awaited == {"s0", "s1"}, 60)
        assert auction.sessions.own_seat("s2").bid.bid["orders"][0]["price"] == 22
        await auction.assign("s0", None)
        moved.set()
        await auction.log.changed.until(lambda: "s1" in auction.ledger.round.bids, 60)
        await auction.intake.place("s0", 1, {"orders": []})

    events = play(tmp_path / "s.db", sellers(days=1), {"s0": late, "s1": late}, meanwhile=move)
    assert [each.bid for each in events if each.type == "bid_placed" and each.seat == "s0"] == [
        {"orders": []}
    ]


def test_a_fault_of_the_market_pauses_the_auction_and_brings_no_default(tmp_path):
    async def break_market(auction):
        auction.ledger.market.validate = lambda *_: 1 / 0

    events = play(tmp_path / "s.db", sellers(), meanwhile=break_market)
    assert [each.type for each in events[-2:]] == ["round_opened", "paused"]
    assert "ZeroDivisionError" in events[-1].detail
