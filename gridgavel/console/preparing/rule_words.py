"""Each market's rules in plain words, for the set-up form, which shows them in this order."""

from dataclasses import dataclass

from pydantic import JsonValue


@dataclass(frozen=True)
class RuleWording:
    """A rule's label, hint and choices."""

    label: str
    hint: str = ""
    choices: tuple[tuple[JsonValue, str], ...] = ()
    """Each value, with its words."""
    empty: str = ""
    """What it means to give no value, where that is allowed."""
    unset: str = ""
    """The same, where that is allowed only in a study that gives none."""
    is_series: bool = False
    is_main: bool = False
    """The others are folded away."""


def _one_of(**choices: str) -> tuple[tuple[JsonValue, str], ...]:
    return tuple(choices.items())


YES_OR_NO: tuple[tuple[JsonValue, str], ...] = ((False, "No"), (True, "Yes"))

EVERY_MARKET = {
    "round_seconds": RuleWording("Seconds for each round"),
    "on_silence": RuleWording(
        "If a bid is missing",
        choices=_one_of(
            withdraw="The seat withdraws", repeat="Its last bid is repeated", pause="The auction pauses"
        ),
    ),
    "time_limit": RuleWording("Seconds for the solver in each round"),
}

_CLOCK = {
    "products.demand": RuleWording("Lots that buyers want", unset="the named buyers' total", is_main=True),
    "products.start_price": RuleWording("Starting price", is_main=True),
    "products.reserve_price": RuleWording("Most that buyers pay", empty="the starting price", is_main=True),
    "decrement": RuleWording(
        "Fall in price each round", empty="1% of the way to the lowest price", is_main=True
    ),
    "decrement.min": RuleWording("Smallest fall in price", "When one lot too many is offered.", is_main=True),
    "decrement.max": RuleWording("Largest fall in price", is_main=True),
    "decrement.max_at": RuleWording(
        "Excess at which the fall is largest", "As a share of demand, such as 0.5."
    ),
    "disclose": RuleWording(
        "After each round, sellers see",
        choices=_one_of(prices="Only the prices", excess="The excess supply", supply="The total supply"),
        is_main=True,
    ),
    "publish": RuleWording(
        "Before the start, sellers are told",
        choices=(
            ([], "Nothing about the buyers"),
            (["demand"], "The demand"),
            (["reserve_price"], "The most that buyers pay"),
            (["demand", "reserve_price"], "The demand and the most paid"),
        ),
        is_main=True,
    ),
    "exit_prices": RuleWording(
        "Sellers may name an exit price",
        "The least at which they would sell what they withdraw.",
        is_main=True,
    ),
    "sealed_round": RuleWording(
        "Spare supply for a final sealed round",
        "A share of demand, such as 10%.",
        empty="no sealed round",
        is_main=True,
    ),
    "sealed_round.share": RuleWording(
        "Spare supply for the sealed round", "As a share of demand, such as 0.1."
    ),
    "sealed_round.lots": RuleWording("Spare lots for the sealed round"),
    "stop": RuleWording(
        "The clock stops when supply meets demand",
        choices=_one_of(total="Over all products together", each_product="In every product"),
    ),
    "excess": RuleWording(
        "If a product ends with too many lots",
        choices=_one_of(award="All are bought", ration="Each seller's are cut"),
    ),
    "excess_rounding": RuleWording("Excess supply is shown in steps of", "Lots, rounded up."),
    "price_floor": RuleWording("Lowest price"),
    "tick": RuleWording("Prices go in steps of"),
    "max_rounds": RuleWording("Most rounds"),
}

