"""The `gridgavel` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

from gridgavel.cli import (
    backup,
    cases,
    check_bidder,
    clear,
    export,
    fit,
    nash,
    page,
    plan,
    replay,
    report,
    reproduce,
    run,
    self_schedule,
    serve,
    station,
    sweep,
    wsc,
)
from gridgavel_shared import open_files
from gridgavel_shared.errors import GridgavelError, InputError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
for command in (
    run.run,
    sweep.sweep,
    clear.clear,
    cases.cases,
    cases.init,
    replay.replay,
    report.report,
    export.export,
    nash.nash,
    wsc.wsc,
    fit.fit,
    self_schedule.self_schedule,
    plan.plan,
    reproduce.reproduce,
    serve.serve,
    station.station,
    check_bidder.check_bidder,
    backup.backup,
    page.page,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from gridgavel import __version__

        print(f"gridgavel {__version__}")
        raise typer.Exit


@app.callback()
def gridgavel(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Run electricity auctions against programs and people. Start with: gridgavel run brazil-2004"""


def main() -> None:
    # Imports make many objects that last, and looking for cycles among them is wasted time.
    gc.set_threshold(50_000)
    open_files.raise_limit()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks
    failures: list[int] = []
    atexit.register(_leave_abandoned_work, failures)  # the first to be registered is the last to run
    try:
        execute(sys.argv[1:])
    except SystemExit as end:
        failures += [end.code] if end.code and isinstance(end.code, int) else []
        raise
    finally:
        gc.freeze()  # spares the collection at exit


def _leave_abandoned_work(failures: list[int]) -> None:
    """End a failed command at once if threads remain: an interrupted solver aborts as Python shuts down."""
    if failures and threading.active_count() > 1:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(failures[0])


def execute(arguments: list[str]) -> None:
    """Carry out a command, and raise `SystemExit` with its status."""
    try:
        # Given its arguments, Click leaves `*` and `%` in them alone on Windows too.
        app(arguments, prog_name="gridgavel")
    except GridgavelError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
