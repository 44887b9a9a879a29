"""`gridgavel wsc`: a company's willingness-to-supply curve."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from gridgavel.supply_curve import ProductCurve, SupplyCurves

MAX_PRICES = 10_000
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
    start: Annotated[str | None, Option(metavar="MONTH", help="First month of delivery, as 2005-01.")] = None,
    end: Annotated[str | None, Option(metavar="MONTH", help="Last month of delivery.")] = None,
    floor: Annotated[float | None, Option(metavar="PRICE", help="The lowest spot price.")] = None,
    cap: Annotated[float | None, Option(metavar="PRICE", help="The highest spot price.")] = None,
    discount_rate: Annotated[float | None, Option(metavar="RATE", help="Per year; 0.1 by default.")] = None,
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
    from gridgavel.supply_curve import willingness_to_supply

    result = willingness_to_supply(
        source,
        seat=seat,
        firm_energy=firm_energy,
        start=start,
        end=end,
        floor=floor,
        cap=cap,
        discount_rate=discount_rate,
        risk=risk,
        contracts=[_contract(text) for text in contract or ()],
        overrides=overrides or (),
        prices=None if prices is None else _price_range(prices),
        at=_product_prices(at or []),
    )
    if plot:
        result.plot(plot)
    if as_json:
        print_json(result.to_json())
    else:
        _show(result)
    if plot:
        say(f"Wrote {plot}")


def _misread(flag: str, form: str, text: str) -> Exception:
    from gridgavel_shared.errors import InputError

    return InputError(f"{flag} takes {form}, not {text!r}")


def _contract(text: str) -> dict[str, object]:
    try:
        deal, *months = text.split(":")
        quantity, price = map(float, deal.split("@"))
        start, end = months or ("", "")
    except ValueError:
        raise _misread(
            "--contract", "MW@PRICE or MW@PRICE:START:END, as 30@70:2005-01:2006-12", text
        ) from None
    return {"quantity": quantity, "price": price, "start": start or None, "end": end or None}


def _price_range(text: str) -> list[float]:
    from gridgavel_shared.prices.ticks import exact

    try:
        low, high, step = (exact(float(part)) for part in text.split(":"))
    except ValueError:
        raise _misread("--prices", "LOW:HIGH:STEP, as 40:120:5", text) from None
    if step <= 0 or high < low:
        raise _misread("--prices", "a HIGH of at least LOW and a STEP above 0", text)
    count = (high - low) // step + 1
    if count > MAX_PRICES:
        raise _misread("--prices", f"a range of at most {MAX_PRICES:,} prices", text)
    return [float(low + position * step) for position in range(count)]


def _product_prices(texts: list[str]) -> dict[str, float]:
    prices: dict[str, float] = {}
    for text in texts:
        product, _, price = text.rpartition("=")
        if not product or product in prices:
            raise _misread("--at", "PRODUCT=PRICE once for each product", text)
        try:
            prices[product] = float(price)
        except ValueError:
            raise _misread("--at", "PRODUCT=PRICE, where the price is a number", text) from None
    return prices


def _show(result: "SupplyCurves") -> None:
    from gridgavel.cli.output import stdout

    stdout.print(f"Willingness to supply: {result.company}", style="bold")
    flat = ", taken as its output in every hour" if result.flat_output else ""
    target = "" if result.target_price is None else f", with a target price of {result.target_price:,.2f}"
    stdout.print(
        f"Firm energy {result.firm_energy:,.10g} average MW{flat}; up to {result.eligibility:,} lots"
    )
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
        table = _table("product", "price", "lots")
        for offer in result.bid:
            table.add_row(offer.product, f"{offer.price:,.{_decimals([offer.price])}f}", f"{offer.lots:,}")
        table.add_row("total", "", f"{sum(offer.lots for offer in result.bid):,}", style="bold")
        stdout.print(table)


def _curve_table(curve: "ProductCurve", eligibility: int, console: "Console") -> "Table":
    from rich.text import Text

    table = _table("price", "lots", "", "risk-neutral")
    decimals = _decimals([point.price for point in curve.points])
    full, empty = "#." if console.options.ascii_only else "█·"
    width = min(_BAR, max(console.width - _FIGURES, 0))
    for point in curve.points:
        filled = round(width * point.lots / max(eligibility, 1))
        bar = Text.assemble((full * filled, "cyan"), (empty * (width - filled), "dim"))
        table.add_row(f"{point.price:,.{decimals}f}", f"{point.lots:,}", bar, f"{point.neutral_lots:,}")
    return table


def _table(*headings: str) -> "Table":
    from rich.table import Column, Table

    columns = (Column(each, justify="right", overflow="fold") for each in headings)
    return Table(*columns, box=None, header_style="dim")


def _decimals(prices: list[float]) -> int:
    return next((places for places in range(2, 8) if all(round(p, places) == p for p in prices)), 8)
