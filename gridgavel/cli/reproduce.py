"""`gridgavel reproduce`: each paper's figures beside ours."""

from typing import Annotated

from typer import Argument, Exit, Option

from gridgavel.cli.options import Json


def reproduce(
    papers: Annotated[
        list[str] | None,
        Argument(
            metavar="PAPER", help="barroso, gross-finlay, de-la-torre, swider or zhang. By default, all."
        ),
    ] = None,
    full: Annotated[
        bool, Option("--full", help="Add de la Torre's 80 iterations and 216 clearings, which take minutes.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Compute the papers' figures, and set each beside the published one.

    The exit status is 1 if a figure that should match does not.
    """
    from gridgavel.cli.output import print_json, say, stdout
    from gridgavel.papers import Reproduction, run_trials
    from gridgavel.papers.terminal import show

    found = run_trials(papers or (), full=full, tell=say)
    if as_json:
        print_json(Reproduction(found).to_json())
    else:
        show(found, stdout)
    if found.failures:
        raise Exit(1)
