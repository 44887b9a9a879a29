"""`gridgavel plan`: what a portfolio should offer in a day of sealed-bid markets."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gridgavel.cli.options import Json, Overrides

if TYPE_CHECKING:
    from gridgavel.planning import BiddingPlan, ProductPlan


def plan(
    study: Annotated[str, Argument(help="A YAML file or a bundled case, such as swider-sequential.")],
    seat: Annotated[str | None, Option(metavar="ID", help="If several seats are sequential.")] = None,
    setting: Annotated[
        str | None, Option(metavar="sequential|simultaneous", help="By default, the study's.")
    ] = None,
    overrides: Overrides = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write charts of profit against bid price.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Plan a portfolio's offers in spot and reserve markets, with no auction."""
    from gridgavel import planning
    from gridgavel.cli.output import print_json, say

    result = planning.plan(study, seat=seat, setting=setting, overrides=overrides or ())
    if plot:
        result.plot(plot)
        say(f"Wrote {plot}")
    if as_json:
        print_json(result.to_json())
    else:
        _show(result)


def _show(result: "BiddingPlan") -> None:
    from itertools import groupby

    from gridgavel.cli.output import figures_table, stdout

    stdout.print(f"Bidding plan: {result.seat}, {result.setting}", style="bold")
    table = figures_table("product", "price", "MW", "accepted", "expected cash", "objective")
    for market, group in groupby(result.products, lambda product: product.market):
        products = list(group)
        cash, objective = sum(p.expected_cash for p in products), sum(p.objective for p in products)
        table.add_row(f"{market}:", "", "", "", f"{cash:,.2f}", f"{objective:,.2f}", style="bold")
        for product in products:
            table.add_row(product.id, *_cells(product))
    stdout.print(table)
    stdout.print(f"Expected cash {result.expected_cash:,.2f}", style="bold")
    stdout.print(f"Objective {result.objective:,.2f}, after the long-run penalty for dumping")
    if any(offer.prospect.stage for product in result.products for offer in product.offers):
        stdout.print("After the first market, MW are expectations, and so the totals err high.")
    if any(len(product.offers) > 1 for product in result.products):
        stdout.print("A range of prices spans the plants' offers; --json lists each.")


def _cells(product: "ProductPlan") -> tuple[str, ...]:
    if product.chance is None:
        return "-", "0", "-", "-", "-"
    ends = (product.offers[0].price, product.offers[-1].price)
    prices = dict.fromkeys(f"{price:,.2f}" if round(price, 2) == price else f"{price:,}" for price in ends)
    money = f"{product.expected_cash:,.2f}", f"{product.objective:,.2f}"
    return " to ".join(prices), f"{product.quantity:,.1f}", f"{product.chance:.1%}", *money
