"""Who answered each call for bids, how soon and how often: what only the order of the log can tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer import events
from gridgavel_auctioneer.spec import AuctionSpec


@dataclass
class SeatResponse:
    """What one holder of a seat did in one round."""

    url: str | None
    """Where the holder was called. None for one who pulls."""
    since: float
    """When the holder got the round, on the running clock."""
    interrupted: bool = False
    refusals: int = 0
    bids: list[events.BidPlaced] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    """The time to each bid."""

    @property
    def revisions(self) -> int:
        return sum(earlier.bid != later.bid for earlier, later in pairwise(self.bids))


class Responses:
    """A fold over the log's entries, with a clock that stands still while the auction is paused."""

    def __init__(self, spec: AuctionSpec) -> None:
        self._urls = {seat.id: seat.url for seat in spec.seats}
        self._counted: dict[str, SeatResponse] = {}
        self._holders: dict[str, SeatResponse] = {}
        self._last_at: float | None = None
        self._clock = 0.0
        self._is_paused = False
        self._stopped: set[str] = set()
        """The seats whose round has been interrupted."""

    def of_round(self, played: PlayedRound) -> Mapping[str, SeatResponse]:
        """By seat: that of the holder whose bid counted, or else of the last. Rounds must come in order."""
        for entry in played.entries:
            self._read(entry.event, 0.0 if self._last_at is None else entry.at - self._last_at)
            self._last_at = entry.at
        return self._counted

    def _read(self, event: events.Event, seconds_later: float) -> None:
        is_stop = isinstance(event, events.Paused | events.Resumed)
        # The log cannot say when a server died, so all the time since its last entry is left out.
        is_restart = isinstance(event, events.Paused | events.Resumed) and event.reason == "restart"
        if not (self._is_paused or is_restart):
            self._clock += max(0.0, seconds_later)
        if is_stop:
            self._is_paused = isinstance(event, events.Paused)
            for seat in self._holders:
                self._interrupt(seat)
        match event:
            case events.RoundOpened():
                self._open(event)
            case events.SeatAssigned():
                self._assign(event.seat, event.url)
            case events.BidPlaced(counted=True) if event.seat in self._holders:
                self._place(event)
            case events.SeatFailed(reason="illegal_bid", by_shadow=False) if event.seat in self._holders:
                self._holders[event.seat].refusals += 1

    def _open(self, opened: events.RoundOpened) -> None:
        self._holders = {seat: SeatResponse(self._urls[seat], self._clock) for seat in opened.announcements}
        self._counted = dict(self._holders)
        self._stopped.clear()

    def _interrupt(self, seat: str) -> None:
        self._stopped.add(seat)
        if not (holder := self._holders[seat]).bids:
            holder.interrupted = True

    def _assign(self, seat: str, url: str | None) -> None:
        self._urls[seat] = url
        if (holder := self._holders.get(seat)) is None or holder.url == url:
            return
        self._holders[seat] = SeatResponse(url, self._clock)
        self._interrupt(seat)
        if not self._counted[seat].bids:
            self._counted[seat] = self._holders[seat]

    def _place(self, placed: events.BidPlaced) -> None:
        holder = self._counted[placed.seat] = self._holders[placed.seat]
        holder.bids.append(placed)
        holder.seconds.append(round(self._clock - holder.since, 3))
        holder.interrupted = placed.seat in self._stopped
