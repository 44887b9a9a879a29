"""The exchange in rows. A step's item is its zone, and a block's or a complex order's is its id."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from gridgavel.markets.plain.export import PlainLayout, Traded, Values, Volume, total
from gridgavel.output.export_rows import Price, Slot
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome
from gridgavel_shared.protocol.exchange import BlockOrder, ComplexOrder, ExchangeBid, StepOrders

_PER_MWH = "money per MWh"


class ExchangeLayout(PlainLayout):
    def __init__(self, played: PlayedRound) -> None:
        super().__init__(played)
        self._outcome, self._hours = played.outcome_as(ExchangeOutcome), played.to_all["period_hours"]

    def values(self, seat: str, bid: MarketJson) -> Values:
        read, counts = ExchangeBid.model_validate(bid), Counter[tuple[str, str, int]]()
        for steps in read.steps:
            yield from _steps(self._zone(seat, steps), steps, "", counts)
        for block in read.blocks:
            yield from _block(block, self._zone(seat, block))
        for order in read.complex_orders:
            yield from _complex_order(order, self._zone(seat, order))

    def volume(self, seat: str, bid: MarketJson) -> Volume:
        read = ExchangeBid.model_validate(bid)
        steps = [
            (self._hours * mw, (price + end) / 2)
            for each in (*read.steps, *read.complex_orders)
            for mw, price, end in zip(each.quantity, each.price, each.end_price or each.price, strict=True)
        ]
        return Volume.of([*steps, *((self._hours * sum(each.quantity), each.price) for each in read.blocks)])

    def traded(self, seat: str) -> Traded:
        fills = self._outcome.fills[seat]
        sold, bought = (
            total(self._hours * mw for each in side.values() for mw in each)
            for side in (fills.sold, fills.bought)
        )
        return Traded(sold, bought, fills.payment)

    def clearing_price(self, seat: str, slot: Slot) -> float | None:
        is_step = not slot.field.startswith(("block_", "complex_"))
        zone = slot.item if is_step else self._order_zones.get((seat, slot.item))
        return self._outcome.prices[zone][slot.period - 1] if zone and slot.period else None

    def prices(self) -> Iterator[Price]:
        """A row for each zone and period, and then one for each border and period, with no price."""
        outcome, day = self._outcome, Price(self.played.number, self._outcome.day)
        for zone, prices in outcome.prices.items():
            for period, (price, mw) in enumerate(zip(prices, outcome.sold[zone], strict=True), start=1):
                yield day._replace(product=zone, period=period, price=price, quantity=self._hours * mw)
        for each in outcome.flows:
            border = f"{each.from_zone} to {each.to_zone}"
            for period, mw in enumerate(each.flow, start=1):
                yield day._replace(node=border, period=period, quantity=self._hours * mw)

    @cached_property
    def _order_zones(self) -> dict[tuple[str, str | None], str]:
        """Of each block and complex order that counted, by seat and id."""
        bids = {seat: self.played.bid_as(seat, ExchangeBid) for seat in self.played.turns}
        orders: list[tuple[str, BlockOrder | ComplexOrder]] = [
            (seat, order)
            for seat, bid in bids.items()
            for own in (bid.blocks, bid.complex_orders)
            for order in own
        ]
        return {(seat, order.id): self._zone(seat, order) for seat, order in orders}

    def _zone(self, seat: str, order: StepOrders | BlockOrder) -> str:
        return order.zone or str(self.played.turns[seat].announcement["zone"])


def _steps(item: str, steps: StepOrders, prefix: str, counts: Counter[tuple[str, str, int]]) -> Values:
    """`counts` has how many steps each item, side and period has had so far."""
    ends = steps.end_price or steps.price
    for period, mw, price, end in zip(steps.period, steps.quantity, steps.price, ends, strict=True):
        counts[place := (item, steps.side, period)] += 1
        yield Slot(*place, counts[place], f"{prefix}quantity", "MW"), mw
        yield Slot(*place, counts[place], f"{prefix}price", _PER_MWH), price
        if end != price:
            yield Slot(*place, counts[place], f"{prefix}end_price", _PER_MWH), end


def _block(block: BlockOrder, zone: str) -> Values:
    slot = Slot(block.id, block.side, None, None, "block_zone", None)
    yield slot, zone
    yield slot._replace(field="block_price", unit=_PER_MWH), block.price
    yield slot._replace(field="block_min_ratio", unit="share"), block.min_ratio
    for field, name in (("block_parent", block.parent), ("block_group", block.group)):
        if name:
            yield slot._replace(field=field), name
    yield from _by_period(slot._replace(field="block_quantity"), block.quantity)


def _complex_order(order: ComplexOrder, zone: str) -> Values:
    slot = Slot(order.id, order.side, None, None, "complex_zone", None)
    yield slot, zone
    yield slot._replace(field="complex_fixed_term", unit="money"), order.fixed_term
    yield from _by_period(slot._replace(field="complex_min_volume"), order.min_volume)
    yield from _steps(order.id, order, "complex_", Counter())


def _by_period(slot: Slot, quantities: tuple[float, ...]) -> Values:
    for period, mw in enumerate(quantities, start=1):
        if mw:
            yield slot._replace(period=period, unit="MW"), mw
