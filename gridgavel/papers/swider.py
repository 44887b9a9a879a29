"""Swider: Table 4, and the profits of section 4.3, from Tables 1 to 3."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gridgavel.papers.figures import Figure, Passage, Printed
from gridgavel.papers.paper import Paper, Progress, Trial, bundled
from gridgavel.study.file import load_study
from gridgavel.tools.plan import BiddingPlan, opening, plan
from gridgavel_shared.prices.acceptance import acceptance
from gridgavel_shared.prices.distributions import MeritOrder

NAME, SPOT, FIRST_MARKET = "swider", "eex", ("o6", "o7")
RESERVE = ("o1", "o2", "o3", "o4", "o5", "o6", "o7")
EFFICIENCY_PRICES = ("7.0", "14.0", "108.7", "28.2", "9.7", "126.5", "15.6")
MARGINAL_PRICES = ("7.8", "15.2", "109.9", "29.0", "10.7", "128.1", "16.8")


@dataclass(frozen=True)
class Bid:
    """A column of Table 4."""

    quantity: float
    price: str
    recomputed: str | None = None
    """The best price for that quantity. Without one, the price is held at the paper's."""


@dataclass(frozen=True)
class Setting:
    name: str
    bids: Mapping[str, Bid]
    reserve_profit: str
    recomputed_profit: str
    spot_profit: str
    profit: str


SIMULTANEOUS = Setting(
    "simultaneous",
    {
        "o1": Bid(81, "7.2", "7.228"),
        "o2": Bid(81, "14.2", "14.213"),
        "o4": Bid(81, "28.2", "28.228"),
        "o5": Bid(81, "9.9", "9.923"),
        "o6": Bid(144, "122.9", "122.865"),
        "o7": Bid(192, "15.5", "15.504"),
    },
    reserve_profit="18,778",
    recomputed_profit="18,779.7",
    spot_profit="4,948",
    profit="23,726",
)
SEQUENTIAL = Setting(
    "sequential",
    {
        "o1": Bid(172, "7.2", "7.209"),
        "o2": Bid(125, "14.2", "14.203"),
        "o3": Bid(44, "108.2", "108.226"),
        "o4": Bid(162, "28.2", "28.187"),
        "o5": Bid(128, "9.9", "9.912"),
        "o6": Bid(144, "126.4"),
        "o7": Bid(225, "15.7"),
    },
    reserve_profit="21,677",
    recomputed_profit="21,740",
    spot_profit="3,945",
    profit="25,622",
)

Hold = Mapping[str, tuple[float, float | None]]
"""By reserve product, the MW and perhaps the price that are given."""


def _held(setting: Setting, hold: Hold) -> BiddingPlan:
    """The spot market is left out: at given quantities it has no bearing on reserve."""
    given: dict[str, object] = {
        product: {"quantity": 0} for product in (*RESERVE, *(f"h{hour}" for hour in range(1, 25)))
    }
    given |= {product: {"quantity": mw, "price": price} for product, (mw, price) in hold.items()}
    return plan(
        bundled(f"swider-{setting.name}"), overrides={"market.tick": 0.001, "seats.0.params.hold": given}
    )


def _prices(planned: BiddingPlan) -> dict[str, float]:
    return {product.id: product.price or 0.0 for product in planned.products}


def _expected_prices(progress: Progress) -> Iterator[Figure]:
    markets = opening(load_study(bundled("swider-sequential")), "company").markets
    rivals = {product.id: product.background for market in markets for product in market.products}
    passage = Passage(NAME, "Table 4, expected prices", "From Table 2, in €/MW, to the printed digits.")

    def mean(product: str, share: float) -> float:
        """An offer of the whole volume must beat the efficiency price, and a tiny one the marginal price."""
        order, far_below = rivals[product], -1000.0
        assert isinstance(order, MeritOrder)
        return far_below + float(acceptance(order, far_below, share * order.volume).excess)

    for name, share, row in (("efficiency", 1, EFFICIENCY_PRICES), ("marginal", 0, MARGINAL_PRICES)):
        for product, published in zip(RESERVE, row, strict=True):
            yield passage.reproduced(f"{name} price, {product}", published, mean(product, share))


def _best_prices(setting: Setting, passage: Passage, planned: BiddingPlan) -> Iterator[Figure]:
    ours = _prices(planned)
    for product, bid in setting.bids.items():
        if bid.recomputed:
            name = f"bid for {product}, {bid.quantity:g} MW"
            yield passage.reproduced(name, bid.price, ours[product], recomputed=bid.recomputed)


def _reserve_profit(setting: Setting, passage: Passage, ours: BiddingPlan, nudged: BiddingPlan) -> Figure:
    """`nudged` has the inputs at the edge of what Table 4's digits allow."""
    return passage.reproduced(
        "reserve profit, €",
        setting.reserve_profit,
        ours.objective,
        within=abs(nudged.objective - ours.objective),
        recomputed=setting.recomputed_profit,
    )


