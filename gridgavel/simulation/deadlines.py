"""Players that are held to the round's deadline, as a run holds its seats."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import aclosing, contextmanager, suppress
from typing import TypeVar

from pydantic import JsonValue

from gridgavel.simulation.auction import Legal, MemoryAuction, NoBid
from gridgavel.simulation.players import Player, StrategyPlayer, is_built_in
from gridgavel_auctioneer.delivery import CallFailed, HttpTransport, MessageText, read_reply
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.protocol.envelope import JsonObject

T = TypeVar("T")

_HEAD_START_SECONDS = 0.1
"""Quick strategies take turns. One that takes longer than this runs beside the next."""
_RESULT_SECONDS = 2.0
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.02, 1.0


def timed_player(strategy: AnyStrategy) -> Player:
    """A player whose late bid gives way to the default."""
    player = StrategyPlayer(strategy)
    return _Timed(player) if is_built_in(strategy) else _Threaded(player)


class _Timed(Player):
    """Times a built-in strategy, which always returns."""

    def __init__(self, player: Player) -> None:
        self._player = player

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        deadline = time.monotonic() + auction.market.rules.round_seconds
        answer = self._player.answer(auction, seat)
        return answer if time.monotonic() <= deadline else NoBid()


class _Threaded(Player):
    """Runs a user's strategy on a thread, which is abandoned if it hangs."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self._turn = threading.Lock()

    def ask(self, auction: MemoryAuction, seat: str) -> None:
        now = auction.copy()  # a late strategy must not see the next round
        self._deadline = deadline = time.monotonic() + auction.market.rules.round_seconds

        def answer() -> Legal | NoBid:
            answer = self._player.answer(now, seat)
            return answer if time.monotonic() <= deadline else NoBid()

        self._answer = self._start(answer, deadline)
        wait([self._answer], min(_HEAD_START_SECONDS, _left_until(deadline)))

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        is_done = wait([self._answer], _left_until(self._deadline)).done
        return self._answer.result() if is_done else NoBid()

    def finish(self, auction: MemoryAuction, seat: str) -> None:
        deadline = time.monotonic() + _RESULT_SECONDS
        wait([self._start(lambda: self._player.finish(auction, seat), deadline)], _RESULT_SECONDS)

    def _start(self, work: Callable[[], T], deadline: float) -> Future[T]:
        """Work that finds the strategy busy until its deadline is never done."""
        outcome = Future[T]()

        def run() -> None:
            if self._turn.acquire(timeout=_left_until(deadline)):
                try:
                    outcome.set_result(work())
                except (Exception, SystemExit) as error:
                    outcome.set_exception(error)
                finally:
                    self._turn.release()

        threading.Thread(target=run, daemon=True).start()
        return outcome


@contextmanager
def url_players(urls: Mapping[str, str]) -> Iterator[dict[str, Player]]:
    """Players that call these seats over HTTP, all at once, from a thread that lasts as long as the block."""
    if not urls:
        yield {}
        return
    import aiohttp  # noqa: F401  # now, so that it does not take from the first round's time

    loop, transport, ended = asyncio.new_event_loop(), HttpTransport(), asyncio.Event()

    async def serve() -> None:
        async with aclosing(transport):
            await ended.wait()

    def run() -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(serve())

    (thread := threading.Thread(target=run, daemon=True)).start()
    try:
        yield {seat: _Called(url, transport, loop) for seat, url in urls.items()}
    finally:
        loop.call_soon_threadsafe(ended.set)
        thread.join()


class _Called(Player):
    """Calls a URL until it answers, fails for good, or the round's time is up."""

    def __init__(self, url: str, transport: HttpTransport, loop: asyncio.AbstractEventLoop) -> None:
        self._url, self._transport, self._loop = url, transport, loop

    def ask(self, auction: MemoryAuction, seat: str) -> None:
        call = self._call(auction.message(seat), auction.market.rules.round_seconds)
        self._reply = asyncio.run_coroutine_threadsafe(call, self._loop)

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        reply = self._reply.result()
        return reply if isinstance(reply, NoBid) else auction.read_reply(seat, reply)

    def finish(self, auction: MemoryAuction, seat: str) -> None:
        call = self._transport.call(self._url, MessageText.of(auction.result_message(seat)))
        with suppress(CallFailed, TimeoutError):
            asyncio.run_coroutine_threadsafe(asyncio.wait_for(call, _RESULT_SECONDS), self._loop).result()

    async def _call(self, message: JsonObject, seconds: float) -> JsonValue | NoBid:
        deadline, delay, failure = time.monotonic() + seconds, _FIRST_RETRY_SECONDS, NoBid()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while True:
                    try:
                        timed = message | {"seconds_left": round(_left_until(deadline), 3)}
                        return read_reply(200, await self._transport.call(self._url, MessageText.of(timed)))
                    except CallFailed as failed:
                        failure = NoBid("call_failed", str(failed))
                        if not failed.may_pass:
                            break
                    await asyncio.sleep(delay)
                    delay = min(2 * delay, _LONGEST_RETRY_SECONDS)
        return failure


def _left_until(deadline: float) -> float:
    return max(0.0, deadline - time.monotonic())
