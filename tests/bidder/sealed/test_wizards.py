import json

import pytest

from gridgavel_shared.errors import InputError
from tests.bidder.sealed.rounds import Sealed, market, seat

HOUR = [{"id": "h", "demand": 50}]
DAY = [
    market("reserve", {"id": "r", "hours": 1, "demand": 30}),
    market("spot", {"id": "h1", "demand": 500}, {"id": "h2", "demand": 500}),
]
BLOCKS = [[40, 10], [60, 20]]


def alone(player, **rules):
    return Sealed({"a": player}, **(rules if "markets" in rules else {"products": HOUR} | rules))


def test_a_cost_in_the_params_comes_before_the_briefs():
    assert alone(seat("cost", 80, {"cost": 30})).orders("a") == [("h", 80, 30)]
    assert alone(seat("cost", 80, {"cost": 30}, cost=12)).orders("a") == [("h", 80, 12)]


def test_earlier_sales_use_up_the_cheapest_blocks_of_their_hours_for_that_day_only():
    game = alone(seat("cost", 100, cost=BLOCKS), markets=DAY)
    game.play()
    assert game.orders("a") == [("h1", 10, 10), ("h1", 60, 20), ("h2", 40, 10), ("h2", 60, 20)]
    game.play()
    assert game.orders("a") == [("r", 40, 10), ("r", 60, 20)]


@pytest.mark.parametrize(("price_per", "prices"), [("hour", (10, 15, 20)), ("product", (20, 30, 40))])
def test_a_product_over_unevenly_used_hours_costs_their_mean(price_per, prices):
    markets = [DAY[0], market("late", {"id": "b", "hours": "1-2", "demand": 9}, price_per=price_per)]
    game = alone(seat("cost", cost=BLOCKS), markets=markets)
    game.play()
    assert game.orders("a") == [("b", mw, price) for mw, price in zip((10, 30, 30), prices, strict=True)]


def test_overlapping_open_products_share_the_capacity_and_a_products_cost_beats_its_markets():
    player = seat("cost", 100, cost={"reserve": 2, "spot": 30, "h2": 35}, quantity={"r": 25})
    game = alone(player, markets=DAY, setting="simultaneous")
    assert game.orders("a") == [("r", 25, 2), ("h1", 75, 30), ("h2", 100, 35)]


def test_cost_follows_a_capacity_that_changes_by_day():
    game = alone(seat("cost", [80, 20], cost=5))
    game.play()
    assert game.orders("a") == [("h", 20, 5)]


def test_rounding_and_limits_never_make_a_seat_trade_at_a_loss():
    blocks = [[1, -50], [1, 10.001], [1, 101]]
    game = alone(
        seat("cost", cost=blocks, values=blocks), products=[{"id": "h"}], price_floor=0, price_cap=100
    )
    assert [(order.side, order.price) for order in game.bid("a").orders] == [
        ("sell", 0),
        ("sell", 10.01),
        ("buy", 10),
        ("buy", 100),
    ]


def test_markup_stops_at_the_cap_and_withholds_the_dearest():
    player = seat("markup", 100, cost=BLOCKS, markup={"relative": 0.5, "absolute": 1}, withhold=0.25)
    assert alone(player, price_cap=25).orders("a") == [("h", 40, 16), ("h", 35, 25)]


def test_a_curve_loses_its_dearest_blocks_where_capacity_is_short():
    assert alone(seat("curve", 50, sell={"h": BLOCKS[::-1]})).orders("a") == [("h", 40, 10), ("h", 10, 20)]


def test_random_bids_are_legal_and_follow_from_the_seed():
    markets = [
        market("down", {"id": "d", "hours": "1-3", "demand": 7}, direction="down"),
        market("both", {"id": "x", "hours": "1-2"}, {"id": "y", "hours": "2-3"}),
        market("last", {"id": "z", "hours": "1-3", "demand": 40}, price_per="product"),
    ]
    seats = {name: seat("random", [30, 12.5, 0.5], down_capacity=4, buy=0.4) for name in "abc"}

    def played(seed):
        game = Sealed(seats, seed, markets=markets, tick=0.25, quantity_tick=0.5, price_cap=60)
        return [game.play() for _ in range(15)]

    assert played(1) == played(1) != played(2)


def order(product, price, quantity=5):
    return {"product": product, "price": price, "quantity": quantity}


def test_a_script_that_has_ended_repeats_each_markets_last_bid():
    bids = [[order("r", 1)], [order("h1", 2)], {"orders": [order("r", 3)]}]
    game, prices = alone(seat("script", bids=bids, after="repeat"), markets=DAY), []
    for _ in range(6):
        prices += [price for *_, price in game.orders("a")]
        game.play()
    assert prices == [1, 2, 3, 2, 3, 2]


def test_a_script_reads_its_own_rows_of_a_table_and_has_no_orders_in_a_gap(tmp_path):
    file = tmp_path / "orders.csv"
    file.write_text(
        "Round;Seat;Product;Side;Price;Quantity\n1;a;h;Sell;1,5;7\n1;b;h;sell;9;9\n3;a;h;sell;2;8\n"
    )
    game, seen = alone(seat("script", table=str(file), after="repeat")), []
    for _ in range(3):
        seen.append(game.orders("a"))
        game.play()
    assert seen == [[("h", 7, 1.5)], [], [("h", 8, 2)]]


def test_a_script_replays_an_earlier_run(tmp_path):
    (tmp_path / "bids.jsonl").write_text(
        json.dumps({"round": 1, "seat": "a", "bid": {"orders": [order("h", 4)]}})
    )
    assert alone(seat("script", run=str(tmp_path))).orders("a") == [("h", 5, 4)]


@pytest.mark.parametrize(
    ("row", "column"), [("1,h,hold,3,4", "side"), ("1,h,sell,3,-4", "quantity"), ("1,h,sell,,4", "price")]
)
def test_a_bad_cell_is_named_by_line_and_column(tmp_path, row, column):
    (file := tmp_path / "orders.csv").write_text(f"round,product,side,price,quantity\n{row}\n")
    with pytest.raises(InputError, match=f"line 2, column '{column}'"):
        alone(seat("script", table=str(file)))


@pytest.mark.parametrize(
    ("player", "message"),
    [
        (seat("cost", 10), "cost: is required"),
        (seat("cost", cost=5), "give the seat a capacity"),
        (seat("cost", 10, {"cost": "cheap"}), "in the seat's brief.cost"),
        (seat("cost", 10, cost={"spott": 5}), "did you mean 'spot'"),
        (seat("cost", values=BLOCKS), "no market takes buy orders"),
        (seat("curve", sell={"r": [[1, 0.001]]}), "sell.r.0: the price 0.001 is not a multiple"),
        (seat("curve", buy={"r": BLOCKS}), "may only sell in 'reserve'"),
        (seat("random", prices=[2e4, 3e4]), "outside the market's limits"),
        (seat("script", bids=[[order("h1", 1)]]), "bids.0: 'h1' is sold in 'spot'"),
    ],
)
def test_parameters_that_do_not_fit_are_refused_before_the_first_round(player, message):
    with pytest.raises(InputError, match=message):
        alone(player, markets=DAY)
