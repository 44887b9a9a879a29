"""Mixed equilibria: the choice of method, and a check of each result against the whole table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import product
from operator import getitem, mul

import numpy as np

from gridgavel.analysis.equilibria.polytope import Matrix
from gridgavel.analysis.equilibria.results import Equilibrium, Method
from gridgavel.analysis.equilibria.search import can_search, search
from gridgavel.analysis.equilibria.table import NAMED, Cell, PayoffTable, cell_at, exact_payoff
from gridgavel.analysis.equilibria.two_players import extreme_equilibria, some_equilibria
from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.solver import LimitReached, Solver

MAX_EXACT_CELLS = 250_000
MAX_EXACT_BITS = 2_000
"""Of the common denominator of a player's payoffs."""
_ENUMERATION = 0.8
"""Its share of the time. If it does not finish, the rest goes to paths that are sure to find something."""

Mixes = Sequence[Mapping[int, Fraction | float]]
"""For each player, the probability of each strategy that is played, by its position."""


@dataclass(frozen=True)
class MixedEquilibria:
    listed: list[Equilibrium]
    method: Method
    doubts: list[str]
    """Why there may be others."""


class _TooLarge(Exception):
    pass


def find_mixed(table: PayoffTable, kept: Sequence[Indices], time_limit: float, limit: int) -> MixedEquilibria:
    """Those in which someone mixes. Players with one strategy left are set aside."""
    choosers = [seat for seat, own in enumerate(kept) if len(own) > 1]
    if len(choosers) < 2:
        return MixedEquilibria([], "vertex enumeration", [])
    exact = len(choosers) == 2
    payoffs = _filled(table.payoffs[np.ix_(*kept)][..., choosers])
    payoffs = payoffs.reshape(*(len(kept[seat]) for seat in choosers), -1)
    doubts = (
        [] if exact else ["With more than two players, the search for mixed equilibria may be incomplete."]
    )
    judge = _Judge(table, exact)
    found: dict[object, Equilibrium] = {}
    try:
        for chosen in _enumerated(table, payoffs, time_limit) if exact else _searched(payoffs, time_limit):
            mixes: list[Mapping[int, Fraction | float]] = [{int(own[0]): 1} for own in kept]
            for seat, mix in zip(choosers, chosen, strict=True):
                mixes[seat] = {int(kept[seat][index]): share for index, share in mix.items()}
            if max(map(len, mixes)) > 1 and (equilibrium := judge.describe(mixes)):
                found[tuple(tuple(mix.items()) for mix in mixes)] = equilibrium
            if len(found) > limit:
                found.popitem()
                doubts.append(f"Only {limit:,} mixed equilibria are listed; --limit raises that.")
                break
    except LimitReached:
        doubts.append(
            f"The search for mixed equilibria ran out of its {time_limit:g} s; --time-limit raises that."
        )
    except _TooLarge:
        doubts.append(
            "Mixed equilibria were not sought: even after deletion, the table is too large for that."
        )
    listed = sorted(found.values(), key=lambda each: -sum(each.payoffs.values()))
    return MixedEquilibria(listed, "vertex enumeration" if exact else "search", doubts)


def _filled(payoffs: Floats) -> Floats:
    """A missing payoff is put well below the known ones, so that it draws no player away."""
    cells = payoffs.reshape(-1, payoffs.shape[-1])
    lowest, highest = np.nan_to_num(np.fmin.reduce(cells)), np.nan_to_num(np.fmax.reduce(cells))
    return np.where(np.isnan(payoffs), lowest - np.where(highest > lowest, highest - lowest, 1), payoffs)


def _enumerated(table: PayoffTable, payoffs: Floats, time_limit: float) -> Iterator[Mixes]:
    if payoffs[..., 0].size > MAX_EXACT_CELLS:
        raise _TooLarge
    whole, first_part = Solver(time_limit), Solver(time_limit * _ENUMERATION)
    exactly = cache(partial(exact_payoff, table))
    first, second = (
        _whole_and_positive([list(map(exactly, row)) for row in own.tolist()])
        for own in (payoffs[..., 0], payoffs[..., 1].T)
    )
    try:
        yield from extreme_equilibria(first, second, first_part)
    except LimitReached:
        yield from some_equilibria(first, second, whole)
        raise


def _whole_and_positive(payoffs: Sequence[Sequence[Fraction]]) -> Matrix:
    """The same preferences: neither a shift nor a scale changes a best reply."""
    scale = 1
    for denominator in {each.denominator for row in payoffs for each in row}:
        if (scale := math.lcm(scale, denominator)).bit_length() > MAX_EXACT_BITS:
            raise _TooLarge
    whole = [[each.numerator * (scale // each.denominator) for each in row] for row in payoffs]
    shift = 1 - min(map(min, whole))
    return [[each + shift for each in row] for row in whole]


def _searched(payoffs: Floats, time_limit: float) -> Iterator[Mixes]:
    if not can_search(payoffs.shape[:-1]):
        raise _TooLarge
    for mixes in search(payoffs, Solver(time_limit)):
        yield [{index: share for index, share in enumerate(own.tolist()) if share} for own in mixes]


class _Judge:
    """Works out payoffs and regret from the table as it was given, deleted strategies included."""

    def __init__(self, table: PayoffTable, exact: bool) -> None:
        self.table, self.exact = table, exact
        self.exactly = np.frompyfunc(cache(partial(exact_payoff, table)), 1, 1)

    def describe(self, mixes: Mixes) -> Equilibrium | None:
        """None if a cell that would be played is missing."""
        table, supports = self.table, [list(mix) for mix in mixes]
        if table.is_missing[np.ix_(*supports)].any():
            return None
        payoffs, regret = {}, 0.0
        gaps: list[Cell] = []
        for seat, player in enumerate(table.players):
            moves = [*supports[:seat], list(range(table.counts[seat])), *supports[seat + 1 :]]
            own = table.payoffs[..., seat][np.ix_(*moves)]
            gaps += (
                cell_at(table, map(getitem, moves, place)) for place in np.argwhere(np.isnan(own))[:NAMED]
            )
            rows = np.moveaxis(own, seat, 0).reshape(table.counts[seat], -1)
            others = (mix.values() for other, mix in enumerate(mixes) if other != seat)
            chances = np.array([reduce(mul, shares) for shares in product(*others)])
            filled = np.nan_to_num(rows)
            earned = (self.exactly(filled) if self.exact else filled) @ chances
            payoff = sum(earned[strategy] * share for strategy, share in mixes[seat].items())
            payoffs[player] = float(payoff)
            regret = max(regret, float(earned[~np.isnan(rows).any(axis=1)].max() - payoff))
        named = {
            player: {names[index]: Fraction(share) for index, share in mix.items()}
            for player, names, mix in zip(table.players, table.strategies, mixes, strict=True)
        }
        shares = {
            player: {name: float(share) for name, share in mix.items()} for player, mix in named.items()
        }
        return Equilibrium(shares, payoffs, regret, tuple(gaps[:NAMED]), None, named if self.exact else None)
