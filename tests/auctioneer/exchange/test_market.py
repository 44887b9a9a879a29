import pytest

from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.solver import Solver
from tests.auctioneer.exchange.played import market_of

TWO_ZONES = {
    "periods": 1,
    "zones": [{"id": "A", "demand": 50}, {"id": "B", "demand": 100}],
    "borders": [{"from": "A", "to": "B", "capacity": 30}],
    "price_cap": 100,
}


def offering(mw, price, periods=1, **more):
    return {
        "period": list(range(1, periods + 1)),
        "price": [price] * periods,
        "quantity": [mw] * periods,
        **more,
    }


def block(name="b", **more):
    return {"id": name, "zone": "A", "price": 5, "quantity": [10], **more}


def after(market, state, **bids):
    bids = {seat: ExchangeBid.model_validate(bid) for seat, bid in bids.items()}
    for seat, bid in bids.items():
        market.validate(state, seat, bid)
    return market.advance(state, ClosedRound(bids, market.close(state, bids, Solver())))


def test_a_congested_border_gives_the_prices_payments_and_rent_that_are_worked_by_hand():
    market = market_of({"a": {"zone": "A"}, "b": {"zone": "B"}}, **TWO_ZONES)
    state = after(market, market.open(), a={"steps": [offering(200, 10)]}, b={"steps": [offering(200, 50)]})
    result = market.result(state).to_json()
    assert result["zonal_prices"] == {"A": [10], "B": [50]}
    assert result["price_ranges"] == {"A": [[10, 10]], "B": [[50, 50]]}
    assert result["flows"] == [{"from": "A", "to": "B", "flow": [30]}]
    assert (result["welfare"], result["congestion_rent"], result["gap"]) == (10_700, 1200, 0)
    assert [(each["quantity"], each["payment"]) for each in result["awards"]] == [(80, 800), (70, 3500)]


def test_everyone_is_told_the_summed_curves_with_no_names():
    market = market_of(["a", "b"], days=2, periods=1, zones=[{"id": "A", "demand": 50}])
    steps = {"period": [1, 1], "price": [30, 20], "quantity": [40, 5]}
    state = after(
        market, market.open(), a={"steps": [steps], "blocks": [block()]}, b={"steps": [offering(7, 20)]}
    )
    (curve,) = market.announce_to_all(state).last_day.curves
    assert (curve.price, curve.quantity, curve.conditional) == ((20, 30), (12, 40), (10,))
    assert market.announce(state, "a").last_fills.steps == ((28, 5),)


def test_a_price_is_published_half_up_and_paid_as_it_is():
    market = market_of(periods=1, zones=[{"id": "A", "demand": 1000}])
    result = market.result(after(market, market.open(), a={"steps": [offering(2000, 20.005)]}))
    assert (result.zonal_prices["A"], result.awards[0].payment) == ((20.01,), 20_005)


@pytest.mark.parametrize(("intercept", "price", "mw"), [(100, 40, 30), (9000, 4000, 2400)])
def test_a_line_of_demand_is_cut_at_the_price_cap(intercept, price, mw):
    market = market_of(periods=1, zones=[{"id": "A", "demand": {"intercept": intercept, "slope": 2}}])
    (product,) = market.result(after(market, market.open(), a={"steps": [offering(2400, 40)]})).products
    assert (product.price, product.quantity) == (price, pytest.approx(mw))


@pytest.mark.parametrize(
    ("start", "minutes", "periods"),
    [("2025-03-29", 60, [24, 23, 24]), ("2025-10-25", 60, [24, 25, 24]), ("2025-10-25", 15, [96, 100, 96])],
)
def test_local_days_follow_the_clock_changes(start, minutes, periods):
    zones = [
        {"id": "daily", "demand": list(range(periods[0]))},
        {"id": "long", "demand": list(range(sum(periods)))},
    ]
    market = market_of(start=start, days=3, period_minutes=minutes, zones=zones)
    states = [market.open()]
    for _ in range(2):
        states.append(after(market, states[-1], a={}))
    days = [market.announce_to_all(state) for state in states]
    assert [day.periods for day in days] == periods
    assert [mw for day in days for mw in day.demand["long"].fixed] == list(range(sum(periods)))
    assert [day.demand["daily"].fixed[-1] for day in days] == [periods[0] - 1] * 3


@pytest.mark.parametrize(
    ("bid", "message"),
    [
        ({"steps": [offering(5, 10, zone="C")]}, "steps.0: unknown zone 'C'"),
        ({"steps": [offering(5, 10)]}, "needs a zone: one of A, B"),
        ({"steps": [offering(5, 10, 2, zone="A")]}, "there is no period 2"),
        ({"steps": [offering(5, 101, zone="A")]}, "must be from -500 to 100"),
        ({"steps": [offering(5, 10, zone="A", end_price=[9])]}, "must be at or above 10"),
        ({"steps": [offering(5, 10, zone="A")], "blocks": [block(), block("c")]}, "in period 1 by 5 MW"),
        ({"blocks": [block(quantity=[1, 1])]}, "block 'b': quantity has 2 entries"),
        ({"blocks": [block(), block()]}, "'b' names 2 orders"),
        ({"blocks": [block(parent="x")]}, "unknown parent 'x'"),
        ({"blocks": [block(parent="c"), block("c", parent="b")]}, "circle: 'b' > 'c' > 'b'"),
        ({"complex_orders": [offering(5, 10, id="c", zone="A", min_volume=[6])]}, "1 MW more than the steps"),
    ],
)
def test_an_illegal_bid_is_told_its_fault(bid, message):
    market = market_of({"a": {"capacity": 20}}, **TWO_ZONES)
    with pytest.raises(IllegalBid, match=message):
        market.validate(market.open(), "a", ExchangeBid.model_validate(bid))


def test_only_the_largest_block_of_an_exclusive_group_takes_capacity():
    market = market_of({"a": {"capacity": 10}}, **TWO_ZONES)
    state = after(market, market.open(), a={"blocks": [block(group="g"), block("c", group="g", price=4)]})
    assert [(each.id, each.status) for each in market.result(state).blocks] == [
        ("b", "rejected"),
        ("c", "accepted"),
    ]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"borders": [{"from": "A", "to": "C", "capacity": 1}]}, "unknown zone 'C'"),
        ({"borders": [{"from": "A", "to": "B", "capacity": -1}]}, "between 'A' and 'B' cannot balance"),
        ({"zones": [{"id": "A", "demand": [1] * 5}, "B"], "periods": 4, "days": 2}, "give whole days of 4"),
        ({"start": "2025-01-01"}, "periods: is for days with no date"),
    ],
)
def test_rules_that_do_not_fit_together_are_refused(rules, message):
    with pytest.raises(InputError, match=message):
        market_of(**TWO_ZONES | rules)


def test_a_forced_flow_that_nobody_supplies_names_its_zone():
    borders = [{"from": "A", "to": "B", "capacity": 30}, {"from": "B", "to": "A", "capacity": -20}]
    market = market_of(**TWO_ZONES | {"borders": borders})
    with pytest.raises(InputError, match=r"period 1 of day 1: .* 20 MW in 'A' that no order can supply"):
        after(market, market.open(), a={})
