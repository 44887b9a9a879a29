"""A sweep's progress: a bar in a terminal, and a line for each tenth in a log."""

from pathlib import Path
from typing import Self

from rich import progress as bars

from gridgavel.cli.output import say, stderr
from gridgavel.sweeps.coordinator import SweepStatus


class SweepProgress:
    def __init__(self) -> None:
        self.folder: Path | None = None
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeRemainingColumn(),
            bars.TextColumn("{task.fields[remark]}"),
            console=stderr,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            speed_estimate_period=600,
            disable=not stderr.is_interactive,
        )
        self._task = self._bar.add_task("checking", total=None, remark="")
        self._said: object = None

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *raised: object) -> None:
        self._bar.live.stop()

    def show(self, now: SweepStatus) -> None:
        if now.folder and not self.folder:
            self.folder = now.folder
            self._bar.reset(self._task, completed=now.done)
        remark = _remark(now) if now.stage == "running" else ""
        if stderr.is_interactive:
            self._bar.update(
                self._task, description=now.stage, completed=now.done, total=now.total, remark=remark
            )
        elif remark and (step := (10 * now.done // now.total, now.workers)) != self._said:
            self._said = step
            say(f"{now.done:,} of {now.total:,} runs, {remark}")


def _remark(now: SweepStatus) -> str:
    workers = f"{now.workers} worker{'s' * (now.workers > 1)}" if now.workers else "waiting for a worker"
    counts = {"flagged": now.flagged, "failed": now.failed}
    return ", ".join([workers, *(f"{count:,} {status}" for status, count in counts.items() if count)])
