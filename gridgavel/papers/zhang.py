"""Zhang, Wu and Chen: Tables II and III, which do not follow from the paper's own equations."""

from collections.abc import Iterator
from dataclasses import dataclass

from scipy.optimize import brentq

from gridgavel.papers.figures import Figure, Passage, Printed
from gridgavel.papers.paper import Paper, Progress, Trial, bundled
from gridgavel.simulation.playing import play_study
from gridgavel.study.file import load_study
from gridgavel_bidder.strategies.sealed.order_statistics.beliefs import UniformPrices
from gridgavel_bidder.strategies.sealed.order_statistics.reserve import reserve_price, spinning_headroom
from gridgavel_bidder.strategies.sealed.order_statistics.spot import Chances, SpotAuction, chances
from gridgavel_shared.assets.thermal import ThermalPlant
from gridgavel_shared.protocol.sealed import SealedBid

NAME = "zhang"
RIVAL_PRICES = UniformPrices(low=9, high=21)
SLOPE, CALLED = 0.02, 0.32
SAMPLING = 0.01
"""Two standard errors of a chance near a half, from 10,000 draws. The paper does not say how many it made."""


@dataclass(frozen=True)
class Row:
    """One supplier in Tables I to III."""

    supplier: ThermalPlant
    below: str
    marginal: str
    bid: str
    reserve_price: str
    fitting_bid: str
    """Recomputed, like the next: the bid whose chances are those printed."""
    equation_27: str


def _supplier(a: float, d: float, capacity: float, sold: float) -> ThermalPlant:
    return ThermalPlant(linear=a, quadratic=d, min_output=50, capacity=capacity, preplanned=sold)


ROWS = (
    Row(_supplier(3.5, 0.05, 200, 111.87), "0.2675", "0.5001", "13.91", "18.59", "14.8", "5.12"),
    Row(_supplier(4, 0.04, 150, 128.96), "0.2998", "0.4897", "13.23", "10.22", "14.4", "3.44"),
    Row(_supplier(5, 0.03, 150, 141.87), "0.3547", "0.4765", "12.49", "9.91", "13.9", "3.15"),
)


def _chances(bid: float) -> Chances:
    """Three bidders of whom two are accepted, with no band."""
    return chances(SpotAuction(250, (150, 150), RIVAL_PRICES), bid, 150)


def _bid_with(below: float) -> float:
    return float(brentq(lambda bid: _chances(bid).below - below, RIVAL_PRICES.low, RIVAL_PRICES.high))


def _spot_chances(progress: Progress) -> Iterator[Figure]:
    fitting = [_bid_with(Printed(row.below).value) for row in ROWS]
    misprint = Passage(
        NAME,
        "Table II, bids against chances",
        "The printed chances belong to other bids than the printed ones. Ours is the bid whose chance R of "
        "acceptance below the margin is the printed one. It must round to a separate recomputation.",
    )
    for number, (row, bid) in enumerate(zip(ROWS, fitting, strict=True), 1):
        yield misprint.not_reproducible(f"bid of supplier {number}", row.bid, bid, recomputed=row.fitting_bid)
    consistent = Passage(
        NAME,
        "Table II, chances",
        f"At those bids the chance H of setting the price is the printed one, within {SAMPLING} for the "
        "paper's Monte Carlo. We assume no band.",
    )
    for number, (row, bid) in enumerate(zip(ROWS, fitting, strict=True), 1):
        name, ours = f"H of supplier {number}", _chances(bid).marginal
        yield consistent.in_kind(name, row.marginal, ours, within=SAMPLING)


def _best_bids(progress: Progress) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Table II, best bids",
        "The paper's equation 22 does not follow from its objective, equation 17, and it gives no band. Ours "
        "maximise equation 17 in the case zhang, with a band of 0.2.",
    )
    study = load_study(bundled(NAME))
    first, _ = next(play_study(study, study.check()))
    for number, (row, seat) in enumerate(zip(ROWS, study.seats, strict=True), 1):
        (order,) = first.bid_as(seat.id, SealedBid).orders
        yield passage.not_reproducible(f"bid of supplier {number}", row.bid, order.price)


def _reserve_prices(progress: Progress) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Table III",
        "The paper's equation 27 does not give these, with the capacity that Table II leaves. Ours must "
        "round to a separate recomputation.",
    )
    for number, row in enumerate(ROWS, 1):
        ours = reserve_price(row.supplier, spinning_headroom(row.supplier), SLOPE, CALLED)
        name = f"reserve price of {number}"
        yield passage.not_reproducible(name, row.reserve_price, ours, recomputed=row.equation_27)


PAPER = Paper(
    NAME,
    "Zhang, Wu and Chen",
    "Multi-market Bidding Strategy of Power Suppliers in China",
    (
        Trial("the chances of acceptance", _spot_chances),
        Trial("the best spot bids", _best_bids),
        Trial("the reserve prices", _reserve_prices),
    ),
)
