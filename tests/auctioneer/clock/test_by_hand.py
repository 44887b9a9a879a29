"""Each rule and option of the clock, on a few rounds worked by hand."""

import pytest

from gridgavel_auctioneer.markets.market import ClosedRound, IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.solver import Solver


class Clock:
    """Products `x` and `y` start at 100 and fall by 10. Seats `a`, `b` and `c` have 100 lots each."""

    def __init__(self, *products, **rules):
        self.ids = "xy"[: len(products)]
        listed = [{"id": name, "start_price": 100, **p} for name, p in zip(self.ids, products, strict=True)]
        market = {"kind": "clock", "products": listed, "decrement": 10, **rules}
        seats = [{"id": seat, "terms": {"eligibility": 100}} for seat in "abc"]
        self.market = AuctionSpec(market=market, seats=seats).build_market()
        self.state, self.rounds = self.market.open(), []

    def bid(self, *lots, **prices):
        return ClockBid(lots=dict(zip(self.ids, lots, strict=True)), **prices)

    def play(self, **given):
        """Seats that are left out are silent."""
        bids = {}
        for seat in self.market.active_seats(self.state):
            bid = given.get(seat, self.market.default_bid(self.state, seat))
            bids[seat] = (
                self.bid(bid) if isinstance(bid, int) else self.bid(*bid) if type(bid) is tuple else bid
            )
            self.market.validate(self.state, seat, bids[seat])
        self.rounds.append(ClosedRound(bids, self.market.close(self.state, bids, Solver())))
        self.state = self.market.advance(self.state, self.rounds[-1])
        assert self.market.audit(self.rounds, self.result) == []
        return self

    def sees(self, seat="a"):
        return self.market.announce(self.state, seat).products

    @property
    def prices(self):
        return [product.price for product in self.sees()]

    @property
    def result(self):
        return self.market.result(self.state)

    @property
    def awards(self):
        return {(a.seat, a.product): (a.quantity, a.payment) for a in self.result.awards}


def test_an_open_product_falls_and_a_closed_one_holds_with_restricted_lots():
    clock = Clock({"demand": 50}, {"demand": 30}).play(a=(70, 30), b=(40, 0))
    assert [(p.price, p.restricted_lots) for p in clock.sees("a")] == [(90, 0), (100, 30)]
    assert clock.market.active_seats(clock.state) == ["a", "b"]


@pytest.mark.parametrize(("supply", "price"), [(102, 99), (152, 97), (202, 95), (300, 95), (103, 98.96)])
def test_the_step_grows_from_min_at_one_lot_to_max_at_twice_the_demand(supply, price):
    clock = Clock({"demand": 101}, decrement={"min": 1, "max": 5})
    assert clock.play(a=100, b=min(100, supply - 100), c=max(0, supply - 200)).prices == [price]


def test_prices_stay_on_the_tick_after_many_steps():
    clock = Clock({"demand": 10, "start_price": 3}, decrement=0.1)
    for _ in range(27):
        clock.play(a=20)
    assert clock.prices == [0.3]


@pytest.mark.parametrize(("excess", "sold"), [("award", (60, 30)), ("ration", (33, 17))])
def test_a_total_stop_can_leave_a_product_oversupplied(excess, sold):
    clock = Clock({"demand": 50}, {"demand": 50}, excess=excess).play(a=(60, 0), b=(30, 0))
    assert clock.awards == {("a", "x"): (sold[0], 100 * sold[0]), ("b", "x"): (sold[1], 100 * sold[1])}
    assert [(p.price, p.excess) for p in clock.result.products] == [(100, 40), (None, 0)]


def test_stopping_by_product_goes_on_while_any_is_open():
    clock = Clock({"demand": 50}, {"demand": 50}, stop="each_product").play(a=(60, 0), b=(30, 0))
    assert (clock.result, clock.prices) == (None, [90, 100])


def test_a_price_above_the_reserve_has_its_demand_cut_below_supply():
    clock = Clock({"demand": 100, "reserve_price": 85}).play(a=40, b=20)
    assert clock.prices == [90]
    clock.play(a=40, b=20).play(a=40, b=19)
    assert (clock.result.products[0].price, clock.result.products[0].demand) == (80, 59)


def test_a_product_with_no_supply_skips_the_reserve_test():
    clock = Clock({"demand": 50}, {"demand": 50, "reserve_price": 1}).play(a=(50, 0))
    assert clock.result.status == "finished"


def test_sloped_demand_grows_as_the_price_falls():
    clock = Clock({"demand": [[95, 40], [80, 70]]}).play(a=60).play(a=60).play(a=60)
    assert clock.awards == {("a", "x"): (60, 4800)}


def test_excess_at_the_floor_is_rationed():
    clock = Clock({"demand": 30}, price_floor=95).play(a=80, b=40).play(a=80, b=40)
    assert clock.result.status == "price_floor"
    assert clock.awards == {("a", "x"): (20, 1900), ("b", "x"): (10, 950)}


