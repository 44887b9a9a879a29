"""The sealed-bid markets in rows."""

from collections import Counter
from collections.abc import Iterator

from gridgavel.markets.plain.export import PlainLayout, Traded, Values, Volume, total
from gridgavel.markets.sealed.fills import fills_of
from gridgavel.output.export_rows import Price, Slot
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_auctioneer.markets.sealed.outcome import SealedOutcome
from gridgavel_shared.protocol.sealed import SealedBid

_PRICE_UNITS = {"hour": "money per MWh", "product": "money per MW"}


class SealedLayout(PlainLayout):
    def __init__(self, played: PlayedRound) -> None:
        super().__init__(played)
        self._outcome = played.outcome_as(SealedOutcome)
        self._price_units = {
            product["id"]: _PRICE_UNITS[market["price_per"]]
            for market in played.to_all["markets"]
            for product in market["products"]
        }

    def values(self, seat: str, bid: MarketJson) -> Values:
        steps = Counter[tuple[str, str]]()
        for order in SealedBid.model_validate(bid).orders:
            steps[book := (order.product, order.side)] += 1
            yield Slot(*book, None, steps[book], "quantity", "MW"), order.quantity
            yield Slot(*book, None, steps[book], "price", self._price_units[order.product]), order.price

    def volume(self, seat: str, bid: MarketJson) -> Volume:
        return Volume.of((order["quantity"], order["price"]) for order in bid["orders"])

    def traded(self, seat: str) -> Traded:
        fills = list(fills_of(self.played, seat))
        return Traded(
            sold=total(fill.traded for fill in fills if fill.side == "sell"),
            bought=total(fill.traded for fill in fills if fill.side == "buy"),
            revenue=total(fill.revenue for fill in fills),
        )

    def clearing_price(self, seat: str, slot: Slot) -> float | None:
        return self._outcome.products[str(slot.item)].price

    def prices(self) -> Iterator[Price]:
        for product, cleared in self._outcome.products.items():
            yield Price(
                self.played.number, self._outcome.day, product, price=cleared.price, quantity=cleared.quantity
            )
