"""The console's client for one auction."""

from typing import Literal, Self

from gridgavel.markets.plain.charts import LiveChart, plotter_of
from gridgavel.runs.hosts import Act, Host
from gridgavel_auctioneer.auction import UNFINISHED
from gridgavel_auctioneer.events import RoundClosed
from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS
from gridgavel_auctioneer.summaries import Summary
from gridgavel_shared.wire import Refusal

AuctionAct = Literal[Act, "close", "extend"]

_TURNS = ("round_closed", "started", "paused", "resumed", "ended")
_FOLLOW_SECONDS = 60


class AuctionClient:
    """Acts on an auction as its host, and holds its latest summary and charts."""

    def __init__(self, host: Host, summary: Summary) -> None:
        self.host = host
        self.latest = summary
        self.charts: tuple[LiveChart, ...] = ()
        self.public_charts: tuple[LiveChart, ...] = ()
        self._plotter = plotter_of(summary.market)
        self._heard = 0

    @classmethod
    async def open(cls, host: Host) -> Self:
        client = cls(host, await host.summary())
        if client.latest.round > 1 or client.has_ended:
            await client._catch_up()
        return client

    @property
    def has_ended(self) -> bool:
        return self.latest.status not in UNFINISHED

    async def refresh(self) -> None:
        if self.has_ended:
            return
        before, self.latest = self.latest, await self.host.summary()
        if (before.round, before.status) != (self.latest.round, self.latest.status):
            await self._catch_up()

    async def follow(self) -> None:
        """Wait for a round to close, or for the status to change."""
        await self._listen(_FOLLOW_SECONDS)
        self.latest = await self.host.summary()  # even with no new entry: another reader may have had it
        if self.has_ended:
            await self._catch_up()

    async def act(self, act: AuctionAct, seconds: float = 0) -> None:
        """`seconds` is by how much to extend."""
        if act == "close":
            await self.host.move_deadline(0)
        elif act == "extend":
            left = (await self.host.summary()).seconds_left or 0
            await self.host.move_deadline(min(left + seconds, MAX_ROUND_SECONDS))
        else:
            await self.host.act(act)
        await self.refresh()

    async def try_to(self, act: AuctionAct, seconds: float = 0) -> bool:
        """Act, unless the auction is not in a state for it. It may have moved on this very moment."""
        try:
            await self.act(act, seconds)
        except Refusal as refusal:
            if refusal.code not in ("wrong_status", "round_closed"):
                raise
            return False
        return True

    @property
    def problem(self) -> str | None:
        """Why the auction stands still without the host asking."""
        if failure := self.latest.store_failure:
            return (
                f"The server cannot write to its disk ({failure}). No bid is taken, and the clock stands. "
                "Make room on the disk: the round then goes on by itself, with its full time."
            )
        pause = self.latest.pause
        if not pause or pause.reason == "host":
            return None
        causes = {
            "silence": "A bid is missing",
            "failure": "The round failed",
            "restart": "The server restarted",
        }
        return ": ".join(filter(None, (causes[pause.reason], pause.detail)))

    async def _catch_up(self) -> None:
        while await self._listen(0):
            pass

    async def _listen(self, seconds: float) -> bool:
        entries, revision = await self.host.entries(self._heard, seconds, _TURNS), 0
        for entry in entries:
            if entry.seq > self._heard and isinstance(entry.event, RoundClosed):  # two may listen at once
                self._plotter.add(revision := entry.event.round, entry.event.outcome)
            self._heard = max(self._heard, entry.seq)
        if revision:
            self.charts, self.public_charts = (
                tuple(chart for traces in shown for chart in traces.charts(revision))
                for shown in (self._plotter.for_host(), self._plotter.public())
            )
        return bool(entries)
