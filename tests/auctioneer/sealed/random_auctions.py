"""Random sealed-bid studies, played by random legal bidders who know only their announcements.

An auction follows from its number alone. Set `SEALED_EXAMPLES` to try more of them.
"""

import os
import random
from decimal import Decimal
from functools import cache

from tests.auctioneer.sealed.played import Auction, buy, sell

EXAMPLES = int(os.environ.get("SEALED_EXAMPLES", "60"))


def on_grid(ticks, tick):
    return float(ticks * Decimal(repr(tick)))


def random_method(draw):
    return {
        "pricing": draw.choice(["uniform", "uniform", "pay_as_bid"]),
        "uniform_price": draw.choice(["lowest", "midpoint", "highest"]),
        "all_or_nothing": draw.random() < 0.25,
        "band": draw.choice([None, None, 0, 0.3, 1.5]),
        "ties": draw.choice(["pro_rata", "lot"]),
    }


def random_counterpart(draw, market, tick, step, size):
    """Prices lie within about twenty ticks of zero."""
    kinds = ["fixed", "daily", *(["seats"] * 3 if market["two_sided"] else ["line", "merit_order"])]
    kinds += ["lognormal", "empirical"] if market["pricing"] == "uniform" else []
    normal = {"weight": 1, "mean": draw.uniform(-12, 15) * tick, "sd": 4 * tick}
    volume = draw.uniform(1, 2 * size) * step if draw.random() < 0.3 else on_grid(size, step)
    rivals = {"lowest": [normal], "spread": 3 * tick, "volume": volume}
    slope = draw.choice([0.3, 7, 10, 50]) * tick / step / size
    return {
        "seats": {},
        "fixed": {"demand": on_grid(draw.randint(0, 2 * size), step)},
        "daily": {"demand": [on_grid(draw.randint(0, 2 * size), step) for _ in range(2)]},
        "line": {"demand": {"intercept": on_grid(draw.randint(-50, 250), tick) / 10, "slope": slope}},
        "merit_order": {"background": rivals | {"min_volume": draw.choice([0, volume / 3])}},
        "lognormal": {"background": {"mean": 5 * tick, "sd": 9 * tick, "shift": -15 * tick}},
        "empirical": {"background": {"quantiles": [-12 * tick, 2.5 * tick, 2.5 * tick, 25 * tick]}},
    }[draw.choice(kinds)]


def random_study(draw, size):
    tick, step = draw.choice([1, 0.01, 0.1, 0.25, 0.07]), draw.choice([1, 0.001, 0.1, 0.3])
    markets = []
    for name in "abc"[: draw.randint(1, 3)]:
        market = random_method(draw) | {
            "id": name,
            "two_sided": draw.random() < 0.5,
            "direction": draw.choice(["up", "up", "down"]),
            "price_per": draw.choice(["hour", "product"]),
        }
        market["products"] = [
            {"id": f"{name}{at}", "hours": draw.choice([None, 2, "1-3", [1, 3]])}
            | random_counterpart(draw, market, tick, step, size)
            for at in range(draw.randint(1, 2))
        ]
        markets.append(market)
    markets[0]["products"][0]["hours"] = draw.choice([3, "1-3"])
    return {
        "markets": markets,
        "setting": draw.choice(["sequential", "sequential", "simultaneous"]),
        "days": draw.randint(1, 3),
        "tick": tick,
        "quantity_tick": step,
        "price_floor": on_grid(-8, tick),
        "price_cap": on_grid(draw.choice([12, 20]), tick),
        "on_silence": draw.choice(["withdraw", "repeat"]),
    }


def random_orders(draw, news, view, size):
    step = news.quantity_tick
    left = {key: [round(mw / step) for mw in hours] for key, hours in view.capacity_left.items()}
    listed = [(each, product) for each in news.markets if each.status == "open" for product in each.products]
    orders = []
    for market, product in draw.choices(listed, k=draw.randint(0, 2 * len(listed))):
        ticks = draw.choice([draw.randint(-8, 12), 4, 4, 7, 12])
        price, quantity = on_grid(ticks, news.tick), draw.randint(0, size)
        is_buy = market.takes_buy_orders and draw.random() < 0.5
        if not is_buy and (by_hour := left.get(market.direction)):
            quantity = min(quantity, *(by_hour[hour - 1] for hour in product.hours))
            for hour in product.hours:
                by_hour[hour - 1] -= quantity
        orders.append((buy if is_buy else sell)(on_grid(quantity, step), price, product.id))
    return orders


@cache
def random_auction(number):
    draw = random.Random(number)
    size = draw.choice([4, 10, 1000])
    study = random_study(draw, size)

    def capacity():
        hourly = [on_grid(draw.randint(0, 2 * size), study["quantity_tick"]) for _ in range(6)]
        return draw.choice([None, hourly[0], hourly[:3], hourly])

    seats = {
        f"s{i}": {"capacity": capacity(), "down_capacity": capacity()} for i in range(draw.randint(1, 5))
    }
    auction = Auction(seats, number, **study)
    while auction.result is None:
        news = auction.market.announce_to_all(auction.state)
        awake = [seat for seat in seats if draw.random() < 0.9]
        auction.play(**{seat: random_orders(draw, news, auction.view(seat), size) for seat in awake})
    return auction
