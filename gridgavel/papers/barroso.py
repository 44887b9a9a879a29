"""Barroso and others: the auction of section V.C, and the curves of Fig. 6."""

from collections import Counter
from collections.abc import Iterator

from gridgavel.papers.figures import Figure, Passage
from gridgavel.papers.paper import Paper, Progress, Trial, bundled
from gridgavel.simulation.playing import play_study
from gridgavel.study.file import load_study
from gridgavel.tools.wsc import ProductCurve, wsc

NAME, CASE = "barroso", "brazil-2004"
PRODUCTS = ("2005", "2006", "2007")
PRICES = ("59.0", "68.0", "77.0")
AMOUNTS = ("18,634", "2,534", "704")
LEAST_CONTRACTED = "cdsa, ceee, cemig, cesp, cien, duke"
"""The sellers under 80% in Table IV."""
REAL_PRICES = ("57.51", "67.33", "75.46")
"""The averages of the auction of December 2004, as BNamericas reported them."""
REGION, REGION_OF_ROUNDS = 0.05, 0.15


def _auction(progress: Progress) -> Iterator[Figure]:
    study = load_study(bundled(CASE))
    (result,) = (result for _, result in play_study(study, study.check()) if result)
    prices = [product.price or 0.0 for product in result.products]
    firm_energy = {seat: terms.eligibility for seat, terms in study.market().seats.items()}
    sold: Counter[str] = Counter()
    for award in result.awards:
        sold[award.seat] += round(award.quantity)

    outcome = Passage(
        NAME,
        "Tables III and IV",
        "The scenarios, existing contracts and decrement were never published, and five assumptions were "
        f"chosen to land near these. We allow {REGION:.0%}, and {REGION_OF_ROUNDS:.0%} on the rounds.",
    )
    for product, published, ours in zip(PRODUCTS, PRICES, prices, strict=True):
        yield outcome.calibrated(f"price of {product}, R$/MWh", published, ours, share=REGION)
    yield outcome.calibrated("rounds", "78", result.rounds, share=REGION_OF_ROUNDS)
    yield outcome.calibrated("average MW sold", "21,872", sold.total(), share=REGION)
    contracted = 100 * sold.total() / sum(firm_energy.values())
    yield outcome.calibrated("% of firm energy sold", "85", contracted, share=REGION)
    least = ", ".join(sorted(seat for seat, lots in firm_energy.items() if sold[seat] < 0.8 * lots))
    yield outcome.same("sellers under 80%", LEAST_CONTRACTED, least, "calibrated")

    split = Passage(
        NAME,
        "Table IV, by product",
        "Thousands of lots change product in every round, so the split is that of whichever comes last. As "
        "the clock stops on total supply, a product can end above its demand: 14,658 for 2005.",
    )
    for product, published, each in zip(PRODUCTS, AMOUNTS, result.products, strict=True):
        yield split.not_reproducible(f"average MW of {product}", published, round(each.quantity))
    demands = {product.id: product.demand for product in study.market().rules.products}
    over = ", ".join(each.id for each in result.products if each.quantity > demands[each.id])
    yield split.same("ends oversupplied", "2005", over or "none", "holds in kind")

    real = Passage(
        NAME,
        "The real auction",
        "Not the paper's figures, but those that BNamericas reported. The case is calibrated to the paper's "
        "simulation, which lies near these prices and took far more rounds.",
    )
    for product, published, ours in zip(PRODUCTS, REAL_PRICES, prices, strict=True):
        yield real.calibrated(f"price of {product}, R$/MWh", published, ours, share=REGION)
    yield real.not_reproducible("rounds", "21", result.rounds)


def _curve(*prices: float) -> ProductCurve:
    """Of a seller with 100 average MW and no contracts, for the first product alone."""
    seller = {"firm_energy": 100, "plants.0.scale": 100}
    curves = wsc(
        bundled(CASE),
        seat="outros",
        start="2005-01",
        end="2012-12",
        eligibility=100,
        overrides=seller,
        prices=prices,
    )
    return curves.curves[0]


def _curves(progress: Progress) -> Iterator[Figure]:
    step = _curve(0).indifference_price
    points = _curve(0, step - 0.01, step + 0.01, 10 * step).points
    _, below, above, _ = points
    passage = Passage(
        NAME,
        "Fig. 6",
        "A seller of 100 average MW, a cent below and above its indifference price. That price is the "
        "discounted mean of the scenarios, which were never published.",
    )
    yield passage.not_reproducible("indifference price", "120", step)
    neutral = [point.neutral_lots for point in points]
    is_a_step = neutral == [0, 0, 100, 100]
    yield passage.statement("risk-neutral, at it", "0 to 100", f"{neutral[1]} to {neutral[2]}", is_a_step)
    yield passage.statement("risk-averse, below it", "above 0", below.lots, below.lots > 0)
    yield passage.statement("risk-averse, above it", "below 100", above.lots, above.lots < 100)


PAPER = Paper(
    NAME,
    "Barroso, Street, Granville and Pereira",
    "Offering Strategies and Simulation of Multi Item Dynamic Auctions of Energy Contracts",
    (Trial(f"the auction {CASE}", _auction), Trial("one seller's supply curves", _curves)),
)
