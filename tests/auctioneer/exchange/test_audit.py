import pytest

from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.solver import Solver
from tests.auctioneer.exchange.awkward import KINDS, awkward_book
from tests.auctioneer.exchange.enumeration import Book, best_welfare, random_book
from tests.auctioneer.exchange.played import market_and_bid, market_of
from tests.auctioneer.exchange.test_clearing import block, buy, sell
from tests.auctioneer.exchange.test_market import offering

BORDER = Book(
    2, 1, 1, [buy(50, 100), sell(200, 10), buy(100, 100, 1), sell(200, 50, 1)], borders=[(0, 1, [-30], [30])]
)
PARADOX = Book(1, 1, 1, [buy(100, 100), sell(60, 10), sell(60, 60)], [block(50, 30)])
FAMILY = Book(1, 1, 1, [buy(100, 100), sell(120, 50)], [block(40, 60), block(30, 20, parent=0)])
GROUP = Book(1, 1, 1, [buy(100, 100), sell(120, 50)], [block(40, 20, group=0), block(30, 20, group=0)])
TWINS = Book(1, 1, 1, [buy(50, 100), sell(50, 50)], [block(40, 20), block(40, 20)])
SLOPES = Book(1, 1, 1, [sell(100, 10, end=60), buy(100, 100, end=0)])
OPEN = Book(1, 1, 1, [buy(50, 100), sell(50, 10)])
LIFTED = Book(
    1,
    2,
    1,
    [buy(50, 100), sell(20, 10), buy(30, 100, period=1), sell(20, 10, period=1)],
    [block([30, 10], 70)],
)
TIED = Book(
    2, 1, 1, [buy(60, 90), buy(30, 20), sell(100, 20), sell(200, 20, 1)], borders=[(0, 1, [-99], [99])]
)
LOOP = Book(
    3,
    1,
    1,
    [sell(50, 10), buy(30, 90, 2)],
    borders=[(a, b, [-99], [99]) for a, b in ((0, 1), (0, 2), (1, 2))],
)
COMPLEX = Book(
    1,
    1,
    1,
    [buy(100, 100), sell(80, 40), sell(50, 90)],
    complex=[(0, 1, 600, [10], [(0, 20, 30), (0, 70, 30)])],
)


def played(market, bid, solver=None):
    state, days = market.open(), []
    while (result := market.result(state)) is None:
        days.append(ClosedRound({"a": bid}, market.close(state, {"a": bid}, solver or Solver())))
        state = market.advance(state, days[-1])
    return days, result


def changed(message, changes):
    """Each key is a path with dots, in which `a` is short for the seat's fills."""
    data = message.model_dump(mode="json")
    for path, value in changes.items():
        *above, last = (f"fills.{path}" if path.startswith("a.") else path).split(".")
        holder = data
        for key in above:
            holder = holder[int(key) if isinstance(holder, list) else key]
        holder[int(last) if isinstance(holder, list) else last] = value
    return type(message).model_validate(data)


def steps(*mw):
    return {"a.steps": [[each] for each in mw]}


def flows(*mw):
    return {f"flows.{at}.flow": [each] for at, each in enumerate(mw)}


def ratios(*shares):
    return {f"a.blocks.{at}.ratio": each for at, each in enumerate(shares)}