_POOL = {
    "pricing": RuleWording(
        "Sellers are paid",
        choices=_one_of(
            marginal="The cost of one more MWh",
            last_accepted="The dearest accepted offer",
            convex_hull="Convex hull prices",
            pay_as_bid="Each its own price (pay-as-bid)",
        ),
        is_main=True,
    ),
    "side_payment": RuleWording(
        "On top of that, a unit gets",
        choices=(
            (None, "What is usual with those prices"),
            *_one_of(
                none="Nothing",
                make_whole="Any shortfall from its offer",
                lost_opportunity="Any profit that it had to forgo",
            ),
        ),
        is_main=True,
    ),
    "days": RuleWording("Days to play", is_main=True),
    "value_of_lost_load": RuleWording("Most that fixed demand pays", "Per MWh.", is_main=True),
    "demand": RuleWording(
        "Demand in MW", "One number, or one for each period in turn.", is_series=True, is_main=True
    ),
    "demand.fixed": RuleWording(
        "Demand in MW", "One number, or one for each period in turn.", is_series=True
    ),
    "periods": RuleWording("Periods in a day"),
    "period_hours": RuleWording("Hours in a period"),
    "sequence": RuleWording(
        "Each day starts",
        choices=_one_of(repeated="As the first did", consecutive="Where the last one ended"),
    ),
    "look_ahead": RuleWording("Further periods that are scheduled", "They are not paid."),
    "count_start_ups": RuleWording("Start-up prices count in choosing the schedule"),
    "surplus_price": RuleWording("Price of energy that cannot be used", "Per MWh: 0 or less."),
    "reserve.quantity": RuleWording(
        "Reserve in MW", "One number, or one for each period in turn.", is_series=True
    ),
    "reserve.share": RuleWording("Reserve as a share of demand", "Such as 0.1."),
    "reserve.largest_unit": RuleWording("Reserve covers the largest running unit"),
    "reserve.shortage_price": RuleWording("Most that is paid for reserve", "Per MW and hour."),
    "network.limits": RuleWording("Lines have limits"),
    "network.losses": RuleWording("Lines lose power"),
    "gap": RuleWording("A schedule may miss the least cost by", "A share, such as 0.0001."),
}

_SEALED = {
    "pricing": RuleWording(
        "Sellers are paid",
        choices=_one_of(uniform="One price for all (uniform)", pay_as_bid="Each its own price (pay-as-bid)"),
        is_main=True,
    ),
    "days": RuleWording("Days to play", is_main=True),
    "price_floor": RuleWording("Lowest price allowed", is_main=True),
    "price_cap": RuleWording("Highest price allowed", is_main=True),
    "products.demand": RuleWording(
        "Demand in MW", "One number, or one for each day in turn.", is_series=True, is_main=True
    ),
    "demand.intercept": RuleWording("Price at which buyers want nothing"),
    "demand.slope": RuleWording("Fall in price for each MW sold"),
    "uniform_price": RuleWording(
        "A uniform price is",
        choices=_one_of(
            lowest="The lowest that clears",
            midpoint="The middle of those that clear",
            highest="The highest that clears",
        ),
    ),
    "all_or_nothing": RuleWording("An order is taken whole or not at all"),
    "ties": RuleWording(
        "Orders at the same price", choices=_one_of(pro_rata="Share by size", lot="Are taken by lot")
    ),
    "band": RuleWording("Widest gap from the mean offer", "A share, such as 0.5.", empty="no limit"),
    "two_sided": RuleWording("Seats may buy too", choices=((None, "Only if nobody else buys"), *YES_OR_NO)),
    "setting": RuleWording(
        "A day's markets are held",
        choices=_one_of(sequential="One after another", simultaneous="All at once"),
    ),
    "direction": RuleWording(
        "What is sold", choices=_one_of(up="Energy or upward reserve", down="Downward reserve")
    ),
    "price_per": RuleWording(
        "A price is for a MW over", choices=_one_of(hour="One hour", product="All its hours")
    ),
    "tick": RuleWording("Prices go in steps of"),
    "quantity_tick": RuleWording("Quantities go in steps of", "MW."),
}

BY_MARKET = {"clock": _CLOCK, "pool": _POOL, "sealed": _SEALED}
"""A rule is found by its key, after the key that holds it if there is one."""
