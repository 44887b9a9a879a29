"""A station: the strategies of one or many seats, answering messages however those arrive."""

import logging
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Self

from pydantic import JsonValue
from pydantic_core import from_json, to_json

from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import (
    DROPPED_KEYS,
    Addressed,
    Announcement,
    Bid,
    JsonObject,
    ResultMessage,
    ignored_keys,
)
from gridgavel_shared.protocol.unknown_keys import Found, models_within, recording
from gridgavel_shared.settings import parse, parse_message
from gridgavel_shared.threads import Workers
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

ANY_SEAT = "*"
"""A strategy under this id plays every seat that has none of its own."""

_RESULT_SECONDS = 5.0
_MOST_WARNINGS = 100
"""Of unknown keys, in a station's life."""
_PRIVATE: JsonObject = {"brief": None, "memory": None}
_Players = dict[str, tuple[AnyStrategy, threading.Lock]]


class Station:
    """The strategies of some seats. A slow one holds up no other."""

    def __init__(self, strategies: Mapping[str, AnyStrategy]) -> None:
        self._players = _players_of(strategies)
        self._by_market: dict[str, _Players] = {}
        self._workers = Workers()
        self._reader = _Reader()

    @classmethod
    def for_markets(cls, strategies: Mapping[str, Mapping[str, AnyStrategy]]) -> Self:
        """A station whose seats have a strategy for each market, given by market and then by seat."""
        station = cls({})
        station._by_market = {market: _players_of(seats) for market, seats in strategies.items()}
        return station

    async def answer(self, message: JsonValue) -> JsonObject:
        """The bid for an announcement."""
        bid: JsonObject = from_json(await self.reply(message))
        return bid

    async def reply(self, message: JsonValue) -> bytes:
        """The text of `answer`."""
        # These two may be large, and are checked with the rest, on the seat's thread.
        to = parse(Addressed, message | _PRIVATE if isinstance(message, dict) else message)
        players = self._by_market.get(to.market, self._players)
        if not (player := players.get(to.seat) or players.get(ANY_SEAT)):
            where = f" in the market {to.market!r}" if self._by_market else ""
            raise Refusal("not_found", f"this station does not play the seat {to.seat!r}{where}")
        return await self._workers.do(lambda: _play(*player, message, self._reader))


def _players_of(strategies: Mapping[str, AnyStrategy]) -> _Players:
    return {seat: (strategy, threading.Lock()) for seat, strategy in strategies.items()}


class _Reader:
    """Reads announcements, remembering each recurring field: its last value, and its last for each seat."""

    def __init__(self) -> None:
        self._last: dict[tuple[type[Announcement], str, str | None], tuple[JsonValue, object]] = {}
        self._warned: set[tuple[str, str]] = set()

    def warn_of_ignored_keys(self, message: Announcement | ResultMessage) -> None:
        """Log the keys that the auctioneer ignored, once for each seat and key."""
        for each in message.ignored_keys:
            if (message.seat, each.key) not in self._warned and len(self._warned) < _MOST_WARNINGS:
                self._warned.add((message.seat, each.key))
                logger.warning("seat %r, in its last bid: %s", message.seat, each)

    def read(self, model: type[Announcement], message: JsonObject) -> Announcement:
        places = [(model, key, seat) for key in model.recurring for seat in (None, str(message["seat"]))]
        known: dict[str, object] = {}
        for place in places:
            if place[1] not in known and (last := self._last.get(place)) and last[0] == message.get(place[1]):
                known[place[1]] = last[1]
        announcement = parse_message(model, {**message, **known})
        for place in places:
            self._last[place] = message.get(place[1]), getattr(announcement, place[1])
        return announcement


def _play(strategy: AnyStrategy, turn: threading.Lock, message: JsonValue, reader: _Reader) -> bytes:
    assert isinstance(message, dict)
    kind = message.get("type", "round")
    if kind not in ("round", "result"):
        return b"{}"
    read = (
        parse(ResultMessage, message)
        if kind == "result"
        else reader.read(strategy.announcement_model, message)
    )
    reader.warn_of_ignored_keys(read)
    seconds = getattr(read, "seconds_left", _RESULT_SECONDS)
    # A strategy that hangs must not gather a waiting thread for every later round.
    if not turn.acquire(timeout=min(max(seconds, 0), threading.TIMEOUT_MAX)):
        raise Refusal("strategy_failed", "the strategy is still busy with an earlier message")
    try:
        if isinstance(read, ResultMessage):
            with _as_refusal(read.seat):
                strategy.finish(read)
            return b"{}"
        bid, found = asked(strategy, read)
        if not found and bid.memory is None:  # in memory, this way would turn a NaN into null
            with suppress(ValueError):  # `as_sent` says why
                return bid.model_dump_json().encode()
        return to_json(as_sent(bid, found))
    finally:
        turn.release()


def asked(strategy: AnyStrategy, announcement: Announcement) -> tuple[Bid, Found]:
    """A strategy's bid and the unknown keys that it used, or the `Refusal` that says how it failed."""
    with _as_refusal(announcement.seat):
        with recording() as found:
            bid = strategy.bid(announcement)
        if not isinstance(bid, Bid):
            raise GridgavelError(f"bid() must return a Bid, such as ClockBid, not {type(bid).__name__}")
    return bid, found


def as_sent(bid: Bid, found: Found) -> JsonObject:
    try:
        return bid.to_json() | _dropped(type(bid), found)
    except ValueError as error:
        raise Refusal("strategy_failed", f"the strategy's bid is not JSON: {error}") from None


@contextmanager
def _as_refusal(seat: str) -> Iterator[None]:
    try:
        yield
    except GridgavelError as error:
        raise Refusal("strategy_failed", str(error)) from None
    except (Exception, SystemExit) as error:
        logger.exception("the strategy of seat %r failed", seat)
        raise Refusal("strategy_failed", f"the strategy raised {type(error).__name__}: {error}") from None


def _dropped(model: type[Bid], found: Found) -> JsonObject:
    """The keys that the strategy gave to a bid or its parts in vain. The auctioneer would never see them."""
    parts = models_within(model) if found else ()
    own = {
        each: place or (() if each.model is model else (each.model.__name__,))
        for each, place in found.items()
        if each.model in parts
    }
    return {DROPPED_KEYS: [each.to_json() for each in ignored_keys(own)]} if own else {}
