"""A run's progress: a table that redraws itself in a terminal, and a line for each round in a log."""

from pathlib import Path
from typing import Self

from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from gridgavel.cli.output import say, stderr
from gridgavel.markets.plain.terminal import PlainView, view_of
from gridgavel.output.terminal import printable
from gridgavel.runs.watcher import Watcher
from gridgavel.study.file import Study
from gridgavel_auctioneer.events import Defaulted, Event, Paused, Resumed, RoundClosed, SeatFailed
from gridgavel_auctioneer.summaries import Summary


class LiveWatcher(Watcher):
    """The progress display of `gridgavel run`."""

    shows_rounds = True

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._view = PlainView()
        self._last_round: RenderableType = Group()
        self._live = Live(console=stderr, refresh_per_second=10, redirect_stdout=False, redirect_stderr=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._live.stop()

    def begin(self, study: Study, folder: Path) -> None:
        self.folder = folder
        self._view = view_of(study.kind, study.rules)
        self.tell(f"{study.title or study.document.path}: {len(study.seats)} seats")

    def tell(self, message: str) -> None:
        say(printable(message))

    def still_in(self, summary: Summary) -> None:
        awaited = [seat.id for seat in summary.seats if seat.awaited]
        if clearing := summary.clearing:
            doing = f"clearing for {clearing.seconds:.0f} s"
            doing += "" if clearing.gap is None else f", gap {clearing.gap:.2%}"
        elif awaited and summary.seconds_left:
            names = ", ".join(awaited) if len(awaited) <= 5 else f"{len(awaited)} seats"
            doing = f"waiting for {names}, {summary.seconds_left:.0f} s left"
        else:
            doing = "clearing"
        if stderr.is_interactive and summary.status == "running":
            self._show(Group(self._last_round, Text(f"Round {summary.round}: {doing}", style="dim")))

    def _show(self, content: RenderableType) -> None:
        self._live.update(content)
        self._live.start(refresh=True)

    def see(self, event: Event) -> None:
        super().see(event)
        match event:
            case RoundClosed() if stderr.is_interactive:
                self._last_round = self._view.live(event.round, event.outcome)
                self._show(self._last_round)
            case RoundClosed():
                self.tell(self._view.line(event.round, event.outcome))
            case SeatFailed(by_shadow=True):
                self.warn(f"round {event.round}: the shadow of {event.seat!r} has no bid: {event.detail}")
            case SeatFailed(reason="call_failed"):
                self.warn(f"round {event.round}: the call to {event.seat!r} failed: {event.detail}")
            case SeatFailed():
                self.warn(f"round {event.round}: {event.seat!r} broke the rule {event.rule}: {event.detail}")
            case Defaulted():
                self.warn(f"round {event.round}: {event.seat!r} gets its default bid ({event.reason})")
            case Paused():
                self.tell(f"Paused ({event.reason}) until the host resumes. {event.detail}")
            case Resumed():
                self.tell("Resumed.")