def test_the_round_limit_buys_demand_and_nothing_above_the_reserve():
    clock = Clock({"demand": 30}, {"demand": 10, "reserve_price": 50}, max_rounds=1).play(a=(60, 40))
    assert (clock.result.status, clock.awards) == ("round_limit", {("a", "x"): (30, 3000)})


def test_exit_prices_stop_the_clock_where_supply_meets_demand():
    clock = Clock({"demand": 100}, exit_prices=True).play(a=60, b=30, c=50)
    clock.play(a=60, b=clock.bid(0, exit_prices={"x": 92}), c=clock.bid(0, exit_prices={"x": 96.5}))
    assert clock.awards == {("a", "x"): (60, 5790), ("b", "x"): (30, 2895), ("c", "x"): (10, 965)}


def test_silent_seats_exit_at_the_previous_price_and_are_rationed():
    clock = Clock({"demand": 80}, exit_prices=True).play(a=60, b=20, c=60).play(a=60)
    assert clock.awards == {("a", "x"): (60, 6000), ("b", "x"): (5, 500), ("c", "x"): (15, 1500)}


def test_moved_lots_cannot_be_kept():
    clock = Clock({"demand": 50}, {"demand": 40}, exit_prices=True).play(a=(100, 0))
    clock.play(a=clock.bid(0, 70, exit_prices={"x": 95}))
    assert (clock.sees()[0].kept.lots, clock.sees()[0].kept.price) == (30, 95)


def test_the_sealed_round_buys_demand_from_the_margin_at_each_own_price():
    clock = Clock({"demand": 100}, sealed_round="20%").play(a=60, b=40, c=30).play(a=60, b=40, c=20)
    assert clock.sees()[0].price_cap == 90
    clock.play(a=clock.bid(60, offer_prices={"x": 85}), c=clock.bid(20, offer_prices={"x": 80}))
    assert clock.awards == {("a", "x"): (60, 5100), ("b", "x"): (20, 1800), ("c", "x"): (20, 1600)}
    assert (clock.result.rounds, clock.result.products[0].average_price) == (3, 85)


@pytest.mark.parametrize(
    ("on_silence", "lots"), [("withdraw", {"x": 0, "y": 30}), ("repeat", {"x": 70, "y": 30})]
)
def test_the_default_bid_follows_on_silence(on_silence, lots):
    clock = Clock({"demand": 50}, {"demand": 30}, on_silence=on_silence).play(a=(70, 30))
    assert clock.market.default_bid(clock.state, "a").lots == lots


@pytest.mark.parametrize(
    ("rules", "shown"),
    [
        ({}, {}),
        ({"disclose": "excess"}, {"excess": 30}),
        ({"disclose": "supply"}, {"supply": 71}),
        ({"publish": ["demand", "reserve_price"]}, {"demand": 50, "reserve_price": 77}),
    ],
)
def test_a_seat_sees_only_what_the_study_discloses(rules, shown):
    seen = Clock({"demand": 50, "reserve_price": 77}, **rules).play(a=40, b=31).sees()[0].to_json()
    own = {"id": "x", "price": 90, "restricted_lots": 0, "previous_price": 100, "previous_lots": 40}
    assert seen == own | shown


def test_small_buyers_get_their_turn_of_odd_lots():
    clock = Clock({"buyers": {"big": 2, "small": 1}}).play(a=1, b=1, c=1)
    assert sorted(contract.buyer for contract in clock.result.contracts) == ["big", "big", "small"]


@pytest.mark.parametrize(
    ("bid", "rule"),
    [
        ({"lots": {"x": 61, "y": 30}}, "eligibility"),
        ({"lots": {"x": 60, "y": 29}}, "restricted_lots"),
        ({"lots": {"y": 30}}, "products"),
        ({"lots": {"x": 0, "y": 30, "z": 0}}, "products"),
        ({"lots": {"x": 0, "y": 30}, "exit_prices": {"x": 89.99}}, "exit_price"),
        ({"lots": {"x": 0, "y": 30}, "exit_prices": {"x": 100.01}}, "exit_price"),
        ({"lots": {"x": 0, "y": 30}, "exit_prices": {"x": 95.005}}, "tick"),
        ({"lots": {"x": 60, "y": 30}, "exit_prices": {"x": 95}}, "exit_price"),
        ({"lots": {"x": 60, "y": 30}, "offer_prices": {"x": 90}}, "offer_price"),
    ],
)
def test_an_illegal_bid_is_refused_with_its_rule(bid, rule):
    clock = Clock({"demand": 50}, {"demand": 30}, exit_prices=True).play(a=(60, 30))
    with pytest.raises(IllegalBid) as refused:
        clock.market.validate(clock.state, "a", ClockBid(**bid))
    assert refused.value.rule == rule
