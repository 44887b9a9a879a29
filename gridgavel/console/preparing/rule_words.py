"""Each market's rules in plain words, for the set-up form, which shows them in this order."""

from dataclasses import dataclass

from pydantic import JsonValue


@dataclass(frozen=True)
class Words:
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
    "round_seconds": Words("Seconds for each round"),
    "on_silence": Words(
        "If a bid is missing",
        choices=_one_of(
            withdraw="The seat withdraws", repeat="Its last bid is repeated", pause="The auction pauses"
        ),
    ),
    "time_limit": Words("Seconds for the solver in each round"),
}

_CLOCK = {
    "products.demand": Words("Lots that buyers want", unset="the named buyers' total", is_main=True),
    "products.start_price": Words("Starting price", is_main=True),
    "products.reserve_price": Words("Most that buyers pay", empty="the starting price", is_main=True),
    "decrement": Words("Fall in price each round", empty="1% of the way to the lowest price", is_main=True),
    "decrement.min": Words("Smallest fall in price", "When one lot too many is offered.", is_main=True),
    "decrement.max": Words("Largest fall in price", is_main=True),
    "decrement.max_at": Words("Excess at which the fall is largest", "As a share of demand, such as 0.5."),
    "disclose": Words(
        "After each round, sellers see",
        choices=_one_of(prices="Only the prices", excess="The excess supply", supply="The total supply"),
        is_main=True,
    ),
    "publish": Words(
        "Before the start, sellers are told",
        choices=(
            ([], "Nothing about the buyers"),
            (["demand"], "The demand"),
            (["reserve_price"], "The most that buyers pay"),
            (["demand", "reserve_price"], "The demand and the most paid"),
        ),
        is_main=True,
    ),
    "exit_prices": Words(
        "Sellers may name an exit price",
        "The least at which they would sell what they withdraw.",
        is_main=True,
    ),
    "sealed_round": Words(
        "Spare supply for a final sealed round",
        "A share of demand, such as 10%.",
        empty="no sealed round",
        is_main=True,
    ),
    "sealed_round.share": Words("Spare supply for the sealed round", "As a share of demand, such as 0.1."),
    "sealed_round.lots": Words("Spare lots for the sealed round"),
    "stop": Words(
        "The clock stops when supply meets demand",
        choices=_one_of(total="Over all products together", each_product="In every product"),
    ),
    "excess": Words(
        "If a product ends with too many lots",
        choices=_one_of(award="All are bought", ration="Each seller's are cut"),
    ),
    "excess_rounding": Words("Excess supply is shown in steps of", "Lots, rounded up."),
    "price_floor": Words("Lowest price"),
    "tick": Words("Prices go in steps of"),
    "max_rounds": Words("Most rounds"),
}

_POOL = {
    "pricing": Words(
        "Sellers are paid",
        choices=_one_of(
            marginal="The cost of one more MWh",
            last_accepted="The dearest accepted offer",
            convex_hull="Convex hull prices",
            pay_as_bid="Each its own price (pay-as-bid)",
        ),
        is_main=True,
    ),
    "side_payment": Words(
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
    "days": Words("Days to play", is_main=True),
    "value_of_lost_load": Words("Most that fixed demand pays", "Per MWh.", is_main=True),
    "demand": Words(
        "Demand in MW", "One number, or one for each period in turn.", is_series=True, is_main=True
    ),
    "demand.fixed": Words("Demand in MW", "One number, or one for each period in turn.", is_series=True),
    "periods": Words("Periods in a day"),
    "period_hours": Words("Hours in a period"),
    "sequence": Words(
        "Each day starts",
        choices=_one_of(repeated="As the first did", consecutive="Where the last one ended"),
    ),
    "look_ahead": Words("Further periods that are scheduled", "They are not paid."),
    "count_start_ups": Words("Start-up prices count in choosing the schedule"),
    "surplus_price": Words("Price of energy that cannot be used", "Per MWh: 0 or less."),
    "reserve.quantity": Words("Reserve in MW", "One number, or one for each period in turn.", is_series=True),
    "reserve.share": Words("Reserve as a share of demand", "Such as 0.1."),
    "reserve.largest_unit": Words("Reserve covers the largest running unit"),
    "reserve.shortage_price": Words("Most that is paid for reserve", "Per MW and hour."),
    "network.limits": Words("Lines have limits"),
    "network.losses": Words("Lines lose power"),
    "gap": Words("A schedule may miss the least cost by", "A share, such as 0.0001."),
}

_SEALED = {
    "pricing": Words(
        "Sellers are paid",
        choices=_one_of(uniform="One price for all (uniform)", pay_as_bid="Each its own price (pay-as-bid)"),
        is_main=True,
    ),
    "days": Words("Days to play", is_main=True),
    "price_floor": Words("Lowest price allowed", is_main=True),
    "price_cap": Words("Highest price allowed", is_main=True),
    "products.demand": Words(
        "Demand in MW", "One number, or one for each day in turn.", is_series=True, is_main=True
    ),
    "demand.intercept": Words("Price at which buyers want nothing"),
    "demand.slope": Words("Fall in price for each MW sold"),
    "uniform_price": Words(
        "A uniform price is",
        choices=_one_of(
            lowest="The lowest that clears",
            midpoint="The middle of those that clear",
            highest="The highest that clears",
        ),
    ),
    "all_or_nothing": Words("An order is taken whole or not at all"),
    "ties": Words(
        "Orders at the same price", choices=_one_of(pro_rata="Share by size", lot="Are taken by lot")
    ),
    "band": Words("Widest gap from the mean offer", "A share, such as 0.5.", empty="no limit"),
    "two_sided": Words("Seats may buy too", choices=((None, "Only if nobody else buys"), *YES_OR_NO)),
    "setting": Words(
        "A day's markets are held",
        choices=_one_of(sequential="One after another", simultaneous="All at once"),
    ),
    "direction": Words(
        "What is sold", choices=_one_of(up="Energy or upward reserve", down="Downward reserve")
    ),
    "price_per": Words("A price is for a MW over", choices=_one_of(hour="One hour", product="All its hours")),
    "tick": Words("Prices go in steps of"),
    "quantity_tick": Words("Quantities go in steps of", "MW."),
}

BY_MARKET = {"clock": _CLOCK, "pool": _POOL, "sealed": _SEALED}
"""A rule is found by its key, after the key that holds it if there is one."""
