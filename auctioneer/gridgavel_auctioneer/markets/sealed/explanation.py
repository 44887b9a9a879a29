"""The sealed-bid rules in plain words. They say nothing of another seat, nor of a background's draws."""

from collections.abc import Iterator

from gridgavel_auctioneer.markets.sealed.rules import Product, SealedRules, SealedTerms, Session
from gridgavel_auctioneer.markets.wording import counted, deadline, figure, percent, span
from gridgavel_shared.prices.distributions import EmpiricalPrice, LogNormalPrice, MeritOrder
from gridgavel_shared.protocol.sealed import LinearDemand
from gridgavel_shared.words import listed

_UNIFORM_PRICES = {
    "lowest": "the dearest accepted offer, or the best unfilled bid to buy if that is higher",
    "highest": "the cheapest offer left unfilled, or the lowest accepted bid to buy if that is lower",
    "midpoint": "midway between the lowest and the highest price at which supply meets demand",
}


def explain(rules: SealedRules, terms: SealedTerms) -> Iterator[str]:
    sessions = rules.sessions()
    yield _days(rules, sessions)
    yield (
        "An order is a quantity and a price, and you may send several for a product. Prices run from "
        f"{figure(rules.price_floor)} to {figure(rules.price_cap)} in steps of {figure(rules.tick)}, and "
        f"quantities go in steps of {figure(rules.quantity_tick)} MW."
    )
    yield _capacity(rules, sessions, terms)
    yield from _markets(sessions)
    yield deadline(
        rules,
        withdraw="you trade nothing in it",
        repeat="your orders of the day before are sent again; if there are none, or they are no longer "
        "allowed, you trade nothing",
    )


def _days(rules: SealedRules, sessions: tuple[Session, ...]) -> str:
    words = f"This is a sealed-bid auction, played for {counted(rules.days, 'day')}. "
    if len(sessions) == 1:
        products = listed(product.id for product in sessions[0].products)
        words += f"Each day is one round, which trades {products}."
    else:
        order = "one round each, in this order" if rules.setting == "sequential" else "all in the same round"
        words += f"Each day has {len(sessions)} markets, {order}: {listed(each.id for each in sessions)}."
    return f"{words} Nobody sees your orders while you bid."


def _capacity(rules: SealedRules, sessions: tuple[Session, ...], terms: SealedTerms) -> str:
    words = []
    for direction, limit, what in (
        ("up", terms.capacity, ""),
        ("down", terms.down_capacity, " of downward reserve"),
    ):
        if all(each.direction != direction for each in sessions):
            continue
        if limit is None:
            words.append(f"You may offer any quantity{what}.")
        elif any(by_hour := limit if isinstance(limit, tuple) else (limit,)):
            words.append(f"You may offer up to {span(*by_hour)} MW{what} in each hour.")
        else:
            words.append(f"You have no capacity{what} to sell.")
    if len(sessions) > 1 and (terms.capacity or terms.down_capacity):
        words.append(
            "What you have sold for an hour cannot be offered again that day; what was rejected can."
            if rules.setting == "sequential"
            else "The same MW cannot be offered in two markets."
        )
    return " ".join(words)


def _markets(sessions: tuple[Session, ...]) -> Iterator[str]:
    """Markets that have a rule in common share its paragraph."""
    for rule in (_buyers, _pricing, _acceptance):
        sharing: dict[str, list[str]] = {}
        for session in sessions:
            sharing.setdefault(rule(session), []).append(session.id)
        for words, names in sharing.items():
            yield words if len(sharing) == 1 else f"In {listed(names)}: {words[0].lower()}{words[1:]}"


def _buyers(session: Session) -> str:
    alike: dict[str, list[str]] = {}
    for product in session.products:
        if told := _demand(product):
            alike.setdefault(told, []).append(product.id)
    words = [f"For {listed(names)}, {told}." for told, names in alike.items()]
    if len(words) > 3:
        words = [words[0], "Each of the other products has its own, shown with it."]
    if session.direction == "down":
        words.insert(0, "This is downward reserve.")
    side = "You may buy as well as sell; buying needs no capacity."
    return " ".join([*words, side if session.takes_buy_orders else "You may only sell."])


def _demand(product: Product) -> str | None:
    match product.demand or product.background:
        case LinearDemand(intercept=intercept, slope=slope):
            return f"buyers pay {figure(intercept)}, less {figure(slope)} for each MW sold"
        case LogNormalPrice(mean=mean, sd=sd):
            spread = f"a standard deviation of {figure(round(sd, 2))}"
            return f"the price is random, with a mean of {figure(round(mean, 2))} and {spread}"
        case EmpiricalPrice(quantiles=quantiles):
            return f"the price is random, from {figure(quantiles[0])} to {figure(quantiles[-1])}"
        case MeritOrder(volume=volume):
            return f"demand is {figure(volume)} MW, and rivals with random prices compete for it"
        case tuple(by_day):
            return f"demand is {span(*by_day)} MW, depending on the day, at any price up to the cap"
        case float(mw):
            return f"demand is {figure(mw)} MW, at any price up to the cap"
    return None


def _pricing(session: Session) -> str:
    per = "MWh" if session.price_per == "hour" else "MW, for all of a product's hours together"
    if session.pricing == "pay_as_bid":
        return (
            f"Each accepted order trades at its own price, per {per}. Afterwards, everyone sees the accepted "
            "offers without names."
        )
    ways = dict.fromkeys(_price_setter(session, product) for product in session.products)
    return f"All accepted orders for a product trade at one price, per {per}. It is {'; or '.join(ways)}."


def _price_setter(session: Session, product: Product) -> str:
    if isinstance(product.background, MeritOrder):
        return "what the rivals' offers leave room for at the quantity sold"
    if product.background:
        return "the random price, which no order can move"
    if isinstance(product.demand, LinearDemand):
        return "what buyers pay for the quantity sold, but no more than an offer left unfilled"
    return _UNIFORM_PRICES[session.uniform_price]


def _acceptance(session: Session) -> str:
    first = "The cheapest offers and the highest bids" if session.takes_buy_orders else "The cheapest offers"
    if session.all_or_nothing:
        words = (
            "Each order is accepted whole or not at all. The mix with the most gain from trade wins, so an "
            "order can be rejected although its price is good enough."
        )
    else:
        ties = "share in proportion to their size" if session.ties == "pro_rata" else "are taken by lot"
        words = f"{first} are accepted first, the last perhaps in part. Orders at the same price {ties}."
    if session.band is not None:
        words += f" An offer priced more than {percent(session.band)} away from the average offer is void."
    return words
