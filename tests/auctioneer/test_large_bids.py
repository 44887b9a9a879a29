"""A large or bad bid costs its own seat, and no other."""

import asyncio
import json
import threading

import pytest
from pydantic import Field, JsonValue, ValidationError

from gridgavel import ClockBid, PoolBid, SealedBid
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import Bid, Message
from gridgavel_shared.wire import Refusal
from tests.auctioneer.hosting import body, clock, lots, refusal

MANY = 30_000
NAMES = [f"n{number}" for number in range(MANY)]
ORDER = {"product": "h", "price": 7, "quantity": 1}
SEALED = {"market": {"kind": "sealed", "products": [{"id": "h", "demand": 50}]}, "seats": [{"id": "alpha"}]}
POOL = {
    "market": {"kind": "pool", "periods": 2, "demand": 5},
    "seats": [{"id": "alpha", "terms": {"units": [{"id": "u", "max_output": 9}]}}],
}


def offer(**fields):
    return {"units": {"u": fields}}


class Part(Message):
    figures: list[int] = Field(default_factory=list)


class PluginBid(Bid):
    parts: dict[str, list[Part]] | None = None
    note: JsonValue = None


@pytest.mark.parametrize(
    ("model", "make"),
    [
        (SealedBid, lambda n: {"orders": [{}] * n}),
        (ClockBid, lambda n: {"lots": dict.fromkeys(NAMES[:n], "x")}),
        (PoolBid, lambda n: {"units": {name: {} for name in NAMES[:n]}}),
        (PoolBid, lambda n: {"energy_caps": [{}] * n}),
        (PoolBid, lambda n: offer(blocks_by_period=[[[]] * n] * n)),
        (PoolBid, lambda n: offer(blocks=[], availability=["x"] * n, start_up_price=[[]] * n)),
        (PluginBid, lambda n: {"parts": {name: [{"figures": ["x"] * n}] * n for name in NAMES[:n]}}),
        (PluginBid, lambda n: {"note": [[object()] * n] * n}),
        (AuctionSpec, lambda n: {"market": {}, "seats": [{}] * n}),
    ],
)
def test_forty_bad_items_raise_no_more_faults_than_one(model, make):
    def faults(count):
        with pytest.raises(ValidationError) as raised:
            model.model_validate(make(count))
        return raised.value.error_count()

    assert faults(40) == faults(1)


@pytest.mark.parametrize(
    ("spec", "bid", "rule", "words"),
    [
        (SEALED, {"orders": [{}] * MANY}, "format", "orders: should have at most 10000 items, not 30000"),
        (SEALED, {"orders": [{}], "memory": [0] * 2 * MANY}, "memory", "memory takes 120,001 bytes"),
        (clock(), {"lots": dict.fromkeys(NAMES)}, "products", "unknown product 'n0'"),
        (POOL, {"loads": dict.fromkeys(NAMES)}, "loads", "unknown load 'n0'"),
        (POOL, offer(blocks=[[]] * MANY), "blocks", "30000 blocks in a period"),
        (POOL, offer(blocks_by_period=[[], [[]] * MANY]), "blocks", "30000 blocks in a period"),
        (POOL, offer(availability=[None] * MANY), "periods", "30000 entries in availability"),
    ],
)
def test_the_size_is_judged_before_any_item_whether_pulled_or_called(server, bidders, spec, bid, rule, words):
    problem = server.start(spec).bid("alpha", 1, bid).json()["error"]
    assert (problem["rule"], words in problem["message"]) == (rule, True), problem
    url = bidders.add(lambda call: call.reply(bid)).url
    failed = server.start(spec | {"seats": [spec["seats"][0] | {"url": url}]}).awaits("seat_failed")
    assert (failed["rule"], failed["detail"]) == (rule, problem["message"])


@pytest.mark.parametrize(
    ("spec", "bid"),
    [
        (SEALED, {"orders": [ORDER] * 10_000}),
        (clock(), lots(60, workings=[{}] * MANY)),
        (POOL, offer(blocks=[[9, 1]], start_up_price=[[hours, 1] for hours in range(10_000)])),
    ],
)
def test_a_large_legal_bid_counts(server, spec, bid):
    auction = server.start(spec)
    assert body(auction.bid("alpha", 1, bid))["counted"]
    assert len(auction.events("bid_placed")) == 1


def test_of_many_caps_on_the_same_periods_the_tightest_binds(server):
    caps = [{"first": 1, "last": 2, "energy": 7 + abs(number - 9000)} for number in range(MANY)]
    auction = server.start(POOL)
    body(auction.bid("alpha", 1, offer(blocks=[[9, 1]]) | {"energy_caps": caps}))
    assert sum(award["quantity"] for award in auction.result()["awards"] if award["side"] == "sell") == 7


def test_too_many_seats_are_counted_before_any_is_read(server):
    reply = server.ask("POST", "/auctions", json=clock() | {"seats": [{}] * MANY})
    assert refusal(reply) == (422, "invalid")
    assert reply.json()["error"]["message"] == "seats: should have at most 10000 items, not 30000"


@pytest.mark.asyncio
async def test_others_bid_while_a_large_bid_is_judged_and_it_misses_a_round_that_closes(tmp_path):
    async with Auctioneer.open(tmp_path / "store.db", None) as auctioneer:
        auction = await auctioneer.create(AuctionSpec.model_validate(clock()))
        ledger, began, may_end = auction.ledger, threading.Event(), threading.Event()
        await auction.start()
        await auction.log.changed.until(lambda: ledger.round.is_open, 20)

        def slow_for_alpha(state, seat, bid):
            if seat == "alpha":
                began.set()
                assert may_end.wait(20)

        ledger.market.validate = slow_for_alpha
        large = asyncio.create_task(auction.intake.place("alpha", 1, lots(60, workings=NAMES)))
        await asyncio.to_thread(began.wait, 20)
        assert (await auction.intake.place("beta", 1, lots(60))).counted
        await auction.move_deadline(0)
        await auction.log.changed.until(lambda: ledger.closed_rounds, 20)
        may_end.set()
        with pytest.raises(Refusal, match="round 1 has closed"):
            await large
        assert [each.seat for each in ledger.defaults] == ["alpha"]


@pytest.mark.asyncio
async def test_a_seats_large_bodies_are_read_in_turn_and_only_twenty_may_wait(tmp_path):
    async with Auctioneer.open(tmp_path / "store.db", None) as auctioneer:
        intake = (await auctioneer.create(AuctionSpec.model_validate(clock()))).intake
        read, may_end = [], asyncio.Event()

        async def send(seat):
            async with intake.turn(seat, len(json.dumps(NAMES))):
                read.append(seat)
                await may_end.wait()

        sent = asyncio.gather(*map(send, ["alpha"] * 21 + ["beta"]), return_exceptions=True)
        await asyncio.sleep(0)
        assert read == ["alpha", "beta"]
        may_end.set()
        assert [each.code for each in await sent if each] == ["too_fast"]
        assert read.count("alpha") == 20
