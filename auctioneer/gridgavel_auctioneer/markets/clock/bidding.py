"""What a seat may bid in a round of the clock."""

from gridgavel_auctioneer.markets.clock.rules import ClockRules
from gridgavel_auctioneer.markets.clock.state import ClockState
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.markets.names import require_each, require_known
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.protocol.envelope import JsonObject


def check_size(state: ClockState, body: JsonObject) -> None:
    for key in ("lots", "exit_prices", "offer_prices"):
        if isinstance(by_product := body.get(key), dict):
            require_known("product", by_product, [announced.book.id for announced in state.products])


def validate(rules: ClockRules, tick: Tick, state: ClockState, seat: str, bid: ClockBid) -> None:
    products = {announced.book.id: announced for announced in state.products}
    require_each("product", bid.lots, products, "write 0 lots to offer none")
    require_known("product", (*bid.exit_prices, *bid.offer_prices), products)
    if (total := sum(bid.lots.values())) > (eligibility := state.eligibility[seat]):
        raise IllegalBid(
            "eligibility", f"the bid has {total} lots in all, but the eligibility is {eligibility}"
        )
    for name, announced in products.items():
        if bid.lots[name] < (restricted := announced.restricted_lots(seat)):
            raise IllegalBid(
                "restricted_lots",
                f"{restricted} lots of {name!r} are restricted and must be bid again, not {bid.lots[name]}",
            )
    if bid.exit_prices and not rules.exit_prices:
        raise IllegalBid("exit_price", "this auction takes no exit prices")
    for name, price in bid.exit_prices.items():
        book = products[name].book
        if bid.lots[name] >= book.lots.get(seat, 0):
            raise IllegalBid("exit_price", f"the bid does not reduce {name!r}, so it has no exit price")
        _check_price(tick, "exit_price", name, price, lowest=products[name].price, highest=book.price)
    if bid.offer_prices and not state.in_sealed_round:
        raise IllegalBid("offer_price", "offer prices belong to the sealed round, and this is a clock round")
    for name, price in bid.offer_prices.items():
        book = products[name].book
        if seat not in book.holdings():
            raise IllegalBid("offer_price", f"the seat holds no lots of {name!r}, so it has none to offer")
        _check_price(tick, "offer_price", name, price, lowest=book.rules.floor, highest=book.closing_price)


def default_bid(rules: ClockRules, state: ClockState, seat: str) -> ClockBid:
    if rules.on_silence == "repeat":
        return ClockBid(lots={each.book.id: each.book.lots.get(seat, 0) for each in state.products})
    return ClockBid(lots={each.book.id: each.restricted_lots(seat) for each in state.products})


def _check_price(tick: Tick, rule: str, product: str, price: float, lowest: int, highest: int) -> None:
    subject = f"the {rule.replace('_', ' ')} for {product!r}, {price},"
    if not tick.holds(price):
        raise IllegalBid("tick", f"{subject} is not a multiple of the tick, {tick.price(1)}")
    if not lowest <= tick.count(price) <= highest:
        raise IllegalBid(rule, f"{subject} must be from {tick.price(lowest)} to {tick.price(highest)}")
