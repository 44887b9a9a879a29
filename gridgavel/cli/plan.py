"""`gridgavel plan`: what a portfolio should offer in a day of sealed-bid markets."""

from typing import Annotated

from typer import Argument, Option

from gridgavel.cli import options


def plan(
    study: Annotated[str, Argument(help="A YAML file or a bundled case, such as swider-sequential.")],
    seat: Annotated[str | None, Option(metavar="ID", help="If several seats are sequential.")] = None,
    setting: Annotated[
        str | None, Option(metavar="sequential|simultaneous", help="By default, the study's.")
    ] = None,
    overrides: options.Overrides = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Plan a portfolio's offers in spot and reserve markets, with no auction."""
    import gridgavel
    from gridgavel.cli.output import deliver
    from gridgavel.tools.plan.terminal import show

    deliver(gridgavel.plan(study, seat=seat, setting=setting, overrides=overrides or ()), show, plot, as_json)
