"""A run's progress: a table that redraws itself in a terminal, and a line for each round in a log."""

from pathlib import Path
from typing import Self

from rich.live import Live

from gridgavel.cli.output import say, stderr
from gridgavel.running.watcher import Watcher
from gridgavel.study import Study
from gridgavel.views import view_of
from gridgavel.views.plain import PlainView, printable
from gridgavel_auctioneer.events import Defaulted, Event, Paused, Resumed, RoundClosed, SeatFailed


class LiveWatcher(Watcher):
    def __init__(self) -> None:
        self.folder: Path | None = None
        self._view = PlainView()
        self._live = Live(console=stderr, refresh_per_second=10, redirect_stdout=False, redirect_stderr=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._live.stop()

    def begin(self, study: Study, folder: Path) -> None:
        self.folder = folder
        self._view = view_of(study.kind)
        self.tell(f"{study.title or study.document.path}: {len(study.seats)} seats")

    def tell(self, message: str) -> None:
        say(printable(message))

    def see(self, event: Event) -> None:
        match event:
            case RoundClosed() if stderr.is_interactive:
                self._live.update(self._view.live(event.round, event.outcome))
                self._live.start(refresh=True)
            case RoundClosed():
                self.tell(self._view.line(event.round, event.outcome))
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
