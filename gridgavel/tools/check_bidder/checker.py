"""The order of one market's probes, and the judging of each reply."""

from collections.abc import Iterable
from dataclasses import replace

from pydantic import BaseModel, JsonValue

from gridgavel.markets.plain.probes import PlainProbes, Probe, ProbeAuction
from gridgavel.simulation.auction import Legal
from gridgavel.tools.check_bidder.client import BidderClient
from gridgavel.tools.check_bidder.report import Exchange, MarketCheck
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.protocol.envelope import Addressed, Bid, JsonObject

_MOST_ROUNDS = 8
_MOST_TIMEOUTS = 3


class _StopChecking(Exception):
    """Further probes would tell nothing new."""


class MarketChecker:
    """Sends a bidder one market's probes, and judges its replies."""

    def __init__(self, client: BidderClient, probes: PlainProbes, *, is_sample: bool) -> None:
        self._client, self._probes, self._is_sample = client, probes, is_sample
        self._exchanges: list[Exchange] = []
        self._last_reply: JsonValue = None

    async def check(self, *, is_claimed: bool) -> MarketCheck:
        """Send every probe, if the bidder is said to play this market or shows that it does.

        It shows that by answering the first round with a field of the market's bids.
        """
        opening, cut_short = ProbeAuction(self._probes.setting), None
        fields = opening.market.bid_model.model_fields.keys() - Bid.model_fields.keys()
        try:
            bid = await self._ask("an ordinary first round", opening)
            is_claimed |= isinstance(self._last_reply, dict) and not fields.isdisjoint(self._last_reply)
            if is_claimed:
                await self._repeat(opening, bid)
                await self._ask_each(self._probes.awkward())
                await self._ask_each(self._probes.unfamiliar() if self._is_sample else ())
                await self._send_unknown_fields()
                await self._play_short_auction()
        except _StopChecking as reason:
            is_claimed, cut_short = is_claimed or self._probes.is_in_first_release, str(reason)
        return MarketCheck(self._exchanges[0].market, is_claimed, tuple(self._exchanges), cut_short)

    async def _repeat(self, opening: ProbeAuction, first: Legal | None) -> None:
        second = await self._ask("the same round again", opening)
        if first and second and first.bid.content() != second.bid.content():
            cause = "the bid differs from the first, so a retry or a resumed run would change the result"
            self._exchanges[-1] = self._exchanges[-1].marked("warning", "repeatable", cause)

    async def _ask_each(self, probes: Iterable[Probe]) -> None:
        for name, auction in probes:
            if auction.is_asked:
                await self._ask(name, auction)

    async def _send_unknown_fields(self) -> None:
        auction = ProbeAuction(self._probes.setting)
        message = auction.announcement(self._client.seconds)
        address = {key: message[key] for key in Addressed.model_fields}
        await self._tell("an unknown type of message", address | {"type": "notice", "text": "Ignore this."})
        _add_unknown_fields(auction.market.announcement_model.model_validate(message), message)
        await self._ask("unknown fields", auction, message)

    async def _play_short_auction(self) -> None:
        auction = ProbeAuction(self._probes.short_auction())
        for _ in range(_MOST_ROUNDS):
            if auction.is_over:
                break
            bids = dict[str, Bid | Legal](self._probes.rival_bids(auction))
            if auction.is_asked:
                memory = "" if auction.announcement()["memory"] is None else ", with its memory"
                if bid := await self._ask(f"round {auction.round} of a short auction{memory}", auction):
                    bids[auction.seat] = bid
            auction.close(bids)
        await self._tell("the result", auction.end())
        await self._tell("the result of a cancelled auction", ProbeAuction(self._probes.setting).end())
        await self._ask("a new auction after the result", ProbeAuction(self._probes.setting))

    async def _ask(self, name: str, auction: ProbeAuction, message: JsonObject | None = None) -> Legal | None:
        """The bid, if it is legal."""
        message = message or auction.announcement(self._client.seconds)
        exchange, self._last_reply = await self._client.call(name, message)
        bid = None
        if exchange.verdict == "ok":
            try:
                bid = auction.simulated.read(auction.seat, self._last_reply)
            except IllegalBid as illegal:
                exchange = exchange.marked("fault", illegal.rule, str(illegal))
            else:
                if ignored := bid.carried.ignored_keys:
                    exchange = exchange.marked("warning", "unknown_key", "; ".join(map(str, ignored)))
        await self._note(exchange)
        return bid

    async def _tell(self, name: str, message: JsonObject) -> None:
        """Send a message whose reply an auctioneer ignores."""
        exchange, _ = await self._client.call(name, message)
        if exchange.status is not None and exchange.status < 300:
            exchange = replace(exchange, verdict="ok", rule=None, message=None)
        else:
            cause = f"{exchange.message}; this message needs no bid, so answer it with 200"
            exchange = exchange.marked("warning", str(exchange.rule), cause)
        await self._note(exchange)

    async def _note(self, exchange: Exchange) -> None:
        if exchange.rule == "connection" and (cause := await self._client.why_absent()):
            before = f", or at the one before, {self._exchanges[-1].probe!r}" if self._exchanges else ""
            stopped = f"the bidder stopped at this message{before}: {cause}"
            self._exchanges.append(exchange.marked("fault", "running", stopped))
            raise _StopChecking("the bidder stopped")
        self._exchanges.append(exchange)
        if sum(each.rule == "deadline" for each in self._exchanges) >= _MOST_TIMEOUTS:
            raise _StopChecking(f"{_MOST_TIMEOUTS} calls timed out")


def _add_unknown_fields(read: object, written: JsonValue) -> None:
    """To every record, but to no mapping by id, and to no bid, which the bidder may send back as it is."""
    if isinstance(read, BaseModel) and not isinstance(read, Bid) and isinstance(written, dict):
        for key, value in written.items():
            _add_unknown_fields(getattr(read, key, None), value)
        written["added_later"] = {"text": "Ignore this.", "values": [1, None]}
    elif isinstance(read, dict) and isinstance(written, dict):
        for key, value in written.items():
            _add_unknown_fields(read.get(key), value)
    elif isinstance(read, tuple) and isinstance(written, list):
        for pair in zip(read, written, strict=True):
            _add_unknown_fields(*pair)
