"""Small random pools with every feature. GRIDGAVEL_RANDOM_POOLS sets how many each test tries."""

import os
import random
from dataclasses import dataclass

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import parse
from tests.auctioneer.pool.played import open_pool, play

COUNT = int(os.environ.get("GRIDGAVEL_RANDOM_POOLS", "12"))


@dataclass
class Pool:
    rules: dict
    seats: dict
    bids: dict

    def play(self, days=1, seed=0, **rules):
        """Caps are for the first day, since only its state is known."""
        later = {seat: bid | {"energy_caps": []} for seat, bid in self.bids.items()}
        return play(self.rules | rules, self.seats, self.bids, *[later] * (days - 1), seed=seed)


def random_pool(seed, losses=False):
    draw = random.Random(seed)
    count, periods = draw.choice([(2, 3), (2, 4), (2, 4), (3, 3), (3, 3), (3, 4), (4, 3)])
    rules = {"periods": periods, "period_hours": draw.choice([1, 1, 0.5, 2])}
    rules |= {
        "value_of_lost_load": draw.choice([150, 1000, 10_000]),
        "surplus_price": draw.choice([0, -40, -1000]),
    }
    rules["count_start_ups"] = draw.random() < 0.9
    nodes = ["a", "b", "c", "d"][: draw.randint(2, 4)] if losses or draw.random() < 0.35 else ["a"]
    if len(nodes) > 1:
        rules["network"] = _network(draw, nodes, losses)

    units = [_unit(draw, f"g{number}", draw.choice(nodes)) for number in range(count)]
    offers = [_offer(draw, unit, periods) for unit in units]
    if draw.random() < 0.25:  # twins, which a solver may group
        units[1], offers[1] = units[0] | {"id": "g1"}, offers[0]
    size = sum(unit["max_output"] for unit in units)
    rules["demand"] = _demand(draw, nodes, size, periods)
    for line in rules["network"]["lines"] if losses else ():
        if "phase_shift" in line:  # it drives a flow round its loop, whose losses something must supply
            rules["demand"].append({"id": f"roofs at {line['id']}", "node": line["from_node"], "fixed": -1})
    if draw.random() < 0.5:
        rules["reserve"] = _reserve(draw, periods)

    seats, bids = {}, {}
    for unit, offer in zip(units, offers, strict=True):
        seat = draw.choice(["north", "south", "west"])
        seats.setdefault(seat, {"units": []})["units"].append(unit)
        bids.setdefault(seat, {"units": {}})["units"][unit["id"]] = offer
    if draw.random() < 0.3:
        seat = draw.choice([*seats, "works"])
        seats.setdefault(seat, {})["loads"] = [{"id": "smelter", "node": draw.choice(nodes)}]
        bids.setdefault(seat, {})["loads"] = {"smelter": _wants(draw, periods)}
    pool = Pool(rules, seats, bids)
    if draw.random() < 0.3:
        _add_cap(draw, pool, draw.choice(list(seats)))
    return pool


def _maybe(draw, chance, **options):
    return {key: value for key, value in options.items() if draw.random() < chance}


def _unit(draw, name, node):
    high = draw.choice([40, 60, 80, 100])
    low = draw.choice([0, 0, 10, 10, 20, 30, 30, 40, high, -20])
    unit = {"id": name, "node": node, "min_output": low, "max_output": high, "must_run": draw.random() < 0.12}
    unit |= _maybe(draw, 0.45, ramp_up=draw.choice([0, 10, 20, 35]), ramp_down=draw.choice([0, 10, 20, 35]))
    unit |= _maybe(
        draw, 0.3, start_up_ramp=low + draw.choice([0, 15, 60]), shut_down_ramp=low + draw.choice([0, 25])
    )
    unit |= _maybe(
        draw, 0.6, min_up_hours=draw.choice([1, 1.5, 2, 3, 9]), min_down_hours=draw.choice([1, 2, 2.5, 9])
    )
    unit |= _maybe(draw, 0.4, reserve_capability=draw.choice([0, 5, 20]))
    if draw.random() < 0.8:
        unit["initial"] = {"on": draw.random() < 0.6, "hours": draw.choice([0.5, 1, 2, 5])}
        if unit["initial"]["on"]:
            unit["initial"] |= _maybe(draw, 0.8, output=draw.randint(low, high))
    return unit


