"""How a run reports its progress."""

import sys
from collections.abc import Iterable
from pathlib import Path

from gridgavel.study.file import Study
from gridgavel_auctioneer.events import Ended, Event, RoundClosed, SeatIgnoredKey, SeatUnreachable
from gridgavel_auctioneer.summaries import Summary

_MOST_KEYS = 10


class Watcher:
    """A run's progress display. It shows only what someone must act on, and a subclass may show more."""

    shows_rounds = False
    """Whether it is sent each closed round. An outcome is large, and fetching it slows the run."""
    _keys_seen = 0

    def begin(self, study: Study, folder: Path) -> None:
        """The study has been checked, and its folder made."""

    def see(self, event: Event) -> None:
        """A round has closed, a seat has failed or been given its default, or the status has changed."""
        if isinstance(event, SeatUnreachable):
            self.warn(f"before round 1: {event.seat!r} accepts no connection at {event.url}: {event.detail}")
        elif isinstance(event, RoundClosed):
            self._warn_of(event.ignored_keys)
        elif isinstance(event, Ended) and not self.shows_rounds:
            self._warn_of(map(SeatIgnoredKey.model_validate, event.result.get("ignored_keys", ())))

    def _warn_of(self, keys: Iterable[SeatIgnoredKey]) -> None:
        for ignored in keys:
            self._keys_seen += 1
            if self._keys_seen <= _MOST_KEYS:
                self.warn(str(ignored))
            elif self._keys_seen == _MOST_KEYS + 1:
                self.warn("more bids have unknown keys; result.json lists them under ignored_keys")

    def still_in(self, summary: Summary) -> None:
        """A second has passed with nothing to see."""

    def tell(self, message: str) -> None:
        print(message, file=sys.stderr)

    def warn(self, message: str) -> None:
        self.tell(f"warning: {message}")
