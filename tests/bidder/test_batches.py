"""Calls to several seats of one station, which go in one request where the station offers that."""

import asyncio
import json
import threading
from contextlib import aclosing, asynccontextmanager

import httpx
import pytest
from starlette.responses import Response

from gridgavel import ClockBid, ClockStrategy
from gridgavel_auctioneer.delivery import CallFailed, HttpTransport, MessageText
from gridgavel_bidder.called import make_app
from gridgavel_bidder.station import Station
from gridgavel_shared import batches
from gridgavel_shared.serving import address_of, listen, serve
from gridgavel_shared.settings import Settings
from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import lots, refusal
from tests.bidder.test_station import announcement

pytestmark = pytest.mark.asyncio
SHARED = {key: value for key, value in announcement("").items() if key != "seat"}
BATCH = {"Content-Type": batches.MEDIA_TYPE}


def text(seat, brief=None, **changes):
    own, shared = {"seat": seat, "brief": brief}, SHARED | changes
    return MessageText(json.dumps(own).encode(), json.dumps(shared).encode())


class Echo(ClockStrategy):
    """Bids with its brief as its memory, unless the brief tells it to misbehave."""

    def __init__(self, go):
        super().__init__(Settings())
        self.go = go

    def bid(self, told):
        if told.brief == "slow":
            self.go.wait()
        faults = {"failing": lambda: 1 / 0, "oversized": lambda: " " * 5 * 2**20}
        return ClockBid(lots={"base": told.round}, memory=faults.get(str(told.brief), lambda: told.brief)())


class Served:
    """A station, and the media type of each request to it. `instead` answers batches in its place."""

    def __init__(self):
        self.go, self.requests, self.instead = threading.Event(), [], None
        self.app = make_app(Station({f"s{n}": Echo(self.go) for n in range(150)}), "token")
        self.transport = HttpTransport(lambda url: "token")

    async def __call__(self, scope, receive, send):
        self.requests.append(dict(scope["headers"]).get(b"content-type", b"").decode())
        is_replaced = self.instead and self.requests[-1] == batches.MEDIA_TYPE
        await (self.instead if is_replaced else self.app)(scope, receive, send)

    def call(self, *briefs):
        return [asyncio.create_task(self.bid(text(f"s{n}", brief))) for n, brief in enumerate(briefs)]

    async def bid(self, message):
        return json.loads(await self.transport.call(self.url, message))

    async def memories(self, *briefs):
        return [bid["memory"] for bid in await asyncio.gather(*self.call(*briefs))]

    async def post(self, content, **headers):
        async with httpx.AsyncClient(trust_env=False, headers={"Authorization": "Bearer token"}) as http:
            return await http.post(self.url, content=content, headers=headers)


@asynccontextmanager
async def station():
    served, listener, stop = Served(), listen("127.0.0.1", 0), asyncio.Event()
    served.url = address_of(listener)
    serving = asyncio.create_task(serve(served, listener, stop))
    try:
        async with aclosing(served.transport):
            assert await served.memories("a", "b") == ["a", "b"]
            assert served.requests == ["application/json"] * 2
            served.requests.clear()
            yield served
    finally:
        served.go.set()
        stop.set()
        await serving


async def test_each_seat_of_a_batch_gets_its_own_message_and_its_own_reply():
    async with station() as served:
        briefs = [f"line\n{n}" for n in range(150)]
        assert await served.memories(*briefs) == briefs
        assert served.requests == [batches.MEDIA_TYPE] * 2


async def test_messages_with_different_shared_parts_go_in_different_batches():
    async with station() as served:
        bids = await asyncio.gather(*(served.bid(text(f"s{n}", round=1 + n // 2)) for n in range(4)))
        assert bids == [lots(1), lots(1), lots(2), lots(2)]
        assert served.requests == [batches.MEDIA_TYPE] * 2


async def test_a_slow_or_cancelled_call_holds_up_no_other_of_its_batch():
    async with station() as served:
        before, slow, cancelled, after = served.call("a", "slow", "slow", "b")
        assert (await before, await after) == (lots(1, memory="a"), lots(1, memory="b"))
        cancelled.cancel()
        await asyncio.wait([cancelled])
        assert not slow.done()
        served.go.set()
        assert await slow == lots(1, memory="slow")
        assert served.requests == [batches.MEDIA_TYPE]


@pytest.mark.parametrize(
    ("brief", "words"),
    [
        ("failing", "ZeroDivisionError"),
        ("oversized", "larger than the limit"),
        (json.loads("[" * 40 + "]" * 40), "nested more than"),
    ],
)
async def test_a_faulty_seat_costs_only_its_own_answer(brief, words):
    async with station() as served:
        faulty, other = served.call(brief, "a")
        with pytest.raises(CallFailed, match=words) as failed:
            await faulty
        assert not failed.value.may_pass
        assert await other == lots(1, memory="a")
        assert served.requests == [batches.MEDIA_TYPE]


@pytest.mark.parametrize(
    ("instead", "first", "alone"),
    [
        (Response("{}", 422, media_type="application/json"), "a", 2),
        (Response('0 200 {"memory": "sent"}\n1 200 {"mem', media_type=batches.MEDIA_TYPE), "sent", 1),
        (Response("garbage\n", media_type=batches.MEDIA_TYPE), "a", 2),
        (Response("7 200 {}\n", media_type=batches.MEDIA_TYPE), "a", 2),
        (Response(f"0 200 {' ' * 5 * 2**20}{{}}\n", media_type=batches.MEDIA_TYPE), "a", 2),
    ],
)
async def test_what_a_batch_leaves_unanswered_is_sent_alone(instead, first, alone):
    async with station() as served:
        served.instead = instead
        assert await served.memories("a", "b") == [first, "b"]
        assert served.requests == [batches.MEDIA_TYPE] + ["application/json"] * alone


async def test_a_bidder_that_offers_no_batches_gets_none():
    with listening() as server:
        bidder, messages = server.add(), [text("alpha")] * 2
        async with aclosing(HttpTransport()) as transport:
            for _ in range(2):
                await asyncio.gather(*(transport.call(bidder.url, each) for each in messages))
        assert bidder.messages == [SHARED | {"seat": "alpha", "brief": None}] * 4


async def test_no_batches_are_offered_through_a_proxy():
    async with station() as served:
        message = json.dumps(announcement("s0"))
        assert batches.MEDIA_TYPE in (await served.post(message)).headers[batches.OFFER_HEADER]
        assert batches.OFFER_HEADER not in (await served.post(message, Via="1.1 proxy")).headers


async def test_a_wrong_batch_is_refused():
    async with station() as served:
        assert refusal(await served.post("{}\n{}", **BATCH, Authorization="")) == (401, "unauthorized")
        assert refusal(await served.post("[]\n{}", **BATCH)) == (422, "invalid")
        assert refusal(await served.post("{}\n" * 102, **BATCH)) == (413, "too_large")
