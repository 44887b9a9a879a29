"""The plain books of `enumeration` as a market's rules and one seat's bid."""

from gridgavel_auctioneer.markets.exchange.clearing import clear_day
from gridgavel_auctioneer.markets.exchange.day_orders import DayOrders
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.solver import Solver
from tests.auctioneer.exchange.enumeration import CAP, FLOOR

SIDES = {1: "sell", -1: "buy"}


def market_of(seats=("a",), **rules):
    """`seats` are ids, or terms by id."""
    terms = seats if isinstance(seats, dict) else {seat: {} for seat in seats}
    listed = [{"id": seat, "terms": own} for seat, own in terms.items()]
    return AuctionSpec(market={"kind": "exchange", **rules}, seats=listed).build_market()


def market_and_bid(book):
    borders = [
        border
        for start, end, least, most in book.borders
        for border in (
            {"from": str(start), "to": str(end), "capacity": most},
            {"from": str(end), "to": str(start), "capacity": [-mw for mw in least]},
        )
    ]
    zones, minutes = [str(zone) for zone in range(book.zones)], round(60 * book.hours)
    market = market_of(
        zones=zones,
        borders=borders,
        periods=book.periods,
        period_minutes=minutes,
        price_floor=FLOOR,
        price_cap=CAP,
    )
    steps = [
        {
            "zone": str(zone),
            "side": SIDES[side],
            "period": [at + 1],
            "price": [price],
            "end_price": [end],
            "quantity": [mw],
        }
        for zone, at, side, price, end, mw in book.steps
    ]
    blocks = [
        {
            "id": f"b{at}",
            "zone": str(zone),
            "side": SIDES[side],
            "price": price,
            "quantity": mw,
            "min_ratio": ratio,
        }
        | {"parent": None if parent is None else f"b{parent}", "group": None if group is None else str(group)}
        for at, (zone, side, price, mw, ratio, parent, group) in enumerate(book.blocks)
    ]
    complex_orders = [
        {"id": f"c{at}", "zone": str(zone), "side": SIDES[side], "fixed_term": fixed, "min_volume": minimum}
        | {
            "period": [step[0] + 1 for step in own],
            "price": [step[1] for step in own],
            "quantity": [step[2] for step in own],
        }
        for at, (zone, side, fixed, minimum, own) in enumerate(book.complex)
    ]
    return market, ExchangeBid.model_validate(
        {"steps": steps, "blocks": blocks, "complex_orders": complex_orders}
    )


def cleared(book, solver=None):
    market, bid = market_and_bid(book)
    market.validate(state := market.open(), "a", bid)
    return clear_day(DayOrders(market.rules, market.seats, state.day, {"a": bid}).book, solver or Solver())
