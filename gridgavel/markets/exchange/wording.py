"""The exchange in plain words."""

from gridgavel.markets.plain.wording import MarketWording, RuleWording

_BY_PERIOD = "One number, or one for each period in turn."

_RULES = {
    "days": RuleWording("Days to play", is_main=True),
    "zones.demand": RuleWording("Demand in MW", _BY_PERIOD, is_series=True, is_main=True),
    "demand.intercept": RuleWording(
        "Price at which buyers want nothing", _BY_PERIOD, is_series=True, is_main=True
    ),
    "demand.slope": RuleWording("Fall in price for each MW sold", is_main=True),
    "borders.capacity": RuleWording("Most that may flow, in MW", _BY_PERIOD, is_series=True, is_main=True),
    "price_cap": RuleWording("Highest price allowed", "Fixed demand pays up to this.", is_main=True),
    "price_floor": RuleWording("Lowest price allowed"),
    "publish_curves": RuleWording(
        "After each day, everyone sees the summed orders", "Prices and flows are always shown."
    ),
    "zones.net_import": RuleWording(
        "MW that come in from outside", "A negative number goes out.", is_series=True
    ),
    "periods": RuleWording("Periods in a day"),
    "period_minutes": RuleWording(
        "A period lasts", choices=((60, "An hour"), (30, "Half an hour"), (15, "A quarter of an hour"))
    ),
    "start": RuleWording("First day of delivery", "Such as 2025-06-21."),
    "timezone": RuleWording("Time zone", "Of days with a date, such as Europe/Madrid."),
}

WORDING = MarketWording(
    name="Day-ahead exchange",
    phrase="the exchange",
    pitch="Zones trade across borders. They share one price until a border is full.",
    rules=_RULES,
    items={"zones": "Zone “{id}”", "borders": "Border from “{from_zone}” to “{to_zone}”"},
)
