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
    from gridgavel import reproducing
    from gridgavel.cli.output import print_json, say, stdout
    from gridgavel.reproducing.terminal import show

    result = reproducing.reproduce(papers or (), full=full, progress=say)
    if as_json:
        print_json(result.to_json())
    else:
        show(result, stdout)
    if not result.passed:
        raise Exit(1)
