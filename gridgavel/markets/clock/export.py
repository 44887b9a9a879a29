"""The descending clock in rows."""

from collections.abc import Iterator

from gridgavel.markets.plain.export import PlainLayout, Values, Volume
from gridgavel.output.export_rows import Price, Slot
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome

_FIELDS = (
    ("lots", "lots", "lots"),
    ("exit_prices", "exit_price", "money per lot"),
    ("offer_prices", "offer_price", "money per lot"),
)


class ClockLayout(PlainLayout):
    def __init__(self, played: PlayedRound) -> None:
        super().__init__(played)
        self._outcome = played.outcome_as(ClockOutcome)
        told = next(iter(played.turns.values())).announcement["products"] if played.turns else ()
        self._announced = {product["id"]: product["price"] for product in told}

    def values(self, seat: str, bid: MarketJson) -> Values:
        for product in self._announced:
            for key, field, unit in _FIELDS:
                if product in bid.get(key, ()):
                    yield Slot(product, "sell", None, None, field, unit), bid[key][product]

    def volume(self, seat: str, bid: MarketJson) -> Volume:
        offers, products = bid.get("offer_prices", {}), self.played.turns[seat].announcement["products"]
        return Volume.of(
            (bid["lots"][each["id"]], offers.get(each["id"], each.get("price_cap", each["price"])))
            for each in products
        )

    def announced_price(self, seat: str, slot: Slot) -> float | None:
        return self._announced.get(slot.item)

    def prices(self) -> Iterator[Price]:
        for each in self._outcome.products:
            price = self._announced.get(each.id, each.price)
            yield Price(
                self.played.number, product=each.id, price=price, supply=each.supply, demand=each.demand
            )
