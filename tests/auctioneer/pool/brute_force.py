"""The least cost of a lossless day, over every commitment, from the manual's rules and the data as written.

A commitment's dispatch is one linear program. It is skipped only where the commitment's periods, each
dispatched alone with no ramps or caps, already cost no less than the best day found.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import milp

INF = math.inf


class Program:
    def __init__(self):
        self.columns, self.rows, self.constant = [], [], 0

    def column(self, price, low, high):
        self.columns.append((price, low, high))
        return len(self.columns) - 1

    def row(self, low, terms, high):
        self.rows.append((low, terms, high))

    def least(self):
        matrix = np.zeros((len(self.rows), len(self.columns)))
        for at, (_, terms, _) in enumerate(self.rows):
            for column, weight in terms:
                matrix[at, column] += weight
        prices, low, high = zip(*self.columns, strict=True)
        limits = (matrix, [row[0] for row in self.rows], [row[2] for row in self.rows])
        solved = milp(prices, bounds=(low, high), constraints=[limits], options={"presolve": False})
        assert solved.status in (0, 2), solved.message  # optimal, or infeasible
        return solved.fun + self.constant if solved.status == 0 else INF


def at(series, period):
    return series[period] if isinstance(series, list) else series


def blocks(priced, period):
    return priced["blocks_by_period"][period] if "blocks_by_period" in priced else priced.get("blocks", [])


class Generator:
    def __init__(self, seat, unit, offer, periods, hours):
        self.seat, self.unit, self.offer, self.hours = seat, unit, offer, hours
        self.low = [at(offer.get("min_output", unit["min_output"]), t) for t in range(periods)]
        self.high = [at(offer.get("availability", unit["max_output"]), t) for t in range(periods)]
        self.available = [high != 0 and high >= low for low, high in zip(self.low, self.high, strict=True)]
        self.initial = {"on": False, "hours": 10_000, "output": unit["min_output"]} | unit.get("initial", {})

    def commitments(self):
        """Each that keeps the minimum times and must-run, with its start-up prices."""
        for pattern in product([False, True], repeat=len(self.low)):
            was_on, held, paid = self.initial["on"], self.initial["hours"], 0
            for on, available in zip(pattern, self.available, strict=True):
                may_be_on = available and (was_on or held >= self.unit.get("min_down_hours", 0))
                is_bound = self.unit["must_run"] or (was_on and held < self.unit.get("min_up_hours", 0))
                if (on and not may_be_on) or (not on and may_be_on and is_bound):
                    break
                paid += self.start_up_price(held) if on and not was_on else 0
                was_on, held = on, self.hours + (held if on == was_on else 0)
            else:
                yield pattern, paid

    def start_up_price(self, hours_off):
        price = self.offer.get("start_up_price", 0)
        if isinstance(price, dict):
            return price["hot"] + (price["cold"] - price["hot"]) * (1 - math.exp(-hours_off / price["hours"]))
        if isinstance(price, list):
            return [price[0][1], *(step for hours, step in price if hours <= hours_off)][-1]
        return price

    def run(self, lp, t):
        """The columns of its output and reserve in a period in which it is on."""
        output = lp.column(0, self.low[t], INF)
        capability = self.unit.get("reserve_capability", INF)
        reserve = lp.column(self.hours * self.offer.get("reserve_price", 0), 0, capability)
        taken = [(lp.column(self.hours * price, 0, width), -1) for width, price in blocks(self.offer, t)]
        foot = min(0, self.unit["min_output"])
        lp.row(foot, [(output, 1), *taken], foot)
        lp.row(-INF, [(output, 1), (reserve, 1)], self.high[t])
        lp.constant += self.hours * self.offer.get("no_load_price", 0)
        return output, reserve

    def ramp(self, lp, running):
        """`running` has the columns of each period, or None where it is off."""
        up, down = (self.hours * self.unit.get(key, INF) for key in ("ramp_up", "ramp_down"))
        initial = self.initial["output"]
        before = (lp.column(0, initial, initial), lp.column(0, 0, 0)) if self.initial["on"] else None
        for t, now in enumerate(running):
            if before and now:
                low, high = (self.low[t - 1], self.high[t - 1]) if t else (initial, initial)
                lp.row(-INF, [(now[0], 1), (now[1], 1), (before[0], -1)], up + max(0, self.low[t] - low))
                lp.row(-INF, [(before[0], 1), (now[0], -1)], down + max(0, high - self.high[t]))
            elif now:
                lp.row(-INF, [(now[0], 1), (now[1], 1)], max(self.unit.get("start_up_ramp", up), self.low[t]))
            elif before and self.available[t]:
                low = self.low[t - 1] if t else self.unit["min_output"]
                lp.row(
                    -INF, [(before[0], 1), (before[1], 1)], max(self.unit.get("shut_down_ramp", down), low)
                )
            before = now


class Day:
    def __init__(self, pool):
        self.rules, self.bids, self.hours = pool.rules, pool.bids, pool.rules["period_hours"]
        self.periods = range(pool.rules["periods"])
        self.network = pool.rules.get("network", {"nodes": ["a"], "lines": []})
        self.generators, self.buyers = [], list(pool.rules["demand"])
        for seat, terms in pool.seats.items():
            for unit in terms.get("units", []):
                offer = pool.bids[seat]["units"][unit["id"]]
                self.generators.append(Generator(seat, unit, offer, len(self.periods), self.hours))
            self.buyers += [load | pool.bids[seat]["loads"][load["id"]] for load in terms.get("loads", [])]

    def add_period(self, lp, t, on):
        running = [
            each.run(lp, t) if is_on else None for each, is_on in zip(self.generators, on, strict=True)
        ]
        committed = [
            (each, columns) for each, columns in zip(self.generators, running, strict=True) if columns
        ]
        inflow, bid = defaultdict(list), 0
        for each, (output, _) in committed:
            inflow[each.unit["node"]].append((output, 1))
        sources = {each.unit["node"] for each in self.generators}
        for each in self.generators:
            if each.available[t] and each.low[t] < 0:  # what it consumes may be short too
                short = lp.column(self.hours * self.rules["value_of_lost_load"], 0, -each.low[t])
                inflow[each.unit["node"]].append((short, 1))
        for buyer in self.buyers:
            fixed = at(buyer.get("fixed", 0), t)
            mw = fixed + sum(width for width, _ in blocks(buyer, t))
            inflow[buyer["node"]].append((lp.column(0, mw, mw), -1))
            for width, price in [(max(fixed, 0), self.rules["value_of_lost_load"]), *blocks(buyer, t)]:
                inflow[buyer["node"]].append((lp.column(self.hours * price, 0, width), 1))  # not served
            bid += mw
            sources |= {buyer["node"]} if fixed < 0 else set()
        self.add_lines(lp, inflow)
        for node in self.network["nodes"]:
            surplus = lp.column(-self.hours * self.rules["surplus_price"], 0, INF if node in sources else 0)
            lp.row(0, [*inflow[node], (surplus, -1)], 0)
        if reserve := self.rules.get("reserve"):
            largest = [each.high[t] for each, _ in committed if reserve.get("largest_unit")]
            required = max(at(reserve.get("quantity", 0), t), reserve.get("share", 0) * bid, *largest)
            short = lp.column(self.hours * reserve["shortage_price"], 0, INF)
            lp.row(required, [(short, 1), *((held, 1) for _, (_, held) in committed)], INF)
        return running

    def add_lines(self, lp, inflow):
        angle = {node: lp.column(0, -INF, INF) for node in self.network["nodes"]}
        for line in self.network["lines"]:
            limit = line.get("limit", INF) if self.network["limits"] else INF
            flow, shift = lp.column(0, -limit, limit), math.radians(line.get("phase_shift", 0))
            ends = [(angle[line["from_node"]], 1), (angle[line["to_node"]], -1)]
            lp.row(shift, [*ends, (flow, -line["reactance"] / 100)], shift)
            inflow[line["from_node"]].append((flow, -1))
            inflow[line["to_node"]].append((flow, 1))

    def dispatch_cost(self, patterns):
        lp = Program()
        by_period = [self.add_period(lp, t, on) for t, on in enumerate(zip(*patterns, strict=True))]
        by_unit = list(zip(self.generators, zip(*by_period, strict=True), strict=True))
        for each, running in by_unit:
            each.ramp(lp, running)
        for seat, bid in self.bids.items():
            for cap in bid.get("energy_caps", []):
                within = slice(cap["first"] - 1, cap["last"])
                made = [
                    now[0] for each, running in by_unit if each.seat == seat for now in running[within] if now
                ]
                lp.row(-INF, [(output, self.hours) for output in made], cap["energy"])
        return lp.least()


def least_cost(pool):
    day = Day(pool)

    @cache
    def alone(t, on):
        lp = Program()
        day.add_period(lp, t, on)
        return lp.least()

    candidates = []
    for choice in product(*(list(each.commitments()) for each in day.generators)):
        patterns, paid = zip(*choice, strict=True)
        start_ups = sum(paid) if pool.rules["count_start_ups"] else 0
        floor = start_ups + sum(alone(t, on) for t, on in enumerate(zip(*patterns, strict=True)))
        candidates.append((floor, start_ups, patterns))
    best = INF
    for floor, start_ups, patterns in sorted(candidates):
        if floor < best:
            best = min(best, start_ups + day.dispatch_cost(patterns))
    return best
