"""Checks of the result: awards, payments, each product's totals and the buyers' contracts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from gridgavel_auctioneer.markets.clock.audit.checks import ClockChecks
from gridgavel_auctioneer.markets.clock.audit.rationing import check_cheapest_first, check_pro_rata
from gridgavel_auctioneer.markets.clock.audit.standing import ClockStanding, OfferedLots, ProductStanding
from gridgavel_auctioneer.markets.clock.outcome import ClockAward, ClockProductResult, ClockResult, Contract
from gridgavel_shared.protocol.clock import ClockBid


def check_result(
    checks: ClockChecks, standing: ClockStanding, last_bids: Mapping[str, ClockBid], result: ClockResult
) -> None:
    checks.expect("ending", "the status", result.status, standing.ending)
    checks.expect("result", "the number of rounds", result.rounds, standing.rounds)
    listed = [product.id for product in result.products]
    checks.expect("products", "the result's list of products", listed, standing.ids)
    traded = {award.product for award in result.awards} | {contract.product for contract in result.contracts}
    for name in sorted(traded.difference(standing.ids)):
        checks.add("products", f"the result trades {name!r}, which is not a product")
    if listed != standing.ids:
        return

    for product, totals in zip(standing.products, result.products, strict=True):
        awards = [award for award in result.awards if award.product == product.id]
        sales = _check_awards(checks, standing, product, _offers(product, last_bids), awards)
        if sales is not None:
            contracts = [contract for contract in result.contracts if contract.product == product.id]
            _check_totals(checks, product, sales, totals)
            _check_contracts(checks, product, sales, contracts)


def _offers(product: ProductStanding, last_bids: Mapping[str, ClockBid]) -> dict[str, OfferedLots]:
    """Each holder's lots, at the price that it is paid: its sealed offer, or else the closing price."""
    offers = {}
    for seat, lots in product.holdings.items():
        asked = last_bids[seat].offer_prices.get(product.id) if seat in last_bids else None
        offers[seat] = OfferedLots(
            lots, product.closing_price if asked is None else product.grid.nearest(asked)
        )
    return offers


def _check_awards(
    checks: ClockChecks,
    standing: ClockStanding,
    product: ProductStanding,
    offers: Mapping[str, OfferedLots],
    awards: Sequence[ClockAward],
) -> dict[str, OfferedLots] | None:
    """What each seat sold, if the right lots were bought."""
    faults, what = len(checks.findings), f"the awarded lots of {product.id!r}"
    sold = {a.seat: int(a.quantity) for a in awards if a.quantity > 0 and a.quantity % 1 == 0}
    checks.require(len(sold) == len(awards), "award", f"{what} have an empty, fractional or repeated entry")
    check_cheapest_first(checks, "award", what, offers, sold, lambda price: _wanted(standing, product, price))
    if len(checks.findings) > faults:
        return None
    for award in awards:
        whose, price = f"of {award.seat!r} for {product.id!r}", offers[award.seat].price
        checks.expect("award", f"the side {whose}", award.side, "sell")
        checks.expect_money("payment", f"the price {whose}", award.price, price)
        checks.expect_money("payment", f"the payment {whose}", award.payment, sold[award.seat] * price)
    return {seat: OfferedLots(lots, offers[seat].price) for seat, lots in sold.items()}


def _wanted(standing: ClockStanding, product: ProductStanding, price: int) -> int:
    """The most lots that are bought at this price or less."""
    if product.fails_reserve:
        return 0
    rationed = (
        standing.sealed
        or standing.ending == "round_limit"
        or standing.rules.excess == "ration"
        or product.closing_price == product.floor
    )
    return product.demand(price) if rationed else product.supply


def _check_totals(
    checks: ClockChecks,
    product: ProductStanding,
    sales: Mapping[str, OfferedLots],
    stored: ClockProductResult,
) -> None:
    quantity, demand = sum(sale.lots for sale in sales.values()), product.demand(product.closing_price)
    highest = max((sale.price for sale in sales.values()), default=None)
    average = Fraction(sum(sale.lots * sale.price for sale in sales.values()), quantity) if sales else None
    of = f"of {product.id!r} in the result"
    checks.expect("result", f"the quantity {of}", stored.quantity, quantity)
    checks.expect("result", f"the demand {of}", stored.demand, demand)
    checks.expect("result", f"the supply {of}", stored.supply, product.supply)
    checks.expect("result", f"the excess {of}", stored.excess, max(0, product.supply - demand))
    checks.expect_money("result", f"the price {of}", stored.price, highest)
    checks.expect_money("result", f"the closing price {of}", stored.closing_price, product.closing_price)
    checks.expect_money("result", f"the average price {of}", stored.average_price, average)


def _check_contracts(
    checks: ClockChecks,
    product: ProductStanding,
    sales: Mapping[str, OfferedLots],
    contracts: Sequence[Contract],
) -> None:
    buyers = product.product.buyers
    parts: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for contract in contracts:
        seller, buyer = contract.seller, contract.buyer
        what = f"the contract of {seller!r} with {buyer!r} for {product.id!r}"
        if seller not in sales or buyer not in buyers or buyer in parts[seller]:
            checks.add("contract", f"{what} is repeated, or is not between a winner and a declared buyer")
        elif not 0 < contract.quantity <= sales[seller].lots:
            checks.add("contract", f"{what} has {contract.quantity} lots of an award of {sales[seller].lots}")
        else:
            parts[seller][buyer] = contract.quantity
            due = contract.quantity * sales[seller].price
            checks.expect_money("payment", f"the payment in {what}", contract.payment, due)
    if not buyers:
        return

    # Who is "furthest behind so far" depends on the order of the sellers, which is that of the contracts.
    arrears, declared = dict.fromkeys(buyers, 0), sum(buyers.values())
    for seller in dict.fromkeys([*parts, *sales]):
        lots, what = sales[seller].lots, f"the contracted lots of {seller!r} for {product.id!r}"
        check_pro_rata(checks, "contract", what, buyers, parts[seller], lots, arrears)
        for buyer, demand in buyers.items():
            arrears[buyer] += lots * demand - parts[seller].get(buyer, 0) * declared
