"""Random clock studies, played by random legal bidders who know only their announcements.

An auction follows from its number alone, so `random_auction(n)` repeats a failure. Set `CLOCK_EXAMPLES`
to try more of them.
"""

import os
import random
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from gridgavel_auctioneer.markets.clock.market import ClockMarket
from gridgavel_auctioneer.markets.clock.outcome import ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.settings import parse
from gridgavel_shared.solver import Solver

EXAMPLES = int(os.environ.get("CLOCK_EXAMPLES", "600"))
HIGHEST_START = 40
"""In ticks above the floor."""


def on_grid(ticks, tick):
    return float(ticks * Decimal(repr(tick)))


def random_product(draw, name, tick, floor, size):
    span = draw.choice([0, 3, 12, 12, 12, 20, 20, HIGHEST_START])
    product = {"id": name, "start_price": on_grid(floor + span, tick)}
    if draw.random() < 0.6:
        product["reserve_price"] = on_grid(floor + draw.randint(0, span + 2), tick)
    if draw.random() < 0.5:
        product["buyers"] = {f"buyer{i}": draw.randint(i == 0, size) for i in range(draw.randint(1, 4))}
    shape = draw.choices(["flat", "sloped", "none", "the buyers'"], [5, 4, 1, "buyers" in product])[0]
    if shape == "sloped":
        prices = sorted(draw.sample(range(floor - 1, floor + span + 3), draw.randint(1, 4)))
        lots = sorted((draw.randint(0, 2 * size) for _ in prices), reverse=True)
        steps = [[on_grid(price, tick), n] for price, n in zip(prices, lots, strict=True)]
        product["demand"] = draw.sample(steps, len(steps))
    elif shape != "the buyers'":
        product["demand"] = draw.randint(1, size) if shape == "flat" else 0
    return product


def random_study(draw):
    """The `market` of a study, and each seat's eligibility."""
    tick = draw.choice([1, 0.01, 0.1, 0.25, 0.07, 3, 0.000013])
    floor = draw.choice([0, 0, 7, 5000, -5, -60])
    size = draw.choice([2, 6, 20, 20, 1000])
    least = draw.randint(1, 4)
    most = least + draw.randint(0, 9)
    sloped_step = {"min": on_grid(least, tick), "max": on_grid(most, tick)}
    market = {
        "kind": "clock",
        "products": [random_product(draw, f"p{i}", tick, floor, size) for i in range(draw.randint(1, 4))],
        "tick": tick,
        "price_floor": on_grid(floor, tick),
        "decrement": draw.choice(
            [None, on_grid(least, tick), sloped_step, sloped_step | {"max_at": draw.choice([0.05, 0.3, 2.5])}]
        ),
        "stop": draw.choice(["total", "total", "each_product"]),
        "excess": draw.choice(["award", "award", "ration"]),
        "exit_prices": draw.random() < 0.6,
        "sealed_round": draw.choice(["off", "off", "off", "off", "10%", 0.35, 0, {"lots": 2}]),
        "disclose": draw.choice(["prices", "excess", "supply"]),
        "excess_rounding": draw.choice([1, 3, 10]),
        "publish": draw.choice([[], [], ["demand"], ["reserve_price"], ["demand", "reserve_price"]]),
        "on_silence": draw.choice(["withdraw", "repeat", "pause"]),
        "max_rounds": draw.choice([1000, 1000, 1000, draw.randint(1, 10)]),
    }
    lots = [0, size, size, draw.randint(1, size), draw.randint(1, 3 * size), draw.randint(1, 3 * size)]
    return market, {f"seat{i}": draw.choice(lots) for i in range(draw.choice([1, 2, 3, 4, 5, 5, 6, 7]))}


def random_price(draw, low, high, tick):
    """Often an end of the range, so that seats tie."""
    low, high = round(low / tick), round(high / tick)
    return on_grid(draw.choice([low, high, draw.randint(low, high)]), tick)


def random_bid(draw, view, restlessness):
    """A legal bid, or None for silence."""
    if draw.random() < restlessness / 6:
        return None
    lots = {product.id: product.previous_lots for product in view.products}
    if view.phase == "sealed":
        offers = {
            product.id: random_price(draw, view.price_floor, product.price_cap, view.tick)
            for product in view.products
            if (product.previous_lots or product.kept) and draw.random() < 0.8
        }
        return ClockBid(lots=lots, offer_prices=offers)

    for product in view.products:
        if draw.random() < restlessness:
            lots[product.id] = draw.randint(product.restricted_lots, product.previous_lots)
    for _ in range(3):
        if view.products[0].previous_price is None or draw.random() < 0.25:
            spare = view.eligibility - sum(lots.values())
            lots[draw.choice(list(lots))] += draw.choice([spare, draw.randint(0, spare)])
    exits = {
        product.id: random_price(draw, product.price, product.previous_price, view.tick)
        for product in view.products
        if view.takes_exit_prices and lots[product.id] < product.previous_lots and draw.random() < 0.8
    }
    return ClockBid(lots=lots, exit_prices=exits)


