"""Random days that are cleared once and priced many times."""

from dataclasses import replace
from functools import cache

from gridgavel_auctioneer.markets.pool.clearing import schedule_day
from gridgavel_auctioneer.markets.pool.day import assemble
from gridgavel_shared.protocol.pool import PoolBid
from gridgavel_shared.settings import parse
from gridgavel_shared.solver import Solver
from tests.auctioneer.pool.played import open_pool
from tests.auctioneer.pool.random_pools import random_pool


def cleared(rules, seats, bids):
    market = open_pool({"pricing": "convex_hull"} | rules, seats)
    bids = {seat: parse(PoolBid, bid) for seat, bid in bids.items()}
    day = assemble(market.rules, market.seats, bids, {}, 1, 0)
    return day, schedule_day(day, Solver())


@cache
def random_day(seed):
    """Every third has losses."""
    pool = random_pool(seed, losses=seed % 3 == 0)
    return cleared(pool.rules, pool.seats, pool.bids)


def under(day, **rules):
    return replace(day, rules=day.rules.model_copy(update=rules))
