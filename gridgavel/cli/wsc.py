"""`gridgavel wsc`: a company's willingness-to-supply curve."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from gridgavel.supplying import ProductCurve, SupplyCurves

_BAR = 30
"""Characters in the bar of a full offer, if the terminal has room."""
_FIGURES = 40
"""Characters that a row needs beside its bar."""


def wsc(
    source: Annotated[
        str, Argument(help="A scenario table or NEWAVE listing, a company file, a study or a bundled case.")
    ],
    seat: Annotated[str | None, Option(metavar="ID", help="The study's seat whose curve to draw.")] = None,
    firm_energy: Annotated[
        float | None, Option(metavar="MW", help="Average MW. By default the mean generation, or else 100.")
    ] = None,
    eligibility: Annotated[
        int | None,
        Option(metavar="LOTS", help="The most to offer. By default the firm energy less existing sales."),
    ] = None,
    start: Annotated[str | None, Option(metavar="MONTH", help="First month of delivery, as 2005-01.")] = None,
    end: Annotated[str | None, Option(metavar="MONTH", help="Last month of delivery.")] = None,
    floor: Annotated[float | None, Option(metavar="PRICE", help="The lowest spot price.")] = None,
    cap: Annotated[float | None, Option(metavar="PRICE", help="The highest spot price.")] = None,
    discount_rate: Annotated[
        str | None, Option(metavar="RATE", help="Per year, as 0.1 or 10%, which is the default.")
    ] = None,
    risk: Annotated[
        str | None, Option(metavar="utility|neutral|cvar", help="The attitude to risk; utility by default.")
    ] = None,
    contract: Annotated[
        list[str] | None,
        Option(metavar="MW@PRICE[:START:END]", help="An existing sale; negative MW buys. May be repeated."),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="PATH=VALUE", help="Change a setting, as risk.period=month. May be repeated."
        ),
    ] = None,
    prices: Annotated[
        str | None, Option(metavar="LOW:HIGH:STEP", help="By default, the prices over which the curve rises.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(
            metavar="PRODUCT=PRICE", help="Also give the joint bid at these prices, one for each product."
        ),
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Write a chart.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Show the lots that a generation company should offer at each contract price."""
    from gridgavel.cli.output import print_json, say
    from gridgavel.supplying import willingness_to_supply

    result = willingness_to_supply(
        source,
        seat=seat,
        firm_energy=firm_energy,
        eligibility=eligibility,
        start=start,
        end=end,
        floor=floor,
        cap=cap,
        discount_rate=discount_rate,
        risk=risk,
        contracts=contract or (),
        overrides=overrides or (),
        prices=prices,
        at=at,
    )
    if plot:
        result.plot(plot)
    if as_json:
        print_json(result.to_json())
    else:
        _show(result)
    if plot:
        say(f"Wrote {plot}")


def _notes(result: "SupplyCurves") -> list[str]:
    notes = []
    if result.unused_columns:
        names = ", ".join(map(repr, result.unused_columns))
        notes.append(f"Columns not read: {names}. To use one as the output, head it 'generation'.")
    if result.sold:
        notes.append(f"Existing sales take up to {result.sold:,.10g} average MW of the firm energy.")
    total = round(result.sold + result.eligibility, 9)
    if total > result.firm_energy and result.eligibility:
        notes.append(f"Selling every lot would commit {total:,.10g} average MW, more than the firm energy.")
    elif result.sold:
        notes.append("Use --eligibility to offer another number of lots.")
    return notes


def _show(result: "SupplyCurves") -> None:
    from gridgavel.cli.output import figures_table, stdout

    stdout.print(f"Willingness to supply: {result.company}", style="bold")
    flat = ", taken as its output in every hour" if result.flat_output else ""
    target = "" if result.target_price is None else f", with a target price of {result.target_price:,.2f}"
    stdout.print(
        f"Firm energy {result.firm_energy:,.10g} average MW{flat}; up to {result.eligibility:,} lots"
    )
    for note in _notes(result):
        stdout.print(note)
    stdout.print(f"{result.scenarios:,} scenarios, discounted at {100 * result.discount_rate:g}% a year")
    stdout.print(f"Risk attitude: {result.attitude}{target}")
    alone = ", if sold alone" if len(result.curves) > 1 else ""
    for curve in result.curves:
        stdout.print(f"\n{curve.product}: {curve.start} to {curve.end}{alone}", style="bold")
        stdout.print(
            f"Indifference price {curve.indifference_price:,.2f} per MWh (discounted mean spot price)"
        )
        stdout.print(_curve_table(curve, result.eligibility, stdout))
    if result.bid:
        stdout.print("\nJoint bid", style="bold")
        table = figures_table("product", "price", "lots")
        for offer in result.bid:
            table.add_row(offer.product, f"{offer.price:,.{_decimals([offer.price])}f}", f"{offer.lots:,}")
        table.add_row("total", "", f"{sum(offer.lots for offer in result.bid):,}", style="bold")
        stdout.print(table)


def _curve_table(curve: "ProductCurve", eligibility: int, console: "Console") -> "Table":
    from rich.text import Text

    from gridgavel.cli.output import figures_table

    table = figures_table("price", "lots", "", "risk-neutral")
    decimals = _decimals([point.price for point in curve.points])
    full, empty = "#." if console.options.ascii_only else "█·"
    width = min(_BAR, max(console.width - _FIGURES, 0))
    for point in curve.points:
        filled = round(width * point.lots / max(eligibility, 1))
        bar = Text.assemble((full * filled, "cyan"), (empty * (width - filled), "dim"))
        table.add_row(f"{point.price:,.{decimals}f}", f"{point.lots:,}", bar, f"{point.neutral_lots:,}")
    return table


def _decimals(prices: list[float]) -> int:
    return next((places for places in range(2, 8) if all(round(p, places) == p for p in prices)), 8)
