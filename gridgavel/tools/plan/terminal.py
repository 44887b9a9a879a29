"""A bidding plan in a terminal."""

from itertools import groupby

from rich.console import Console

from gridgavel.output.terminal import figures_table
from gridgavel.tools.plan.result import BiddingPlan, ProductPlan


def show(result: BiddingPlan, console: Console) -> None:
    console.print(f"Bidding plan: {result.seat}, {result.setting}", style="bold")
    table = figures_table("product", "price", "MW", "accepted", "expected cash", "objective")
    for market, group in groupby(result.products, lambda product: product.market):
        products = list(group)
        cash, objective = sum(p.expected_cash for p in products), sum(p.objective for p in products)
        table.add_row(f"{market}:", "", "", "", f"{cash:,.2f}", f"{objective:,.2f}", style="bold")
        for product in products:
            table.add_row(product.id, *_cells(product))
    console.print(table)
    console.print(f"Expected cash {result.expected_cash:,.2f}", style="bold")
    console.print(f"Objective {result.objective:,.2f}, after the long-run penalty for dumping")
    if any(offer.belief.stage for product in result.products for offer in product.offers):
        console.print("After the first market, MW are expectations, and so the totals err high.")
    if any(len(product.offers) > 1 for product in result.products):
        console.print("A range of prices spans the plants' offers; --json lists each.")


def _cells(product: ProductPlan) -> tuple[str, ...]:
    if product.chance is None:
        return "-", "0", "-", "-", "-"
    ends = (product.offers[0].price, product.offers[-1].price)
    prices = dict.fromkeys(f"{price:,.2f}" if round(price, 2) == price else f"{price:,}" for price in ends)
    money = f"{product.expected_cash:,.2f}", f"{product.objective:,.2f}"
    return " to ".join(prices), f"{product.quantity:,.1f}", f"{product.chance:.1%}", *money
