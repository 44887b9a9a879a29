"""ASSUME on our books, in its own environment: `assume_peer.py book|days FILE`. Imports are not timed."""

import json
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

from assume import World
from assume.common.fast_pandas import FastIndex
from assume.common.forecaster import DemandForecaster, PowerplantForecaster
from assume.common.market_objects import MarketConfig, MarketProduct
from assume.markets.clearing_algorithms.simple import PayAsClearRole
from dateutil import rrule

START, HOUR = datetime(2024, 1, 1), timedelta(hours=1)


def day_ahead(days: int) -> MarketConfig:
    return MarketConfig(
        market_id="spot",
        opening_hours=rrule.rrule(
            rrule.DAILY, dtstart=START, until=START + (24 * days + 24) * HOUR, cache=True
        ),
        opening_duration=HOUR,
        market_mechanism="pay_as_clear",
        market_products=[MarketProduct(HOUR, 24, 24 * HOUR)],
        maximum_bid_volume=1e9,
    )


def book(orders: list[list[float]]) -> dict:
    """Each order is a price and a volume, which is negative for a purchase."""
    product = {"start_time": START, "end_time": START + HOUR, "only_hours": None}
    listed = [{**product, "price": price, "volume": volume} for price, volume in orders]
    role, began = PayAsClearRole(day_ahead(1)), time.process_time()
    meta = role.clear(listed, [tuple(product.values())])[2][0]
    return {"cpu": time.process_time() - began, "volume": meta["supply_volume"]}


def days(study: dict) -> dict:
    """The first day only holds the first auction. Nothing is written to a database or a file."""
    count, prices = len(study["demand"]) // 24, []
    end, cpu, wall = START + (24 * count + 24) * HOUR, time.process_time(), time.perf_counter()
    clear = PayAsClearRole.clear

    def recording(role, orders, products):
        cleared = clear(role, orders, products)
        prices.extend(meta["max_price"] for meta in cleared[2])
        return cleared

    PayAsClearRole.clear = recording
    world, index = World(log_level="ERROR"), FastIndex(START, end + 24 * HOUR, freq="h")
    world.setup(start=START, end=end, simulation_id="days", save_frequency_hours=None)
    world.add_market_operator("operator")
    world.add_market("operator", day_ahead(count))
    demand = [0.0] * 24 + [-mw for mw in study["demand"]] + [0.0] * 25
    world.add_unit_operator("buyers")
    buyer = {"min_power": 0, "max_power": -1e9, "technology": "demand"}
    buyer["bidding_strategies"] = {"spot": "demand_energy_naive"}
    world.add_unit("demand", "demand", "buyers", buyer, DemandForecaster(index, demand=demand))
    for number, (capacity, cost) in enumerate(study["sellers"]):
        world.add_unit_operator(name := f"seller{number}")
        plant = {"max_power": capacity, "additional_cost": cost, "technology": "plant"}
        plant["bidding_strategies"] = {"spot": "powerplant_energy_naive"}
        world.add_unit(f"plant{number}", "power_plant", name, plant, PowerplantForecaster(index))
    world.run()
    return {"cpu": time.process_time() - cpu, "wall": time.perf_counter() - wall, "prices": prices}


print("\n" + json.dumps({"book": book, "days": days}[sys.argv[1]](json.loads(Path(sys.argv[2]).read_text()))))
