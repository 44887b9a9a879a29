"""Which equilibria pay every player less than another does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridgavel.analysis.equilibria.results import Equilibrium

_SEARCH_ERROR = 1e-9
"""As a share of a player's largest payoff in any equilibrium."""


def mark_dominated(equilibria: Sequence[Equilibrium]) -> tuple[Equilibrium, ...]:
    """Point each at the one with the highest total among those that pay every player more."""
    if not equilibria:
        return ()
    payoffs = np.array([list(each.payoffs.values()) for each in equilibria])
    approximate = any(each.fractions is None and not each.is_pure for each in reversed(equilibria))
    margin = np.abs(payoffs).max(axis=0) * _SEARCH_ERROR * approximate
    totals = payoffs.sum(axis=1)
    left = np.argsort(-totals, kind="stable")
    lowest, marked = payoffs.min(axis=0), list(equilibria)
    # Only one that pays everyone more than their least, and more in all than the last, can beat another.
    hopeful = (payoffs > lowest).all(axis=1) & (totals > totals.min())
    columns, unbeaten = payoffs[left].T.copy(), np.ones(len(left), bool)
    for position in np.flatnonzero(hopeful[left]).tolist():
        if unbeaten[position]:
            better = int(left[position])
            below = (columns[:, position:] < (payoffs[better] - margin)[:, None]).all(axis=0)
            beaten = position + np.flatnonzero(below & unbeaten[position:])
            unbeaten[beaten] = False
            for index in left[beaten].tolist():
                marked[index] = replace(marked[index], dominated_by=better)
    return tuple(marked)
