"""Wakes only the people to whom a change is news, so that 200 clicks do not make 40,000 updates."""

import asyncio
import time
from collections.abc import Callable, Mapping

from gridgavel_auctioneer.log import Subscribers

_GAP_SECONDS = 0.1
_SECONDS_PER_PERSON = 0.01
"""What is news to everyone, such as the leaderboard, waits longer in a larger class."""


class Herald:
    def __init__(
        self, own_news: Callable[[], Mapping[str, object]], shared_news: Callable[[], object]
    ) -> None:
        """Each function gives a value that differs from its last one if there is news."""
        self.subscribers = Subscribers()
        self._own_news, self._shared_news = own_news, shared_news
        self._own: Mapping[str, object] = {}
        self._shared: object = None
        self._own_round, self._shared_round = _Paced(self._ring_some), _Paced(self._ring_all)

    def stir(self) -> None:
        self._own_round.ask(max(_GAP_SECONDS, _SECONDS_PER_PERSON * len(self._own) / 8))
        self._shared_round.ask(max(_GAP_SECONDS, _SECONDS_PER_PERSON * len(self._own)))

    def _ring_some(self) -> None:
        before, self._own = self._own, self._own_news()
        for person, news in self._own.items():
            if news != before.get(person):
                self.subscribers.notify(person)

    def _ring_all(self) -> None:
        before, self._shared = self._shared, self._shared_news()
        if before != self._shared:
            loop = asyncio.get_running_loop()
            for place, person in enumerate(self._own):  # in turn, or the open rounds wait for them all
                loop.call_later(place * _SECONDS_PER_PERSON, self.subscribers.notify, person)


class _Paced:
    """Does its work soon after each asking, but not again within the gap."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work, self._last, self._is_due = work, 0.0, False

    def ask(self, gap: float) -> None:
        if not self._is_due:
            self._is_due = True
            asyncio.get_running_loop().call_later(max(0, self._last + gap - time.monotonic()), self._do)

    def _do(self) -> None:
        self._last, self._is_due = time.monotonic(), False
        self._work()
