"""The clock's rules in plain words. Demand and reserve prices stay secret unless they are published."""

from collections.abc import Iterator

from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.clock.state import ProductRules
from gridgavel_auctioneer.markets.wording import counted, deadline, figure, percent, span
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.words import listed


def explain(rules: ClockRules, terms: ClockTerms) -> Iterator[str]:
    products = [ProductRules.of(product, rules) for product in rules.products]
    is_single = len(products) == 1
    yield (
        "You are a seller in a descending clock auction. Each round announces a price"
        f"{'' if is_single else ' for each product'}, and you say how many whole lots you would sell at it. "
        f"Prices per {'MWh' if rules.is_per_mwh else 'lot'} start at {listed(map(_start, products))}."
    )
    if rules.is_per_mwh:
        yield (
            "A lot is 1 MW, on average, through all the months in which its product is delivered. So each "
            "lot that you sell is paid the price once for every hour of those months."
        )
    yield (
        f"In round 1 you may offer up to {counted(terms.eligibility, 'lot')}. After that, you may never "
        "offer more in all than in the round before, so a lot that you withdraw is gone for good."
    )
    yield _falling(rules, products)
    if not is_single:
        yield (
            "You may withdraw lots from a product whose price has just fallen, or move them to another. "
            "If its price held, you must offer those lots again."
        )
    yield _stopping(rules, is_single)
    if reserved := [each for each in products if each.product.reserve_price is not None]:
        yield _reserve(rules, reserved)
    if rules.exit_prices:
        yield (
            "When you withdraw lots, you may name an exit price, from the new price to the one before: the "
            "least at which you would still sell them. If you name none, it is the price before. If supply "
            "then falls short, the cheapest exits are kept, and the dearest kept sets the closing price."
        )
    yield _payment(rules, is_single)
    yield _disclosure(rules, products)
    yield deadline(
        rules,
        withdraw="all lots that you are free to withdraw are withdrawn",
        repeat="your lots of the round before are offered again; in round 1 that is none, and you are out",
    )


def _start(product_rules: ProductRules) -> str:
    product, window = product_rules.product, product_rules.product.delivery
    delivery = f" (delivered {window.start} to {window.end})" if window else ""
    return f"{figure(product.start_price)} for {product.id}{delivery}"


def _falling(rules: ClockRules, products: list[ProductRules]) -> str:
    price = Tick(rules.tick).price
    steps = span(*(price(step) for each in products for step in (each.min_step, each.max_step)))
    grows = any(each.max_step > each.min_step for each in products)
    wanted = "buyers want"
    if margin := rules.sealed_round:
        extra = [percent(margin.share)] * bool(margin.share)
        extra += [counted(margin.lots, "lot")] * bool(margin.lots)
        wanted += f", plus a margin of {listed(extra)}" if extra else ""
    return (
        f"While more lots of a product are offered than {wanted}, its price falls by {steps} a round"
        f"{', faster when the excess is larger' if grows else ''}. "
        f"No price falls below {figure(rules.price_floor)}."
    )


def _stopping(rules: ClockRules, is_single: bool) -> str:
    if is_single:
        cleared = "no more lots are offered than that"
    elif rules.stop == "total":
        cleared = "total supply, over all products, is at most total demand"
    else:
        cleared = "no product has more supply than demand"
    return (
        f"The clock stops when {cleared}. It also stops when no price can fall further, or after "
        f"{counted(rules.max_rounds, 'round')}; then buyers take no more than they want."
    )


def _reserve(rules: ClockRules, products: list[ProductRules]) -> str:
    price = Tick(rules.tick).price
    if "reserve_price" in rules.publish:
        prices = listed(f"{figure(price(each.reserve))} for {each.product.id}" for each in products)
        told = f"Buyers pay at most a reserve price: {prices}."
    else:
        told = "Buyers pay at most a reserve price, which is secret."
    return f"{told} If the clock would stop above it, their demand is cut and the price goes on falling."


def _payment(rules: ClockRules, is_single: bool) -> str:
    if rules.sealed_round:
        return (
            "A sealed round follows the clock. Your lots are then fixed, and you ask one price for each "
            f"product, from {figure(rules.price_floor)} to its closing price, in steps of "
            f"{figure(rules.tick)}. If you name none, you ask the closing price. Buyers take the cheapest "
            "offers until they have enough, and each seller is paid its own price."
        )
    paid = "You sell the lots that you hold when the clock stops, and each is paid the closing price."
    if is_single or rules.stop == "each_product":
        return paid
    if rules.excess == "ration":
        return f"{paid} If a product ends with too many lots, every seller's are cut in proportion."
    return f"{paid} That holds even if a product ends with too many lots."


def _disclosure(rules: ClockRules, products: list[ProductRules]) -> str:
    seen = {
        "prices": "the prices and your own lots",
        "excess": "the prices, your own lots, and each product's excess supply, rounded up to a multiple of "
        + counted(rules.excess_rounding, "lot"),
        "supply": "the prices, your own lots, and each product's total supply",
    }[rules.disclose]
    demand = "How much buyers want is secret."
    if "demand" in rules.publish:
        wanted = listed(
            f"{counted(each.demand_curve.demand_at(each.start), 'lot')} of {each.product.id}"
            for each in products
        )
        slopes = any(isinstance(each.product.demand, tuple) for each in products)
        demand = (
            f"At the starting prices, buyers want {wanted}. They may want more as prices fall."
            if slopes
            else f"Buyers want {wanted}."
        )
    return f"After each round you see {seen}, but no other seller's bid. {demand}"
