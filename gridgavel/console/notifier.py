"""Notifying people's feeds of a game's changes."""

import asyncio
import time
from collections.abc import Callable, Mapping

from gridgavel_auctioneer.log import Subscribers

_GAP_SECONDS = 0.1
_SECONDS_PER_PERSON = 0.01
"""A change that everyone sees, such as the leaderboard, waits longer in a larger class."""


class ChangeNotifier:
    """Notifies only the people whose view has changed, so that 200 clicks do not make 40,000 updates."""

    def __init__(
        self, own_inputs: Callable[[], Mapping[str, object]], shared_inputs: Callable[[], object]
    ) -> None:
        """Each function returns what the views depend on: each person's own part, or the shared one."""
        self.subscribers = Subscribers()
        self._own_inputs, self._shared_inputs = own_inputs, shared_inputs
        self._own: Mapping[str, object] = {}
        self._shared: object = None
        self._own_check, self._shared_check = _Throttle(self._notify_affected), _Throttle(self._notify_all)

    def schedule(self) -> None:
        self._own_check.ask(max(_GAP_SECONDS, _SECONDS_PER_PERSON * len(self._own) / 8))
        self._shared_check.ask(max(_GAP_SECONDS, _SECONDS_PER_PERSON * len(self._own)))

    def _notify_affected(self) -> None:
        before, self._own = self._own, self._own_inputs()
        for person, inputs in self._own.items():
            if inputs != before.get(person):
                self.subscribers.notify(person)

    def _notify_all(self) -> None:
        before, self._shared = self._shared, self._shared_inputs()
        if before != self._shared:
            loop = asyncio.get_running_loop()
            for index, person in enumerate(self._own):  # in turn, or the open rounds wait for them all
                loop.call_later(index * _SECONDS_PER_PERSON, self.subscribers.notify, person)


class _Throttle:
    """Runs a function soon after each request, but at most once within the gap."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work, self._last, self._is_due = work, 0.0, False

    def ask(self, gap: float) -> None:
        if not self._is_due:
            self._is_due = True
            asyncio.get_running_loop().call_later(max(0, self._last + gap - time.monotonic()), self._do)

    def _do(self) -> None:
        self._last, self._is_due = time.monotonic(), False
        self._work()
