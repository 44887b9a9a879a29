"""A company's scenarios, thinned to as many as a person can read."""

from collections.abc import Mapping

import numpy as np

from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_shared.protocol.envelope import JsonObject

_MOST_SHOWN = 10


def outlook(company: Company, windows: Mapping[str, range]) -> JsonObject:
    """The scenarios' prices, cheapest first. Many are merged into tenths, which keeps each mean."""
    prices = np.array([company.prices_by_scenario(window) for window in windows.values()])
    order = [at for at in np.argsort(prices.sum(axis=0), kind="stable") if company.probabilities[at]]
    prices, chances = prices[:, order], company.probabilities[order]
    if len(order) > _MOST_SHOWN:
        edges, reached = np.linspace(0, 1, _MOST_SHOWN + 1), np.r_[0, chances.cumsum()]
        sums = [np.interp(edges, reached, np.r_[0, (row * chances).cumsum()]) for row in prices]
        prices, chances = np.diff(sums) * _MOST_SHOWN, np.full(_MOST_SHOWN, 1 / _MOST_SHOWN)
    return {
        "probabilities": chances.tolist(),
        "prices": dict(zip(windows, prices.round(2).tolist(), strict=True)),
    }
