"""The pool's rules in plain words. They say nothing of another seat, nor of what priced demand will pay."""

from collections.abc import Iterator

from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms, Reserve
from gridgavel_auctioneer.markets.wording import counted, deadline, figure, percent, span
from gridgavel_shared.assets.periods import by_period
from gridgavel_shared.power.network import Network
from gridgavel_shared.words import listed

_PRICING = {
    "last_accepted": "Each period has one price: that of the dearest block accepted. All energy trades at "
    "it, whatever was asked.",
    "marginal": "Each period's price is what one more MWh would cost from the units that are running. All "
    "energy trades at it, whatever was asked.",
    "convex_hull": "Prices are convex hull prices: those at which everyone together has the least to gain "
    "by leaving the schedule. They can reflect start-up and no-load prices. All energy trades at them, "
    "whatever was asked.",
    "pay_as_bid": "Each accepted offer is paid what it asked, start-up and no-load prices included. Buyers "
    "pay each period's average, which is the published price.",
}
_SIDE_PAYMENTS = {
    "none": "There is no side payment: prices alone must cover a unit's start-up and no-load costs.",
    "make_whole": "A unit that earns less in a day than it asked, start-up and no-load prices included, is "
    "paid the difference. Buyers share the cost.",
    "lost_opportunity": "A unit that would have earned more at these prices on a schedule of its own, "
    "judged by its offer, is paid the difference. Buyers share the cost.",
}


def explain(rules: PoolRules, terms: PoolTerms) -> Iterator[str]:
    yield _days(rules)
    if terms.units:
        units = listed(f"{unit.id} ({figure(unit.max_output)} MW)" for unit in terms.units)
        yield (
            f"You sell the output of {units}. Offer each unit's capacity in blocks, each with a price per "
            "MWh that is no lower than the one before. You may also ask a price for each start and for "
            "each hour on (no-load), or hold capacity back."
        )
    if terms.loads:
        yield (
            f"You buy for {listed(load.id for load in terms.loads)}. Bid blocks of MW, each with the most "
            "that you would pay per MWh."
        )
    yield _clearing(rules)
    yield _demand(rules)
    yield _PRICING[rules.pricing]
    if rules.pricing != "pay_as_bid":
        yield _SIDE_PAYMENTS[rules.side_payments]
    if rules.reserve:
        yield _reserve(rules.reserve)
    if rules.network:
        yield _network(rules.network)
    yield (
        "After each day you see the prices, all offers merged without names, and your own schedule and "
        "payments."
    )
    withdrawn = ["your units do not run"] * bool(terms.units) + ["you buy nothing"] * bool(terms.loads)
    nothing = " and ".join(withdrawn)
    yield deadline(
        rules,
        withdraw=nothing,
        repeat=f"your last bid is sent again; if there is none, or it is no longer allowed, {nothing}",
    )


def _days(rules: PoolRules) -> str:
    words = (
        f"This is a day-ahead electricity pool, played for {counted(rules.days, 'day')}. Each round is one "
        f"day, with {counted(rules.periods, 'period')} of {counted(rules.period_hours, 'hour')}."
    )
    if rules.look_ahead:
        words += f" You also bid for {counted(rules.look_ahead, 'further period')}, scheduled but not paid."
    if rules.days > 1 and rules.sequence == "repeated":
        words += " The same day is played again each round, from the same starting point."
    elif rules.days > 1:
        words += " Each day starts with the units as the day before left them."
    return words


def _clearing(rules: PoolRules) -> str:
    ignored = "" if rules.count_start_ups else " Start-up prices play no part in that choice."
    return (
        "The operator picks the schedule that serves demand at the least offered cost over the whole day, "
        "within each unit's minimum output, ramps and minimum times on and off. So a cheap offer can be "
        f"passed over.{ignored} Equal offers are taken in a random order."
    )


def _demand(rules: PoolRules) -> str:
    series = [by_period(demand.fixed, 0, rules.periods) for demand in rules.demand]
    fixed = [sum(mw) for mw in zip(*series, strict=True)]
    words = []
    if any(fixed):
        when = " on the first day" if rules.days > 1 and rules.sequence == "consecutive" else ""
        words.append(
            f"Fixed demand is {span(*fixed)} MW{when}. It pays up to {figure(rules.value_of_lost_load)} per "
            "MWh, and goes unserved rather than pay more."
        )
    if any(demand.blocks or demand.blocks_by_period for demand in rules.demand):
        words.append("Some demand buys only while the price is low enough.")
    if not rules.demand:
        words.append("All demand comes from the buyers' bids.")
    surplus = (
        f"Energy that must be made and cannot be used is valued at {figure(rules.surplus_price)} per MWh."
    )
    return " ".join([*words, surplus])


def _reserve(reserve: Reserve) -> str:
    quantity = reserve.quantity if isinstance(reserve.quantity, tuple) else (reserve.quantity,)
    needs = [f"{span(*quantity)} MW"] * any(quantity)
    needs += [f"{percent(reserve.share)} of demand"] * bool(reserve.share)
    needs += ["the capacity of the largest running unit"] * reserve.largest_unit
    need = f"the largest of {listed(needs)}" if len(needs) > 1 else listed(needs or ["0 MW"])
    return (
        f"Running units also hold spare capacity as reserve: {need}. A unit may ask a price for it, and "
        f"the operator pays at most {figure(reserve.shortage_price)} per MW and hour. Buyers share the cost."
    )


def _network(network: Network) -> str:
    limits = "A full line can make prices differ by node." if network.limits else "The lines have no limits."
    losses = " Some power is lost in the lines, so nodes' prices can differ a little." * network.losses
    size = f"{counted(len(network.nodes), 'node')} and {counted(len(network.lines), 'line')}"
    return f"Power flows over a network of {size}. {limits}{losses}"
