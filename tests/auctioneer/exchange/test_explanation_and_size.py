import pytest

from gridgavel_auctioneer.markets.market import IllegalBid
from tests.auctioneer.exchange.played import market_of
from tests.auctioneer.exchange.test_market import TWO_ZONES

COLUMN = [1] * 200_000


def test_a_seat_is_told_its_own_zone_and_capacity_and_no_other_seats():
    market = market_of({"a": {"zone": "A", "capacity": 77}, "b": {}}, **TWO_ZONES)
    own, other = (" ".join(market.explain(seat)) for seat in "ab")
    for words in ("buy in A.", "from -500 to 100", "77 MW", "border is full", "1 period of 60 minutes"):
        assert words in own
    assert "in any of A and B" in other
    assert "77" not in other


def test_one_zone_is_explained_without_borders_or_hidden_curves():
    words = " ".join(market_of(publish_curves=False).explain("a"))
    assert "All demand comes from the buyers' bids" in words
    assert "border" not in words
    assert "summed" not in words


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"steps": [{"period": COLUMN}] * 1000}, "has 200,000,000 steps"),
        ({"steps": [{"price": COLUMN}], "complex_orders": [{"end_price": [1]}]}, "has 200,001 steps"),
        ({"steps": [{}] * 1001}, "steps has 1,001 entries, and the limit is 1,000"),
        ({"blocks": [{}] * 501}, "blocks has 501 entries"),
        ({"blocks": [None, {"quantity": COLUMN}]}, "blocks.1: quantity has 200000 entries"),
        ({"complex_orders": [{"min_volume": COLUMN}]}, "complex_orders.0: min_volume has 200000"),
    ],
)
def test_an_oversized_bid_is_refused_before_it_is_parsed(body, message):
    market = market_of()
    with pytest.raises(IllegalBid, match=message):
        market.check_bid_size(market.open(), "a", body)


def test_the_largest_legal_bid_and_a_malformed_one_are_left_to_the_parser():
    market = market_of()
    steps = [{"period": COLUMN, "price": COLUMN, "quantity": COLUMN}]
    for body in ({"steps": steps, "blocks": [{"quantity": [1] * 24}] * 500}, {"steps": 3, "blocks": [[], 1]}):
        assert market.check_bid_size(market.open(), "a", body) is None