@pytest.mark.parametrize(
    ("book", "changes", "rule"),
    [
        (BORDER, {"day": 2}, "shape"),
        (BORDER, {"flows": []}, "shape"),
        (BORDER, {"exact_prices.0": [10, 10]}, "shape"),
        (BORDER, steps(50, 80, 100), "shape"),
        (BORDER, steps(60, 90, 100, 70), "quantity"),
        (BORDER, steps(50, 81, 100, 70), "balance"),
        (BORDER, steps(50, 90, 100, 60) | flows(40), "border"),
        (BORDER, steps(50, 10, 100, 140) | flows(-40), "border"),
        (BORDER, steps(50, 70, 100, 80) | flows(20), "congestion"),
        (BORDER, steps(50, 20, 100, 130) | flows(-30), "congestion"),
        (BORDER, steps(40, 70, 100, 70), "acceptance"),
        (BORDER, {"exact_prices.1": [49.99]}, "acceptance"),
        (BORDER, {"exact_prices.1": [201]}, "price_limits"),
        (BORDER, {"prices.1": [50.01]}, "rounding"),
        (BORDER, {"price_ranges.1": [[49.99, 50]]}, "price_range"),
        (BORDER, {"a.payment": 0}, "payment"),
        (BORDER, {"a.sold.0": [81]}, "totals"),
        (BORDER, {"a.bought": {}}, "totals"),
        (BORDER, {"sold.0": [81]}, "totals"),
        (BORDER, {"congestion_rent": 1201}, "rent"),
        (BORDER, {"welfare": 10_699}, "welfare"),
        (BORDER, {"bound": 10_699}, "gap"),
        (BORDER, {"bound": 10_800}, "gap"),
        (BORDER, {"hit_time_limit": True}, "gap"),
        (PARADOX, steps(100, 50, 0) | ratios(1) | {"exact_prices.0": [10]}, "loss"),
        (PARADOX, steps(100, 60, 15) | ratios(0.5), "ratio"),
        (PARADOX, steps(100, 0, 0) | ratios(2), "ratio"),
        (PARADOX, {"a.blocks.0.status": "rejected"}, "status"),
        (PARADOX, {"a.blocks.0.status": "rejected", "a.blocks.0.forgone": 0}, "forgone"),
        (FAMILY, steps(100, 70) | ratios(0, 1), "link"),
        (FAMILY, steps(100, 60) | ratios(1, 0), "loss"),
        (GROUP, steps(100, 30) | ratios(1, 1), "group"),
        (TWINS, ratios(0, 1), "priority"),
        (SLOPES, steps(59, 59), "acceptance"),
        (OPEN, {"exact_prices.0": [56], "prices.0": [56]}, "midpoint"),
        (OPEN, {"price_ranges.0": [[11, 99]]}, "price_range"),
        (LIFTED, {"exact_prices.0": [70, 70], "prices.0": [70, 70]}, "midpoint"),
        (LIFTED, {"exact_prices.0": [55, 55], "prices.0": [55, 55]}, "loss"),
        (TIED, steps(60, 30, 45, 45) | flows(-45), "margin"),
        (TIED, steps(60, 0, 20, 40) | flows(-40), "margin"),
        (LOOP, flows(0, 30, 0), "routes"),
        (COMPLEX, steps(100, 80, 15) | {"a.complex_orders.0.accepted": [5, 0]}, "quantity"),
        (COMPLEX, {"a.complex_orders.0.ratio": 0}, "quantity"),
        (COMPLEX, steps(100, 60, 0) | {"a.complex_orders.0.accepted": [30, 10]}, "acceptance"),
        (COMPLEX, {"exact_prices.0": [39]}, "loss"),
    ],
)
def test_a_day_that_was_tampered_with_breaks_its_rule(book, changes, rule):
    market, bid = market_and_bid(book)
    (day,), result = played(market, bid)
    assert market.audit([day], result) == []
    findings = market.audit([ClosedRound(day.bids, changed(day.outcome, changes))], result)
    assert (1, rule) in [(each.round, each.rule) for each in findings]


def test_a_finding_names_the_seat_the_place_and_the_order():
    market, bid = market_and_bid(BORDER)
    (day,), _ = played(market, bid)
    first, *_ = market.audit([ClosedRound(day.bids, changed(day.outcome, {"exact_prices.1": [49]}))], None)
    assert first.message == "zone '1', period 1: 'a' sells 70 of 200 MW bid at 50, which needs a higher price"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"steps.0.zone": "B"}, "not open to it"),
        ({"steps.0.price": [4001]}, "outside the limits"),
        ({"steps.0.period": [2]}, "for period 2"),
        ({"steps.0.end_price": [9]}, "wrong way"),
        ({"steps.0.quantity": [11]}, "may be at most 30"),
        ({"blocks.0.quantity": [0]}, "not all 0"),
        ({"blocks.0.parent": "b"}, "circle"),
        ({"blocks.0.id": "c"}, "one id"),
        ({"complex_orders.0.min_volume": [11]}, "minimum volumes"),
        ({"complex_orders.0.end_price": [11]}, "within the complex order"),
    ],
)
def test_an_illegal_bid_is_found(changes, words):
    market = market_of({"a": {"zone": "A", "capacity": 30}}, periods=1, zones=["A", "B"])
    blocks = [{"id": "b", "price": 5, "quantity": [10]}]
    bid = ExchangeBid(steps=[offering(10, 10)], blocks=blocks, complex_orders=[offering(10, 10, id="c")])
    (day,), result = played(market, bid)
    assert market.audit([day], result) == []
    (finding,) = market.audit([ClosedRound({"a": changed(bid, changes)}, day.outcome)], None)
    assert finding.rule == "bids"
    assert words in finding.message