def _offer(draw, unit, periods):
    low, high = unit["min_output"], unit["max_output"]

    def blocks():
        span = high - min(low, 0)
        edges = [0, *sorted(draw.sample(range(5, span, 5), draw.randint(0, 2))), span]
        prices = sorted(draw.randint(-10, 90) for _ in edges[1:])
        return [[edges[at + 1] - edges[at], price] for at, price in enumerate(prices)]

    offer = (
        {"blocks": blocks()}
        if draw.random() < 0.7
        else {"blocks_by_period": [blocks() for _ in range(periods)]}
    )
    hot, extra = draw.randint(0, 400), draw.randint(0, 900)
    steps = [[draw.choice([0, 1]), hot], [2, hot + extra // 2], [draw.choice([3, 6]), hot + extra]]
    start_up = draw.choice([hot, steps, {"hot": hot, "cold": hot + extra, "hours": draw.choice([1, 4])}])
    offer |= _maybe(draw, 0.7, no_load_price=draw.randint(-20, 300), start_up_price=start_up)
    offer |= _maybe(draw, 0.6, reserve_price=draw.randint(0, 15))
    availability = [draw.choice([high, high, high, 0, high // 2, high - 15]) for _ in range(periods)]
    minimum = [low + draw.choice([0, 0, 10, 35]) for _ in range(periods)]
    return offer | _maybe(draw, 0.3, availability=availability, min_output=minimum)


def _wants(draw, periods):
    def blocks():
        return [[draw.randint(5, 30), draw.randint(0, 160)] for _ in range(draw.randint(0, 3))]

    return (
        {"blocks": blocks()}
        if draw.random() < 0.5
        else {"blocks_by_period": [blocks() for _ in range(periods)]}
    )


def _demand(draw, nodes, size, periods):
    count = draw.randint(1, 3)
    return [
        {"id": f"d{number}", "node": draw.choice(nodes)}
        | {"fixed": [round(size / count * draw.uniform(-0.1, 0.9)) for _ in range(periods)]}
        | (_wants(draw, periods) if draw.random() < 0.4 else {})
        for number in range(count)
    ]


def _reserve(draw, periods):
    quantity = draw.choice([15, [draw.randint(0, 40) for _ in range(periods)]])
    forms = draw.sample(
        [("quantity", quantity), ("share", 0.15), ("largest_unit", True)], draw.choice([1, 1, 2])
    )
    return dict(forms) | {"shortage_price": draw.choice([12, 100, 1000])}


def _network(draw, nodes, losses):
    """It may have parallel lines, loops and islands."""
    lines = []
    for number in range(draw.randint(len(nodes) - 1, len(nodes) + 1)):
        start, end = draw.sample(nodes, 2)
        line = {
            "id": f"l{number}",
            "from_node": start,
            "to_node": end,
            "reactance": draw.choice([0.1, 0.2, 0.35]),
        }
        line |= _maybe(draw, 0.6, limit=draw.choice([15, 30, 50])) | _maybe(draw, 0.15, phase_shift=0.5)
        lines.append(line | {"resistance": draw.choice([0, 0.01, 0.04])})
    return {"nodes": nodes, "lines": lines, "limits": draw.random() < 0.9, "losses": losses}


def _add_cap(draw, pool, seat):
    """Often the tightest that is legal."""
    market = open_pool(pool.rules, pool.seats)
    first, last = sorted(draw.choices(range(1, pool.rules["periods"] + 1), k=2))
    for energy in range(draw.choice([0, 0, 40, 100]), 10_000, 10):
        pool.bids[seat]["energy_caps"] = [{"first": first, "last": last, "energy": energy}]
        try:
            return market.validate(market.open(), seat, parse(PoolBid, pool.bids[seat]))
        except IllegalBid:
            continue
    raise AssertionError("no cap is legal")
