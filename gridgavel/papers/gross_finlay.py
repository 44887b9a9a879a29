"""Gross and Finlay: the fundamental theorem, and Figs. 5 and 6, for the unit of Table 2."""

from collections.abc import Iterator

from gridgavel.papers.figures import Figure, Passage
from gridgavel.papers.paper import Paper, Progress, Trial
from gridgavel.tools.self_schedule import Sensitivity, self_schedule

NAME = "gross-finlay"
PEAKS = (("elbow_2", "best second elbow, MW", "500"), ("slope_2", "best second slope", "20.68"))
"""Where Figs. 5 and 6 have their highest profit: at Table 2's costs."""
_WEEKS = 20
_PENNY = 0.01


def _best(curve: Sensitivity) -> list[float]:
    most = max(curve.profits)
    return [
        value for value, profit in zip(curve.values, curve.profits, strict=True) if profit > most - _PENNY
    ]


def _price_taker(progress: Progress) -> Iterator[Figure]:
    study = self_schedule(draws=_WEEKS)
    curves = {curve.parameter: curve for curve in study.sensitivities}
    at_cost, spread = study.schedule.profit, study.spread
    assert spread is not None

    others = [
        profit
        for curve in curves.values()
        for value, profit in zip(curve.values, curve.profits, strict=True)
        if value != curve.at_cost
    ]
    theorem = Passage(
        NAME,
        "Section 3",
        f"The theorem holds at any prices. We try {len(others)} other bids in a made-up week, each with one "
        f"parameter moved, and bid at cost in {_WEEKS} weeks drawn about it.",
    )
    better = sum(profit > at_cost + _PENNY for profit in others)
    yield theorem.statement("bids that beat cost", "none", better, better == 0 and min(others) < at_cost)
    least, gain = min(spread.profits.values()), spread.mean - spread.at_mean_prices
    yield theorem.statement("lowest profit, £", "0 or more", least, least >= 0)
    yield theorem.statement("gain from volatility, £", "0 or more", gain, gain >= 0)

    figures = Passage(
        NAME,
        "Figs. 5 and 6",
        "The paper gives its price week only as a plot, and the profit depends on it. The shape does not: "
        "profit peaks at the true costs, and stays flat until a slope passes a price.",
    )
    for parameter, name, published in PEAKS:
        curve = curves[parameter]
        best = _best(curve)
        peak = min(best, key=lambda value: abs(value - curve.at_cost))
        is_a_peak = curve.values[0] < best[0] and best[-1] < curve.values[-1]
        yield figures.statement(name, published, f"{peak:g}", is_a_peak and f"{peak:g}" == published)
    flat = _best(curves["slope_2"])
    yield figures.statement(
        "slopes that earn it", "a range", f"{flat[0]:.2f} to {flat[-1]:.2f}", len(flat) > 1
    )
    outputs = {round(mw, 6) for mw in study.schedule.output} - {0}
    listed, is_at_elbows = ", ".join(f"{mw:g}" for mw in sorted(outputs)), set() < outputs <= {300, 500, 600}
    yield figures.statement("MW when running", "elbows or 600", listed, is_at_elbows)
    depends_on_prices = spread.deviation > _PENNY
    yield figures.statement("the week's profit, £", "a plot", at_cost, depends_on_prices, "not reproducible")


PAPER = Paper(
    NAME,
    "Gross and Finlay",
    "Generation Supply Bidding in Perfectly Competitive Electricity Markets",
    (Trial("a price taker's bids", _price_taker),),
)
