"""A company's willingness to supply in a terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridgavel.output.terminal import figures_table
from gridgavel.tools.wsc.result import ProductCurve, SupplyCurves
from gridgavel_shared.words import counted

_BAR = 30
"""Characters in the bar of a full offer, if the terminal has room."""
_FIGURES = 40
"""Characters that a row needs beside its bar."""


def _notes(result: SupplyCurves) -> list[str]:
    notes = list(result.notes)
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


def show(result: SupplyCurves, console: Console) -> None:
    console.print(f"Willingness to supply: {result.company}", style="bold")
    flat = ", taken as its output in every hour" if result.flat_output else ""
    target = "" if result.target_price is None else f", with a target price of {result.target_price:,.2f}"
    console.print(
        f"Firm energy {result.firm_energy:,.10g} average MW{flat}; up to {result.eligibility:,} lots"
    )
    for note in _notes(result):
        console.print(note)
    scenarios = counted(result.scenarios, "scenario")
    console.print(
        f"{scenarios} by month from {result.horizon}, discounted at {100 * result.discount_rate:g}% a year"
    )
    console.print(f"Risk attitude: {result.attitude}{target}")
    alone = ", if sold alone" if len(result.curves) > 1 else ""
    for curve in result.curves:
        console.print(f"\n{curve.product}: {curve.start} to {curve.end}{alone}", style="bold")
        console.print(
            f"Indifference price {curve.indifference_price:,.2f} per MWh (discounted mean spot price)"
        )
        console.print(_curve_table(curve, result.eligibility, console))
    if result.bid:
        console.print("\nJoint bid", style="bold")
        table = figures_table("product", "price", "lots")
        for offer in result.bid:
            table.add_row(offer.product, f"{offer.price:,.{_decimals([offer.price])}f}", f"{offer.lots:,}")
        table.add_row("total", "", f"{sum(offer.lots for offer in result.bid):,}", style="bold")
        console.print(table)


def _curve_table(curve: ProductCurve, eligibility: int, console: Console) -> Table:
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
