"""The two streams of a command: results on standard output, everything else on standard error."""

import json
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, TypeVar

from rich.console import Console

# Markup and emoji codes are off, so that a seat named `[red]` or `:zap:` is shown as it was written.
stdout = Console(markup=False, emoji=False, highlight=False)
stderr = Console(markup=False, emoji=False, highlight=False, stderr=True)


class _Plottable(Protocol):
    def plot(self, file: Path) -> None: ...

    def to_json(self) -> object: ...


ResultT = TypeVar("ResultT", bound=_Plottable)


def deliver(
    result: ResultT, show: Callable[[ResultT, Console], None], plot: Path | None, as_json: bool
) -> None:
    """Do as `--plot` and `--json` say."""
    if plot:
        result.plot(plot)
        say(f"Wrote {plot}")
    if as_json:
        print_json(result.to_json())
    else:
        show(result, stdout)


def print_json(result: object) -> None:
    print(json.dumps(result, allow_nan=False))


def say(message: str) -> None:
    """Write one line of progress, unwrapped so that paths can be copied."""
    stderr.print(message, soft_wrap=True)


def command_line(*arguments: object) -> str:
    """A `gridgavel` command, quoted for this system's shell."""
    words = ["gridgavel", *map(str, arguments)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