def _simultaneous(progress: Progress) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Table 4 and section 4.3, simultaneous",
        "The paper's MW are inputs here. The best prices for them match to the printed digits. "
        "The profit may be off by what half a MW "
        "less in each bid makes, as MW are printed whole. Each must also round to a separate recomputation.",
    )
    bids = SIMULTANEOUS.bids.items()
    ours, nudged = (
        _held(SIMULTANEOUS, {product: (bid.quantity - less, None) for product, bid in bids})
        for less in (0, 0.5)
    )
    yield from _best_prices(SIMULTANEOUS, passage, ours)
    yield _reserve_profit(SIMULTANEOUS, passage, ours, nudged)


def _sequential(progress: Progress) -> Iterator[Figure]:
    passage = Passage(
        NAME,
        "Table 4 and section 4.3, sequential",
        "The paper's MW are inputs here. The best prices for them match to the printed digits. "
        "The profit is that of its rounded bids, "
        "and may be off by what 0.05 more on each makes. Each must also round to a separate recomputation.",
    )
    printed = {product: (bid.quantity, Printed(bid.price).value) for product, bid in SEQUENTIAL.bids.items()}
    free = {product: (bid.quantity, None) for product, bid in SEQUENTIAL.bids.items() if bid.recomputed}
    yield from _best_prices(SEQUENTIAL, passage, _held(SEQUENTIAL, {**printed, **free}))
    raised = {product: (mw, round(price + 0.05, 2)) for product, (mw, price) in printed.items()}
    yield _reserve_profit(SEQUENTIAL, passage, _held(SEQUENTIAL, printed), _held(SEQUENTIAL, raised))


def _spot_profit(planned: BiddingPlan) -> float:
    return sum(product.objective for product in planned.products if product.market == SPOT)


def _change(before: str, after: str) -> str:
    return f"{Printed(after).value - Printed(before).value:,.{Printed(after).decimals}f}"


def _capacities(setting: Setting, passage: Passage, planned: BiddingPlan) -> Iterator[Figure]:
    """Table 4 has a dash for a product in which nothing is offered."""
    ours = {product.id: float(product.quantity) for product in planned.products}
    for product in RESERVE:
        published = f"{setting.bids[product].quantity:g}" if product in setting.bids else "0"
        yield passage.not_reproducible(f"{setting.name}, MW of {product}", published, ours[product])


def _whole_plans(progress: Progress) -> Iterator[Figure]:
    together, in_turn = (plan(bundled(f"swider-{setting.name}")) for setting in (SIMULTANEOUS, SEQUENTIAL))
    passage = Passage(
        NAME,
        "Section 4.3, with nothing held",
        "These, and Table 4's MW, depend on the capacity left after preplanning, which the paper gives only "
        "as its Fig. 2. Ours "
        "is assumed. The sequential plan must still earn more, and ask more in the first market. "
        "With a sequence the paper's spot profit falls, where ours rises.",
    )
    for setting, planned in ((SIMULTANEOUS, together), (SEQUENTIAL, in_turn)):
        yield from _capacities(setting, passage, planned)
        yield passage.not_reproducible(f"{setting.name}, spot €", setting.spot_profit, _spot_profit(planned))
        yield passage.not_reproducible(f"{setting.name}, total €", setting.profit, planned.objective)
    for product in FIRST_MARKET:
        published = SEQUENTIAL.bids[product].price
        yield passage.not_reproducible(f"sequential bid, {product}", published, _prices(in_turn)[product])

    def rise(name: str, low: str, high: str, ours: float) -> Figure:
        return passage.statement(name, _change(low, high), ours, ours > 0)

    change = _spot_profit(in_turn) - _spot_profit(together)
    published = _change(SIMULTANEOUS.spot_profit, SEQUENTIAL.spot_profit)
    yield passage.statement(
        "sequence moves spot, €", published, change, change < 0, otherwise="not reproducible"
    )
    gain = in_turn.objective - together.objective
    yield rise("sequence gains, €", SIMULTANEOUS.profit, SEQUENTIAL.profit, gain)
    for product in FIRST_MARKET:
        low, high = (setting.bids[product].price for setting in (SIMULTANEOUS, SEQUENTIAL))
        yield rise(
            f"sequence raises {product} by", low, high, _prices(in_turn)[product] - _prices(together)[product]
        )


PAPER = Paper(
    NAME,
    "Swider",
    "Sequential Bidding in Day-Ahead Auctions for Spot Energy and Power Systems Reserve",
    (
        Trial("the expected reserve prices", _expected_prices),
        Trial("the simultaneous bids", _simultaneous),
        Trial("the sequential bids", _sequential),
        Trial("both plans, with nothing held", _whole_plans),
    ),
)
