"""The search for a commitment: the relaxation, then small programs around it, and only then the whole one."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gridgavel_auctioneer.markets.pool.clearing.dispatch import dispatch
from gridgavel_auctioneer.markets.pool.clearing.formulation import NETWORK_OPTIONS, Formulation
from gridgavel_auctioneer.markets.pool.clearing.priority_list import merit_order_bound, priority_commitment
from gridgavel_auctioneer.markets.pool.clearing.relaxation import Range, Relaxation, Relaxed
from gridgavel_auctioneer.markets.pool.day import Schedule
from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.solver import Infeasible, LimitReached, Progress, Solution, Solver, relative_gap

_PRICE_MOVES = (0.0, 0.1, 0.5)
"""Each makes a neighbourhood: the commitments that so large a move in prices would change."""
_NEIGHBOURHOOD_NODES = 200
_SEARCHED_WHOLE = 200
"""With so few open commitments, neighbourhoods are not worth their overhead."""
_MAX_LOSS_ROUNDS = 12
_FINEST = 1e-5
"""MW: the least by which a period's losses may be understated."""
_SHARPENING = 16
"""How many times closer the tangents are made to the losses, before any integer search."""
_ROUNDING = 1e-8
"""A gap that is the solver's rounding."""


class CommitmentSearch:
    """A search for a day's commitment, with the best schedule and bound so far."""

    def __init__(self, program: Formulation, solver: Solver) -> None:
        self._program, self._day, self._network = program, program.system.day, program.transmission
        self._grid = self._network.grid if self._network else None
        self._has_losses = bool(self._grid and self._grid.has_losses)
        self._options = NETWORK_OPTIONS if self._network else {}
        self._gap = self._day.rules.gap
        self._model_gap = self._gap * (0.7 if self._has_losses else 1)
        """The rest of the gap is for the losses that the model's tangents miss."""
        demand = np.abs(program.model.row_lower[program.system.balance]).sum(axis=0).mean()
        self._tolerance = max(_FINEST, 0.2 * self._gap * demand)

        self._best: Schedule | None = None
        self._start: Floats | None = None
        self._relaxed: Relaxed | None = None
        self._bound = -math.inf
        self._listener = solver.on_progress
        self._solver = solver.reporting_to(self._report)
        self._relaxation = Relaxation(program, self._solver, self._tolerance)

    def run(self) -> Schedule:
        hit_time_limit = False
        try:
            self._search()
        except LimitReached:
            hit_time_limit = not self._is_proven
            if self._relaxed and hit_time_limit:
                with suppress(Infeasible):
                    self._consider(self._rounded_up(self._relaxed.on))
            if self._best is None:
                self._bound = max(self._bound, merit_order_bound(self._day))
                with suppress(Infeasible):
                    self._consider(priority_commitment(self._day))
        if self._best is None:
            limit = self._solver.time_limit
            raise LimitReached(f"no schedule was found within the time limit of {limit:g} s; allow more time")
        self._report(Progress(self._solver.seconds))
        return replace(self._best, bound=min(self._bound, self._best.cost), hit_time_limit=hit_time_limit)

    def _search(self) -> None:
        relaxed = self._relax_and_round()
        if self._has_losses and not self._is_proven and self._tolerance > _FINEST:
            # Loose tangents can hide half of the gap, and a few more cost far less than an integer search.
            self._tolerance = self._relaxation.tolerance = max(_FINEST, self._tolerance / _SHARPENING)
            self._model_gap = self._gap * 0.9
            relaxed = self._relax_and_round()
        for share in _PRICE_MOVES if self._relaxation.whole.size > _SEARCHED_WHOLE else ():
            if not self._is_proven:
                self._search_within(self._relaxation.in_doubt(relaxed, share))
        loss_rounds = 0
        while not self._is_proven and loss_rounds < _MAX_LOSS_ROUNDS and self._search_whole():
            loss_rounds += self._has_losses

    def _relax_and_round(self) -> Relaxed:
        for relaxed in self._relaxation.refine(self._gap / 10):
            self._relaxed, self._bound = relaxed, max(self._bound, relaxed.bound)
        assert self._relaxed
        with suppress(Infeasible):  # more units on may break an energy cap
            rounded = self._relaxation.completed(self._rounded_up(self._relaxed.on))
            if rounded.objective <= self._good_enough and not self._is_proven:
                self._take(rounded)
        return self._relaxed

    def _search_within(self, allowed: Range) -> None:
        (allowed.including(self._best.on) if self._best else allowed).impose(self._program)
        options = {**self._options, "mip_max_nodes": _NEIGHBOURHOOD_NODES}
        try:
            found = self._solver.solve(
                self._program.model,
                options,
                gap=self._gap / 4,
                start=self._start,
                good_enough=self._good_enough,
            )
        except (Infeasible, LimitReached):
            if self._solver.seconds_left:
                return
            raise
        self._take(found)

    def _search_whole(self) -> bool:
        """Search the whole model, and say whether it gained network rows that call for another search."""
        self._relaxation.whole.impose(self._program)
        solver = self._solver.reporting_to(lambda progress: self._report(progress, progress.bound))
        found = solver.solve(
            self._program.model,
            self._options,
            gap=self._model_gap,
            start=self._start,
            good_enough=self._good_enough,
        )
        self._bound = max(self._bound, found.bound)
        has_learnt = self._take(found)
        return not self._is_proven and (self._pin_overstated_losses(found) or has_learnt)

    def _take(self, found: Solution) -> bool:
        """Try a solution on the true network. Says whether that showed the model to lack rows."""
        is_best = False  # the rows that a new best schedule shows to be lacking are added at once
        if self._best is None or found.objective < self._best.cost:
            network = self._network
            near = network.grid.flows(found.values[network.injections]) if network else None
            if is_best := self._consider(found.values[self._program.units.on] > 0.5, near):
                self._start = found.values
        if found.hit_time_limit:
            raise LimitReached("the time limit was reached")
        if not self._network or self._is_proven:
            return False
        return self._network.tighten(found.values[self._network.injections], self._tolerance / 10) or is_best

    def _consider(self, on: Flags, near: Floats | None = None) -> bool:
        if self._best is not None and (on == self._best.on).all():
            return False
        schedule = dispatch(self._day, self._grid, on, self._solver.without_time_limit(), near)
        if self._best is not None and schedule.cost >= self._best.cost:
            return False
        self._best = schedule
        if self._network and not self._is_proven:
            self._network.learn(schedule.flows)
        return True

    def _pin_overstated_losses(self, found: Solution) -> bool:
        """Linearise losses where the model overstates them to be rid of power at a negative price."""
        if not (self._network and self._has_losses and self._best):
            return False
        injections = found.values[self._network.injections]
        vanished = self._network.imbalance(injections, self._network.grid.flows(injections))
        periods = (vanished > self._tolerance).any(axis=0) & ~self._network.pinned
        if periods.any():
            self._network.pin(self._best.flows, periods)
        return bool(periods.any())

    def _rounded_up(self, relaxed: Floats) -> Flags:
        """A commitment that is on wherever the relaxation is partly on, and through any stop too short."""
        on = relaxed > 1e-6
        for unit, is_on in zip(self._day.units, on, strict=True):
            running = np.flatnonzero(np.r_[unit.initial_on, is_on]) - 1
            for last, following in pairwise(running):
                if following - last <= unit.min_down:
                    is_on[last + 1 : following] = True
        return on

    @property
    def _good_enough(self) -> float:
        """A cost that the bound already proves."""
        return self._bound + self._model_gap * max(abs(self._bound) / (1 + self._gap * (self._bound < 0)), 1)

    @property
    def _is_proven(self) -> bool:
        return self._best is not None and relative_gap(self._best.cost, self._bound) <= max(
            self._gap, _ROUNDING
        )

    def _report(self, progress: Progress, bound: float = -math.inf) -> None:
        cost = self._best.cost if self._best else math.inf
        if not self._network:  # with one, a solution's cost is known only after its dispatch
            cost = min(cost, progress.cost)
        self._listener(replace(progress, cost=cost, bound=min(cost, max(self._bound, bound))))
