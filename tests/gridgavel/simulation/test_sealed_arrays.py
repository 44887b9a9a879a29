"""The quick ways through a sealed round, each against the plain way."""

import random
import tracemalloc

import pytest

from gridgavel import Simulation
from gridgavel.simulation.auction import MemoryAuction
from gridgavel.simulation.players import StrategyPlayer, play_round
from gridgavel.study.file import load_study
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.protocol.sealed import SealedBid
from tests.auctioneer.sealed.played import Auction, buy, sell


def order(product, price, mw, side="sell"):
    return {"product": product, "price": price, "quantity": mw, "side": side}


def alone(market, brief, **terms):
    seat = {"id": "you", "pulled": True, "brief": brief} | terms
    simulation = Simulation({"market": {"kind": "sealed"} | market, "seats": [seat]}, seats="you")
    simulation.reset()
    return simulation


def profit(simulation, *orders):
    return simulation.step({"you": {"orders": orders}}).profits["you"]


@pytest.mark.parametrize("seed", range(30))
def test_products_that_are_cleared_together_fare_as_each_does_alone(seed):
    draw = random.Random(seed)
    method = {
        "two_sided": True,
        "pricing": draw.choice(["uniform", "pay_as_bid"]),
        "ties": draw.choice(["lot", "pro_rata"]),
        "band": draw.choice([None, 1]),
        "all_or_nothing": seed % 5 == 0,
        "quantity_tick": 1,
    }
    products = [{"id": name, "demand": draw.choice([None, 7, 30])} for name in "pqr"]
    orders = {
        seat: [
            draw.choice([sell, buy])(draw.choice([0, 5, 8]), draw.randint(-1, 3), draw.choice("pqr"))
            for _ in range(9)
        ]
        for seat in "abc"
    }
    together = Auction(list(orders), products=products, **method).play(**orders)
    for product in products:
        own = {seat: [each for each in bid if each.product == product["id"]] for seat, bid in orders.items()}
        single = Auction(list(orders), products=[product], **method).play(**own)
        assert together.products[product["id"]] == single.products[product["id"]]
        for seat, bid in orders.items():
            rows = [at for at, each in enumerate(bid) if each.product == product["id"]]
            for key, values in together.fills[seat]:
                assert tuple(values[at] for at in rows) == getattr(single.fills[seat], key)


def test_the_same_orders_are_checked_again_against_each_day_s_capacity():
    auction = Auction({"a": {"capacity": [10, 4]}}, days=2, products=[{"id": "p", "demand": 5}])
    bid = SealedBid(orders=(sell(10, 1),))
    auction.market.validate(auction.state, "a", bid)
    auction.play(a=bid.orders)
    with pytest.raises(IllegalBid, match="hour 1 by 6 MW"):
        auction.market.validate(auction.state, "a", bid)


def test_sales_use_up_blocks_from_the_cheapest_and_purchases_values_from_the_dearest():
    products = [{"id": "a", "hours": "1-2", "demand": 15}, {"id": "b", "hours": 3, "demand": 0}]
    market = {"products": products, "two_sided": True, "pricing": "pay_as_bid"}
    simulation = alone(market, {"cost": [[10, 5], [10, 2]], "values": [[1, 20], [2, 30]]}, capacity=20)
    sold = 2 * (15 * 9 - 10 * 2 - 5 * 5)
    with_itself = (3 * 1 - 3 * 2) + (2 * 30 + 1 * 20 - 3 * 4)
    orders = order("a", 9, 8), order("b", 1, 3), order("a", 9, 7), order("b", 4, 3, "buy")
    assert profit(simulation, *orders) == sold + with_itself


def test_a_copy_in_the_middle_of_a_day_has_its_own_account_of_the_blocks_used():
    markets = [{"id": name, "products": [{"id": name, "hours": 1, "demand": 10}]} for name in "abc"]
    simulation = alone({"markets": markets, "pricing": "pay_as_bid"}, {"cost": [[10, 1], [10, 2], [10, 4]]})
    assert profit(simulation, order("a", 5, 10)) == 10 * (5 - 1)
    assert profit(simulation.copy(), order("b", 5, 10)) == 10 * (5 - 2)
    assert profit(simulation) == 0
    assert profit(simulation, order("c", 5, 10)) == 10 * (5 - 2)


def test_a_copy_takes_no_more_memory_after_many_rounds_and_the_result_has_them_all():
    simulation = alone({"days": 600, "products": [{"id": "p", "demand": 1}]}, {"cost": 1})

    def bytes_of_a_copy_after(rounds):
        for _ in range(rounds):
            simulation.step()
        tracemalloc.start()
        try:
            simulation.copy()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert bytes_of_a_copy_after(5) + 1000 > bytes_of_a_copy_after(595)
    assert [each["round"] for each in simulation.result.defaults] == list(range(1, 601))
    assert len(simulation.result.days) == 600


@pytest.mark.parametrize("case", ["three-sellers", "two-units", "classroom-sealed"])
def test_an_unchecked_announcement_is_the_one_that_comes_off_the_wire(case):
    study = load_study(case)
    auction = MemoryAuction(study.spec())
    players = {seat: StrategyPlayer(strategy) for seat, strategy in study.strategies().items()}
    model = auction.market.announcement_model
    while not auction.ended and auction.round < 4:
        for seat in auction.active:
            told, sent = auction.shared_announcement(seat, model), model.model_validate(auction.message(seat))
            assert told == sent
            assert told.model_dump_json() == sent.model_dump_json()
        play_round(auction, players)


@pytest.mark.parametrize(
    ("envelope", "rule"),
    [({"memory": "x" * 10**6}, "memory"), ({"round": 2}, "round"), ({"counted": False}, "counted")],
)
def test_a_trusted_bid_s_envelope_is_still_checked(envelope, rule):
    auction = MemoryAuction(load_study("classroom-sealed").spec())
    with pytest.raises(IllegalBid) as raised:
        auction.accept("you", SealedBid(orders=(), **envelope))
    assert raised.value.rule == rule
