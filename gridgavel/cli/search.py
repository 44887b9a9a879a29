"""A solver's progress: a line that redraws itself in a terminal, and one now and then in a log."""

import math
import time
from typing import Self

from rich.live import Live
from rich.text import Text

from gridgavel.cli.output import say, stderr
from gridgavel.formats.importers.system import System
from gridgavel.output.terminal import printable
from gridgavel.tools.clear.choices import Watcher
from gridgavel_shared.solver import Progress
from gridgavel_shared.words import counted, percent

_LOG_SECONDS = 5


class SearchWatcher(Watcher):
    def __init__(self, name: str) -> None:
        self._name = name
        self._is_welfare = False
        self._began = self._logged = time.monotonic()
        self._best = Progress(0)
        self._live = Live(
            console=stderr,
            get_renderable=lambda: Text(self._line()),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._live.stop()

    def begin(self, system: System) -> None:
        rules = system.rules
        parts = [counted(len(system.units), "unit"), counted(rules.horizon, "period")]
        if rules.network:
            parts += [counted(len(rules.network.nodes), "node"), counted(len(rules.network.lines), "line")]
        say(printable(f"{self._name}: {', '.join(parts)}; {rules.pricing} prices"))
        if not all(unit.must_run for unit in system.units):
            say(f"Searching until the gap is {percent(rules.gap)} or less; --gap changes that.")
        if stderr.is_interactive:
            self._live.start()

    def begin_day(self, summary: str) -> None:
        self._is_welfare, self._best = True, Progress(0)
        say(printable(summary))
        if stderr.is_interactive:
            self._live.start()

    def see(self, progress: Progress) -> None:
        # A step that has no cost or no bound of its own leaves the last one standing.
        cost = progress.cost if math.isfinite(progress.cost) else self._best.cost
        bound = progress.bound if math.isfinite(progress.bound) else self._best.bound
        self._best = Progress(progress.seconds, cost=cost, bound=bound)
        if not stderr.is_interactive and time.monotonic() > self._logged + _LOG_SECONDS:
            self._logged = time.monotonic()
            say(self._line())

    def _line(self) -> str:
        best = self._best
        sign, figure, answer = (-1, "welfare", "outcome") if self._is_welfare else (1, "cost", "schedule")
        parts = [f"{figure} {sign * best.cost:,.2f}" if math.isfinite(best.cost) else f"no {answer} yet"]
        parts += [f"bound {sign * best.bound:,.2f}"] if math.isfinite(best.bound) else []
        parts += [f"gap {percent(best.gap)}"] if math.isfinite(best.gap) else []
        return f"{time.monotonic() - self._began:.0f} s: {', '.join(parts)}"
