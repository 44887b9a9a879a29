"""One plan of the sequential bidder on Swider's case."""

import statistics
import time
from collections.abc import Iterator

from gridgavel.study.file import load_study
from gridgavel.tools.plan import opening

REPEATS = 5
SEAT = "company"


def measure() -> Iterator[tuple[str, str]]:
    for setting in ("sequential", "simultaneous"):
        study = load_study(f"swider-{setting}")
        announcement, seconds = opening(study, SEAT), []
        for _ in range(REPEATS):
            bidder = study.strategies()[SEAT]  # a new one, which remembers no plan
            began = time.perf_counter()
            bidder.bid(announcement)
            seconds.append(time.perf_counter() - began)
        work = f"one {setting} plan: 5 plants, 31 products, 3 starts (median of {REPEATS})"
        yield work, f"{statistics.median(seconds):.2f} s"
