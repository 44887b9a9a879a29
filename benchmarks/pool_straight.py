"""A day with a network and losses, written the straight way, as a baseline.

It has the usual three binary columns for a unit and period, an angle for every node, every line's limit, and
each line's loss in linear pieces, as in de la Torre, Contreras and Conejo. It covers what their case needs:
no reserve, no start-up prices, limits that do not vary, and prices that stay positive.
"""

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.system import System, add_nodes
from gridgavel_auctioneer.markets.pool.day import Day
from gridgavel_shared.power.fleet import Fleet, earlier
from gridgavel_shared.power.power_flow import DcNetwork
from gridgavel_shared.solver.model import ABSENT, Model

PIECES = 10
"""Each way. Chords overstate the losses, and much fewer would put the cost outside the gap."""


def straight_model(day: Day) -> Model:
    assert day.network
    assert not any((day.rules.reserve, day.rules.count_start_ups, day.energy_caps))
    model = Model()
    system = add_nodes(model, day, day.reserve_floor)
    add_units(model, system, Fleet(day.units, day.periods))
    add_lines(model, system, DcNetwork(day.network))
    return model


def add_units(model: Model, system: System, fleet: Fleet) -> None:
    shape, first = fleet.shape, np.arange(fleet.shape[1]) == 0
    cost = fleet.hours * fleet.price_at_lowest
    on = model.add_columns(shape, cost=cost, lower=fleet.must_be_on, upper=~fleet.must_be_off, integer=True)
    start, stop = model.add_columns((2, *shape), upper=1, integer=True)
    blocks = model.add_columns(fleet.widths.shape, cost=fleet.hours * fleet.prices, upper=fleet.widths)
    output = model.add_columns(shape)
    model.add_rows("output", shape, (-1, output), (fleet.lowest, on), (1, blocks), lower=0, upper=0)
    model.add_rows("capacity", shape, (1, output), (-fleet.highest, on), upper=0)
    model.add_terms(system.balance[system.day.unit_nodes], (1, output))

    was_on, was_making = earlier(on, 1, ABSENT), earlier(output, 1, ABSENT)
    began_on, began_at = first * fleet.initial_on, first * fleet.initial_output
    terms = (1, on), (-1, was_on), (-1, start), (1, stop)
    model.add_rows("switching", shape, *terms, lower=began_on, upper=began_on)
    lags = range(shape[1])
    starts = [(lag < fleet.min_up, earlier(start, lag, ABSENT)) for lag in lags]
    stops = [(lag < fleet.min_down, earlier(stop, lag, ABSENT)) for lag in lags]
    model.add_rows("min up", shape, *starts, (-1, on), upper=0)
    model.add_rows("min down", shape, *stops, (1, on), upper=1)
    rise, fall = np.minimum(fleet.rise, fleet.highest), np.minimum(fleet.fall, fleet.highest)
    terms = (1, output), (-1, was_making), (-rise, was_on), (-fleet.most_on_starting, start)
    model.add_rows("ramp up", shape, *terms, upper=began_at + began_on * rise)
    terms = (1, was_making), (-1, output), (-fall, on), (-fleet.most_before_stopping[:, :1], stop)
    model.add_rows("ramp down", shape, *terms, upper=-began_at)


def add_lines(model: Model, system: System, grid: DcNetwork) -> None:
    shape, width = (grid.lines, system.day.periods), grid.max_flows[:, None] / PIECES
    angles = model.add_columns(system.balance.shape, lower=-np.inf)
    model.fix(angles[grid.references], 0)
    forward, backward = model.add_columns((2, PIECES, *shape), upper=width)
    susceptances = grid.susceptances[:, None]
    difference = (-susceptances, angles[grid.from_nodes]), (susceptances, angles[grid.to_nodes])
    model.add_rows("flow", shape, (1, forward), (-1, backward), *difference, lower=0, upper=0)
    half_loss = grid.loss_rates[:, None] * width * (np.arange(PIECES)[:, None, None] + 0.5)
    model.add_terms(system.balance[grid.from_nodes], (-1 - half_loss, forward), (1 - half_loss, backward))
    model.add_terms(system.balance[grid.to_nodes], (1 - half_loss, forward), (-1 - half_loss, backward))