@dataclass
class Auction:
    number: int
    study: dict
    market: ClockMarket
    states: list = field(default_factory=list)
    """Before each round."""
    views: list = field(default_factory=list)
    """Each round's announcements, by seat."""
    rounds: list = field(default_factory=list)
    result: ClockResult | None = None

    def __repr__(self):
        return f"random_auction({self.number})"

    @property
    def rules(self):
        return self.market.rules

    @property
    def clock_rounds(self):
        return [closed for closed in self.rounds if closed.outcome.phase == "clock"]


def clock_market(study, eligibility, seed):
    seats = {seat: ClockTerms(eligibility=lots) for seat, lots in eligibility.items()}
    return ClockMarket(parse(ClockRules, study), seats, seed)


def play(number, study, eligibility):
    market = clock_market(study, eligibility, seed=number)
    auction, state = Auction(number, study, market), market.open()
    moods = random.Random(number)
    calm = moods.choice([0.02, 0.1, 0.3])
    while market.result(state) is None and len(auction.rounds) <= market.rules.max_rounds:
        views = {seat: market.announce(state, seat) for seat in market.active_seats(state)}
        restlessness = 0.9 if moods.random() < 2 * calm else calm  # seats often leave together
        bids = {}
        for seat, view in views.items():
            draw = random.Random(f"{number} {len(auction.rounds)} {seat}")
            bids[seat] = random_bid(draw, view, restlessness) or market.default_bid(state, seat)
            market.validate(state, seat, bids[seat])
        closed = ClosedRound(bids, market.close(state, bids, Solver()))
        auction.states.append(state)
        auction.views.append(views)
        auction.rounds.append(closed)
        state = market.advance(state, closed)
    auction.result = market.result(state)
    return auction


def random_auction(number):
    return play(number, *random_study(random.Random(f"study {number}")))


@cache
def random_auctions():
    return [random_auction(number) for number in range(EXAMPLES)]


def features(auction):
    """The corners of the rules that an auction reached."""
    rules, result = auction.rules, auction.result
    history = list(zip(*(closed.outcome.products for closed in auction.clock_rounds), strict=True))
    kept = [[sum(lot.lots for lot in outcome.kept) for outcome in product] for product in history]
    last = auction.rounds[-1].outcome
    bids = [(view, closed.bids[seat]) for _, closed, seat, view in turns(auction)]
    changes = [[bid.lots[p.id] - p.previous_lots for p in view.products] for view, bid in bids]
    reached = {
        result.status: True,
        "cut": any(product.cut_to is not None for product in last.products),
        "cut to nothing": any(product.cut_to == 0 for product in last.products),
        "second cut": any(len({outcome.cut_to for outcome in product} - {None}) > 1 for product in history),
        "kept": any(map(any, kept)),
        "several kept": any(len(outcome.kept) > 1 for product in history for outcome in product),
        "released": any(lots != sorted(lots) for lots in kept),
        "moved and withdrawn": any(max(change) > 0 > sum(change) for change in changes),
        "closes above the clock": any(
            a.closing_price > b.price for a, b in zip(result.products, last.products, strict=True)
        ),
        "sealed": last.phase == "sealed",
        "sealed with kept lots": last.phase == "sealed" and any(product.kept for product in last.products),
        "oversupply awarded": last.phase == "clock" and any(p.quantity > p.demand for p in result.products),
        "rationed": last.phase == "clock" and any(0 < p.quantity < p.supply for p in result.products),
        "negative price": any(award.price < 0 for award in result.awards),
        "no supply": any(product.supply == 0 for product in result.products),
        "no demand": any(product.demand == 0 for product in rules.products),
        "sloped demand": any(len({o.demand for o in product if o.cut_to is None}) > 1 for product in history),
        "contracts": bool(result.contracts),
    }
    return {name for name, found in reached.items() if found}


def turns(auction):
    """Each announcement, with the state that it came from and the round that it led to."""
    for state, closed, views in zip(auction.states, auction.rounds, auction.views, strict=True):
        for seat, view in views.items():
            yield state, closed, seat, view
