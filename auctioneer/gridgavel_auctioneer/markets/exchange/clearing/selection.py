"""Choosing the conditional orders: the selection of most welfare among those that have valid prices.

This is the Benders decomposition of Madani and Van Vyve (arXiv 1508.07967). The welfare model proposes a
selection, and one with no valid prices is cut off.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gridgavel_auctioneer.markets.exchange.clearing.book import NONE, SELL, DayBook
from gridgavel_auctioneer.markets.exchange.clearing.dispatch import Dispatcher, Volumes
from gridgavel_auctioneer.markets.exchange.clearing.identical import identical_families
from gridgavel_auctioneer.markets.exchange.clearing.prices import LOSS_TOLERANCE, PriceRules
from gridgavel_auctioneer.markets.exchange.clearing.welfare_model import WelfareModel
from gridgavel_shared.arrays import Flags, Floats, Indices
from gridgavel_shared.solver import Infeasible, LimitReached, Progress, Solver

_MOST_REFINEMENTS = 40
_QUICK_SEARCH = {"mip_heuristic_run_feasibility_jump": False, "mip_allow_restart": False}


@dataclass(frozen=True, eq=False)
class Candidate:
    volumes: Volumes
    rules: PriceRules
    welfare: float
    is_valid: bool


@dataclass(frozen=True, eq=False)
class Cut:
    """Some order of `among` must be decided otherwise than in `selection`."""

    selection: Flags
    among: Flags


class SelectionSearch:
    def __init__(self, book: DayBook, solver: Solver) -> None:
        self._book, self._solver, self._dispatcher = book, solver, Dispatcher(book)
        # A single solve's own figures are not the search's, but a long one must still show signs of life.
        self._quiet = solver.reporting_to(lambda progress: self._report())
        self._has_children = np.isin(np.arange(len(book.conditional)), book.conditional.parent)
        self._lowest, self._highest, self._is_hopeless = self._price_bounds()
        self._may_be_curtailed = self._curtailable()
        self._has_slopes = bool((book.steps.price != book.steps.end_price).any())
        self._tangent_prices = [np.zeros(0)] * book.fixed.shape[1]
        self._base = self._new_model(self._tangent_prices)
        self._cuts: list[Cut] = []
        self.best: Candidate | None = None
        self.bound = math.inf
        """No valid selection has more welfare."""

    def run(self) -> None:
        """Until the best is proved, or there is none, or the time is up."""
        try:
            while not self._is_proved():
                self._try_next()
        except Infeasible:  # every selection is cut off
            self.bound = self.best.welfare if self.best else -math.inf
        except LimitReached:
            self._stop_early()

    def _stop_early(self) -> None:
        """Rejecting everything is valid, unless forced flows need some order. Then the search goes on."""
        self._quiet = self._quiet.without_time_limit()
        if not self.best:
            self._evaluate(np.zeros(len(self._book.conditional), np.bool_))
        with suppress(Infeasible):  # no selection balances
            while not self.best:
                self._try_next()
            self.bound = min(self.bound, -self._quiet.open(self._base.model).solve().objective)

    def _price_bounds(self) -> tuple[Floats, Floats, Flags]:
        """The range of every valid price, and the orders that lose even at its better end."""
        book, orders, volumes = self._book, self._book.conditional, self._dispatcher.volumes
        sells = orders.side == SELL
        allowed = LOSS_TOLERANCE * np.maximum(book.hours * orders.quantity.sum(axis=1), 1)

        def losing(prices: Floats) -> Flags:
            loses: Flags = book.margins(prices) < -allowed
            return loses & ~self._has_children

        highest = PriceRules(book, volumes(1.0 * ~sells)).highest
        is_hopeless = sells & losing(highest)
        lowest = PriceRules(book, volumes(1.0 * (sells & ~is_hopeless))).lowest
        return lowest, highest, is_hopeless | (~sells & losing(lowest))

    def _curtailable(self) -> Flags:
        """The blocks whose ratio may depend on which other orders are accepted."""
        book, orders = self._book, self._book.conditional
        worst = np.where(orders.side == SELL, book.margins(self._lowest), book.margins(self._highest))
        may_fall: Flags = (worst <= 0) | (orders.parent != NONE) | (orders.group != NONE)
        return may_fall & (orders.min_ratio < 1)

    def _is_proved(self) -> bool:
        if self.best and _reaches(self.best.welfare, self.bound):
            self.bound = self.best.welfare
            return True
        if not self._solver.seconds_left:
            raise LimitReached("the time is up")
        return False

    def _try_next(self) -> None:
        model, accepted = self._base.model.copy(), self._base.accepted
        for cut in self._cuts:
            signs = np.where(cut.selection, -1.0, 1.0) * cut.among
            model.add_rows("cut", 1, (signs, accepted), lower=1 - (signs < 0).sum())
        proposal = self._quiet.solve(model, _QUICK_SEARCH)
        self.bound = min(self.bound, -proposal.bound)
        if self.best and _reaches(self.best.welfare, self.bound):
            return
        selection = proposal.values[accepted] > 0.5
        found = self._evaluate(selection)
        is_top = found and not found.is_valid and _reaches(found.welfare, -proposal.bound)
        # Madani and Van Vyve: if the best selection has no valid prices, nor has any that holds it.
        # That fails if a further order can curtail one of its blocks, and so move the prices.
        is_firm = is_top and not self._may_be_curtailed[selection].any()
        self._cuts.append(Cut(selection, selection if is_firm else np.ones_like(selection)))
        if found and not found.is_valid:
            self._cuts += self._cuts_for_losers(found)
            self._repair(found)
        if found and self._has_slopes:
            ends = np.array([found.rules.lowest, found.rules.highest])
            self._tangent_prices = self._with_tangents(self._tangent_prices, ends)
            self._base = self._new_model(self._tangent_prices)
        self._report()

    def _report(self) -> None:
        self._solver.on_progress(
            Progress(
                self._solver.seconds,
                len(self._cuts),
                -self.best.welfare if self.best else math.inf,
                -self.bound,
            )
        )

    def _evaluate(self, selection: Flags) -> Candidate | None:
        """None if the selection cannot be balanced."""
        try:
            volumes = self._volumes(selection)
        except Infeasible:
            return None
        if not volumes.is_balanced:
            return None
        rules = PriceRules(self._book, volumes)
        found = Candidate(
            volumes, rules, self._dispatcher.welfare(volumes), rules.prices(self._quiet) is not None
        )
        if found.is_valid and not (self.best and _reaches(self.best.welfare, found.welfare)):
            self.best = found
        return found

    def _volumes(self, selection: Flags) -> Volumes:
        """Ratios below 1 come from the model, whose tangents are refined until its prices are true ones."""
        if (self._book.conditional.min_ratio[selection] == 1).all():
            return self._dispatcher.volumes(selection.astype(np.float64))
        base, tangents = self._base, self._tangent_prices  # finer ones would only slow the search
        for _ in range(_MOST_REFINEMENTS):
            model = base.model.copy()
            model.fix(base.accepted, 1.0 * selection)
            solved = self._quiet.without_time_limit().open(model).solve()
            ratios = solved.values[base.ratios].clip(0, 1)
            volumes = self._dispatcher.volumes(np.where(ratios > 1e-9, ratios, 0))
            duals = (solved.duals[base.balance] / self._book.hours).clip(self._lowest, self._highest)
            error = np.abs(duals - duals.clip(volumes.lowest, volumes.highest)).max()
            if not self._has_slopes or error < LOSS_TOLERANCE / 4:
                break
            tangents = self._with_tangents(tangents, duals + error * np.linspace(-2, 2, 17)[:, None, None])
            base = self._new_model(tangents)
        return volumes

    def _repair(self, found: Candidate | None) -> None:
        """Look for a valid answer to stop with, by rejecting the order that loses most, again and again."""
        families = self._book.conditional.families()
        while found and not found.is_valid:
            if self.best and (_reaches(self.best.welfare, found.welfare) or not self._solver.seconds_left):
                return
            selection = found.volumes.ratios > 0
            worst = np.where(selection, found.rules.losses(), -np.inf).argmax()
            found = self._evaluate(selection & ~families[worst])

    def _cuts_for_losers(self, found: Candidate) -> Iterator[Cut]:
        """More supply never raises a price. So an order that loses goes on losing, until some of the larger
        orders that hold its prices against it are decided otherwise."""
        book, orders, selection = self._book, self._book.conditional, found.volumes.ratios > 0
        most = orders.quantity.copy()
        conditional = book.steps.where(book.steps.condition != NONE)
        np.add.at(most, (conditional.condition, conditional.period), conditional.quantity)
        for loser in np.flatnonzero((found.rules.losses() > LOSS_TOLERANCE) & ~self._has_children).tolist():
            periods = np.flatnonzero(most[loser])
            sizes = most[:, periods].sum(axis=1)
            sizes[loser] = np.inf
            against = np.flatnonzero((selection == (orders.side == orders.side[loser])) & (sizes > 0))
            against = against[np.argsort(-sizes[against], kind="stable")]
            if (kept := self._fewest_that_make_it_lose(against, periods)) is not None:
                yield Cut(selection, np.isin(np.arange(len(orders)), kept))

    def _fewest_that_make_it_lose(self, against: Indices, periods: Indices) -> Indices | None:
        counts = range(1, len(against) + 1)
        first = bisect_left(counts, True, key=lambda count: self._must_lose(against[:count], periods))
        return against[: counts[first]] if first < len(counts) else None

    def _must_lose(self, kept: Indices, periods: Indices) -> bool:
        """Whether the first of `kept` loses, even if all other orders are decided in its favour."""
        book, orders, loser = self._book, self._book.conditional, kept[0]
        is_rival = orders.side == orders.side[loser]
        ratios = 1.0 * ~is_rival
        ratios[kept] = orders.min_ratio[kept] * is_rival[kept]
        rules = PriceRules(book, self._dispatcher.volumes(ratios, periods.tolist()))
        margin = book.margins(rules.highest if orders.side[loser] == SELL else rules.lowest)[loser]
        return bool(margin < -LOSS_TOLERANCE * max(book.hours * orders.quantity[loser].sum(), 1))

    def _with_tangents(self, known: list[Floats], prices: Floats) -> list[Floats]:
        """The last axis of `prices` is the period."""
        prices = prices.clip(self._lowest, self._highest)
        return [np.union1d(each, prices[..., at]) for at, each in enumerate(known)]

    def _new_model(self, tangent_prices: list[Floats]) -> WelfareModel:
        book, orders = self._book, self._book.conditional
        possible = replace(
            book, steps=book.steps.where(~np.append(self._is_hopeless, False)[book.steps.condition])
        )
        base = WelfareModel(possible, self._lowest, self._highest, tangent_prices)
        base.model.upper[base.accepted[self._is_hopeless]] = 0
        for families in identical_families(book):
            for (first, *_), (second, *_) in pairwise(f for f in families if (orders.group[f] == NONE).all()):
                base.model.add_rows("identical", 1, ([1, -1], base.accepted[[first, second]]), lower=0)
        return base


def _reaches(welfare: float, bound: float) -> bool:
    return welfare >= bound - 1e-6 - 1e-12 * abs(welfare)
