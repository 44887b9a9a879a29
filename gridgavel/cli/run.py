"""`gridgavel run`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from gridgavel import defaults
from gridgavel.cli import options


def run(
    study: Annotated[
        str, typer.Argument(help="A YAML file or a bundled case; with --resume, also a run's folder.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run's folder. By default, a new one under runs/.")
    ] = None,
    seed: options.Seed = None,
    overrides: options.Overrides = None,
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Start no services: the same result, sooner.")
    ] = False,
    auctioneer: Annotated[
        str | None, typer.Option(metavar="URL", help="Use this running auctioneer, in place of a new one.")
    ] = None,
    token_file: Annotated[
        Path | None,
        typer.Option(help="That auctioneer's host token. By default, the value of GRIDGAVEL_TOKEN."),
    ] = None,
    stations: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Processes to spread the seats over. By default, one for each core."
        ),
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Where the auctioneer listens. 0.0.0.0 lets other devices join."
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="Its port. By default, a free one.")
    ] = None,
    public_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar=defaults.PUBLIC_URL_VARIABLE,
            help="What people's links begin with, as behind a proxy.",
        ),
    ] = None,
    result_wait: Annotated[
        float,
        typer.Option(
            metavar="S", help="The most seconds to stay up for people who have not seen the result."
        ),
    ] = defaults.RESULT_WAIT_SECONDS,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on a run that was broken off.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if any bid was a default. The run is still stored.")
    ] = False,
    report: options.Report = True,
    as_json: options.Json = False,
) -> None:
    """Run a study and print its result."""
    from gridgavel.analysis.absences import in_words
    from gridgavel.cli.live import LiveWatcher
    from gridgavel.cli.output import command_line, print_json, say, stderr, stdout
    from gridgavel.markets.plain.terminal import view_of
    from gridgavel.runs.options import DeploymentOptions
    from gridgavel.runs.result import require_no_defaults
    from gridgavel.runs.start import watched_run
    from gridgavel.runs.terminal import person_and_model
    from gridgavel_shared.errors import GridgavelError, InputError

    watcher, where = (
        LiveWatcher(),
        DeploymentOptions(in_process, auctioneer, token_file, stations, host, port, public_url, result_wait),
    )
    try:
        with watcher, redirect_stdout(sys.stderr):  # a strategy in this process may print
            ended = watched_run(
                study,
                watcher,
                options=where,
                out=out,
                seed=seed,
                overrides=overrides or (),
                resume=resume,
                report=report,
            )
    except (KeyboardInterrupt, GridgavelError) as error:
        if watcher.folder is None or isinstance(error, InputError):
            raise
        how = command_line("run", watcher.folder, "--resume")
        raise GridgavelError(
            f"{str(error) or 'interrupted'}\nEvery bid is kept. Carry on with: {how}"
        ) from None
    if absent := in_words(ended.never_bid):
        (stderr if as_json else stdout).print(f"Warning: {absent}", style="bold yellow", soft_wrap=True)
    if as_json:
        print_json(ended.to_json())
    else:
        stdout.print(view_of(ended.market, ended.rules).result(ended.result))
        for comparison in ended.comparisons:
            stdout.print(person_and_model(comparison))
    if ended.report:
        say(f"The report is {ended.report}")
    say(f"The run is in {ended.folder}")
    if strict:
        require_no_defaults(ended)
