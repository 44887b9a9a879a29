"""De la Torre and others: what section IV says of the 80 iterations, in Figs. 3 and 4."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from gridgavel.papers.figures import Figure, Passage
from gridgavel.papers.paper import Progress, bundled
from gridgavel.simulation.playing import Irregularities, play_study
from gridgavel.study.file import load_study
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_shared.arrays import Floats

NAME = CASE = "de-la-torre"
LAST, MORNING = 20, 8
BOUND = 0.25
"""Our reading of "small, or bounded": the share by which a day's output may stray from the mean."""


def iteration(progress: Progress) -> Iterator[Figure]:
    study, irregular, days = load_study(bundled(CASE)), Irregularities(), deque[PoolOutcome](maxlen=LAST)
    for played, result in play_study(study, study.check()):
        irregular.add(played, result)
        if played.number > 1:  # on the first day, all offer at cost
            progress(f"  iteration {played.number - 1}")
            days.append(played.outcome_as(PoolOutcome))
    if cause := irregular.in_words():
        progress(f"  {cause}")
    outputs = [np.sum([unit.output for unit in day.dispatch.units.values()], axis=0) for day in days]
    prices = [day.published.prices for day in days]
    return judge_iterations(np.array(outputs, np.float64), np.array(prices, np.float64))


def judge_iterations(outputs: Floats, prices: Floats) -> Iterator[Figure]:
    """The figures for total output and prices, each as days by hours."""
    passage = Passage(
        NAME,
        "Figs. 3 and 4",
        f"The last {len(prices)} iterations. The paper gives no demand, so only the shapes compare. We call "
        f"output bounded if no day's strays {BOUND:.0%} from the mean.",
    )
    moving = int((np.ptp(outputs, axis=0) > 1).sum())
    yield passage.statement("hours still moving", "no convergence", moving, moving > 0)
    daily = outputs.sum(axis=1) / 1000
    is_bounded = bool(np.abs(daily - daily.mean()).max() < BOUND * daily.mean())
    yield passage.statement(
        "daily output, GWh", "bounded", f"{daily.min():.0f} to {daily.max():.0f}", is_bounded
    )

    hourly = prices.mean(axis=0)
    first, eighth = hourly[0], hourly[MORNING - 1]
    ours, rises = f"{first:.2f} to {eighth:.2f}", bool(first < eighth)
    yield passage.statement("price, hours 1 to 8", "rising", ours, rises, otherwise="not reproducible")
    midday, evening = (int(hourly[start : start + 8].argmax()) + start + 1 for start in (8, 16))
    ours, are_near = f"{midday}, {evening}", abs(midday - 11) <= 1 and abs(evening - 22) <= 1
    yield passage.statement(
        "hours of the two peaks", "about 11, 22", ours, are_near, otherwise="not reproducible"
    )
