"""The pool in plain words."""

from gridgavel.markets.plain.wording import MarketWording, RuleWording, one_of

_RULES = {
    "pricing": RuleWording(
        "Sellers are paid",
        choices=one_of(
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
            *one_of(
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
        choices=one_of(repeated="As the first did", consecutive="Where the last one ended"),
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

WORDING = MarketWording(
    name="Day-ahead pool",
    phrase="the pool",
    pitch="Generators offer their units for the day. The cheapest schedule runs, and sets the prices.",
    rules=_RULES,
)