@pytest.fixture(scope="module")
def clock_change():
    zones = [
        {"id": "A", "demand": list(range(24)), "net_import": -3},
        {"id": "B", "demand": {"intercept": list(range(60, 131)), "slope": 2}},
    ]
    borders = [{"from": "A", "to": "B", "capacity": list(range(24))}]
    market = market_of(
        start="2025-03-29", days=3, zones=zones, borders=borders, price_cap=100, on_silence="repeat"
    )
    state, days = market.open(), []
    while (result := market.result(state)) is None:
        periods = state.day.periods
        blocks = [{"id": "b", "zone": "B", "price": 20, "quantity": [4] * periods}]
        bids = {"a": ExchangeBid(steps=[offering(30, 10, periods, zone="A")], blocks=blocks)}
        days.append(ClosedRound(bids, market.close(state, bids, Solver())))
        state = market.advance(state, days[-1])
    return market, days, result


def test_days_over_a_clock_change_pass_and_must_all_be_there(clock_change):
    market, days, result = clock_change
    assert market.audit(days, result) == market.audit(days[:2], None) == []
    assert [each.rule for each in market.audit(days[:2], result)] == ["ending"]
    assert market.audit([*days, days[-1]], None)[0].rule == "ending"


@pytest.mark.parametrize(
    "key",
    [
        "status",
        "rounds",
        "gap",
        "welfare",
        "congestion_rent",
        "zonal_prices",
        "price_ranges",
        "flows",
        "blocks",
    ],
)
def test_a_result_that_is_not_the_sum_of_its_days_is_found(clock_change, key):
    market, days, result = clock_change
    wrong = 1 if isinstance(value := getattr(result, key), int | float) else type(value)()
    assert [each.rule for each in market.audit(days, result.model_copy(update={key: wrong}))] == ["result"]


@pytest.mark.parametrize(
    ("key", "field", "value"),
    [
        ("products", "price", 1),
        ("products", "quantity", 1),
        ("awards", "quantity", 1),
        ("awards", "payment", 1),
        ("awards", "seat", "nobody"),
    ],
)
def test_so_is_a_wrong_product_or_award(clock_change, key, field, value):
    market, days, result = clock_change
    first, *rest = getattr(result, key)
    wrong = result.model_copy(update={key: (first.model_copy(update={field: value}), *rest)})
    assert {each.round for each in market.audit(days, wrong)} == {None}


def test_a_day_with_no_orders_passes():
    market = market_of(zones=["A", "B"])
    assert market.audit(*played(market, ExchangeBid())) == []


@pytest.mark.parametrize("time_limit", [0, 60])
@pytest.mark.parametrize("seed", range(15))
def test_a_random_book_passes_with_or_without_time(seed, time_limit):
    market, bid = market_and_bid(random_book(seed, slopes=seed % 2))
    assert market.audit(*played(market, bid, Solver(time_limit=time_limit))) == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_an_awkward_book_passes_with_the_welfare_that_enumeration_finds(kind, seed):
    market, bid = market_and_bid(book := awkward_book(kind, seed))
    try:
        days, result = played(market, bid)
    except InputError:
        with pytest.raises(StopIteration):
            best_welfare(book)
    else:
        assert market.audit(days, result) == []
        thickness = 0.02 if kind == "sloped_parts" else 1e-5
        assert result.welfare == pytest.approx(best_welfare(book), abs=thickness, rel=1e-10)
