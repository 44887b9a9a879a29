"""`gridgavel sweep`"""

import logging
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from gridgavel.cli import options


def sweep(
    study: Annotated[
        str, typer.Argument(help="A YAML file or a bundled case; with --resume, also a sweep's folder.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=[A, B]",
            help="Try each value, as in 'market.stop=[total, each_product]'. Repeat it for a grid.",
        ),
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Run each combination under this many seeds.")
    ] = None,
    overrides: options.Overrides = None,
    workers: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Processes. By default, one for each core; 0 uses this one."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The sweep's folder. By default, a new one under runs/."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on a sweep that was broken off, or add --seeds to it.")
    ] = False,
    retry: Annotated[
        bool, typer.Option("--retry", help="Resume, and play the flagged and failed runs again.")
    ] = False,
    report: options.Report = True,
    as_json: options.Json = False,
) -> None:
    """Run a study over a grid of values and many seeds, and compare the means."""
    from gridgavel.cli.output import command_line, print_json, say, stdout
    from gridgavel.cli.sweep_progress import SweepProgress
    from gridgavel.output.terminal import printable
    from gridgavel.sweeps import Sweep
    from gridgavel.sweeps.request import SweepRequest
    from gridgavel.sweeps.running import run_sweep
    from gridgavel.sweeps.terminal import sweep_view
    from gridgavel_shared.errors import GridgavelError, InputError

    # Dask logs a traceback when it loses its scheduler, which the sweep reports by itself.
    for name in ("distributed.client", "distributed.utils", "distributed.comm", "distributed.batched"):
        logging.getLogger(name).disabled = True
    progress = SweepProgress()
    request = SweepRequest(
        study, vary or (), None, seeds, overrides or (), workers, scheduler, out, resume, retry, report
    )
    try:
        with progress, redirect_stdout(sys.stderr):  # a strategy that is checked here may print
            swept = run_sweep(request, progress.show)
    except (KeyboardInterrupt, GridgavelError) as error:
        if progress.folder is None or isinstance(error, InputError):
            raise
        how = command_line(
            "sweep", progress.folder, "--resume", *(["--scheduler", scheduler] if scheduler else [])
        )
        cause = str(error) or "interrupted"
        raise GridgavelError(f"{cause}\nEvery finished run is kept. Carry on with: {how}") from None
    if as_json:
        print_json(Sweep(swept).to_json())
        for note in swept.notes:
            say(f"note: {printable(note)}")
    else:
        stdout.print(sweep_view(swept))
    if swept.report:
        say(f"The report is {swept.report}")
    say(f"The sweep is in {swept.folder}")
    if swept.payoffs:
        say(f"Find the equilibria with: {command_line('nash', swept.payoffs[0].file)}")
    if swept.flagged + swept.failed == swept.finished:
        raise GridgavelError("every run was flagged or failed")
