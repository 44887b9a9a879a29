"""The clock in plain words."""

from gridgavel.markets.plain.wording import MarketWording, RuleWording, one_of

_RULES = {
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
        choices=one_of(prices="Only the prices", excess="The excess supply", supply="The total supply"),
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
        choices=one_of(total="Over all products together", each_product="In every product"),
    ),
    "excess": RuleWording(
        "If a product ends with too many lots",
        choices=one_of(award="All are bought", ration="Each seller's are cut"),
    ),
    "excess_rounding": RuleWording("Excess supply is shown in steps of", "Lots, rounded up."),
    "price_floor": RuleWording("Lowest price"),
    "tick": RuleWording("Prices go in steps of"),
    "max_rounds": RuleWording("Most rounds"),
}

WORDING = MarketWording(
    name="Descending clock",
    phrase="the clock",
    pitch="The price falls round by round. Sellers decide how much they still offer, and when to leave.",
    rules=_RULES,
)
