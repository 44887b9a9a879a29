"""A cleared day of the exchange as rows, for its tables, its JSON, the terminal and the plot."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, NamedTuple

from gridgavel.output.tidy import Means
from gridgavel_auctioneer.markets.exchange.day_orders import borders_on
from gridgavel_shared.protocol.exchange import BlockOrder, ComplexOrder, ConditionalFill, StepOrders

if TYPE_CHECKING:
    from gridgavel.tools.clear.exchange.cleared import ClearedExchange

_Period = Annotated[int, Means("Counted from 1.")]
_Seat = Annotated[str, Means("Whose order it is.")]
_Zone = Annotated[str, Means("The zone's id.")]
_Side = Annotated[str, Means("sell or buy.")]
_Kind = Annotated[str, Means("step, interpolated, block or complex.")]


class ZonePrice(NamedTuple):
    zone: _Zone
    period: _Period
    price: Annotated[float, Means("Rounded half up to cents.", "per MWh")]
    lowest: Annotated[float, Means("The lowest that the accepted steps and the flows allow.", "per MWh")]
    highest: Annotated[float, Means("The highest.", "per MWh")]
    published: Annotated[float | None, Means("The real price, if the files give it.", "per MWh")]
    error: Annotated[float | None, Means("The unchanged day's price less the published one.", "per MWh")]
    change: Annotated[float | None, Means("From the unchanged day. Missing with no changes.", "per MWh")]


class BorderFlow(NamedTuple):
    from_zone: _Zone
    to_zone: _Zone
    period: _Period
    flow: Annotated[float, Means("A negative one runs the other way.", "MW")]
    lowest: Annotated[float, Means("The least that the border allows.", "MW")]
    highest: Annotated[float, Means("The most.", "MW")]
    congestion_rent: Annotated[float, Means("The energy that flows, times the difference in price.", "money")]
    change: Annotated[float | None, Means("From the unchanged day. Missing with no changes.", "MW")]


class Decision(NamedTuple):
    seat: _Seat
    id: Annotated[str, Means("Of the block or complex order.")]
    kind: _Kind
    zone: _Zone
    side: _Side
    ratio: Annotated[float, Means("The accepted share of a block. 1 for an active complex order.")]
    status: Annotated[str, Means("accepted, partly_accepted, rejected or paradoxically_rejected.")]
    forgone: Annotated[float, Means("What the rejected part would have earned at these prices.", "money")]


class OrderFill(NamedTuple):
    seat: _Seat
    zone: _Zone
    period: _Period
    side: _Side
    kind: _Kind
    id: Annotated[str | None, Means("Of a block or a complex order.")]
    price: Annotated[float, Means("As offered or bid.", "per MWh")]
    end_price: Annotated[float | None, Means("Of an interpolated order.", "per MWh")]
    quantity: Annotated[float, Means("As offered or bid.", "MW")]
    accepted: Annotated[float, Means("The part of its quantity that traded.", "MW")]
    clearing_price: Annotated[float, Means("The zone's, before it is rounded.", "per MWh")]
    payment: Annotated[float, Means("Received for a sale, or paid for a purchase.", "money")]


def less(value: float, other: float) -> float:
    """The difference, without the dust of floats."""
    return round(value - other, 6) + 0.0


def zone_prices(day: "ClearedExchange") -> Iterator[ZonePrice]:
    real_prices = (day.unchanged or day).outcome.prices
    for zone, prices in day.outcome.prices.items():
        published, real = day.published.get(zone, ()), real_prices.get(zone, ())
        for at, price in enumerate(prices):
            shown = published[at] if at < min(len(published), len(real)) else None
            error = None if shown is None else less(real[at], shown)
            change = less(price, real[at]) if day.unchanged and real else None
            yield ZonePrice(zone, at + 1, price, *day.outcome.price_ranges[zone][at], shown, error, change)


def border_flows(day: "ClearedExchange") -> Iterator[BorderFlow]:
    borders, prices = borders_on(day.rules, day.rules.day(1)), day.outcome.exact_prices
    before = {(each.from_zone, each.to_zone): each.flow for each in (day.unchanged or day).outcome.flows}
    for each, lows, highs in zip(
        day.outcome.flows, borders.least.tolist(), borders.most.tolist(), strict=True
    ):
        ends = each.from_zone, each.to_zone
        for at, flow in enumerate(each.flow):
            rent = day.rules.period_hours * flow * (prices[each.to_zone][at] - prices[each.from_zone][at])
            change = less(flow, before[ends][at] if ends in before else 0) if day.unchanged else None
            yield BorderFlow(*ends, at + 1, flow, lows[at], highs[at], less(rent, 0), change)


def decisions(day: "ClearedExchange") -> Iterator[Decision]:
    for seat, bid in day.bids.items():
        fills = day.outcome.fills[seat]
        orders: tuple[BlockOrder | ComplexOrder, ...] = (*bid.blocks, *bid.complex_orders)
        fill: ConditionalFill
        for order, fill in zip(orders, (*fills.blocks, *fills.complex_orders), strict=True):
            kind, zone = "block" if isinstance(order, BlockOrder) else "complex", _zone(day, order)
            yield Decision(seat, order.id, kind, zone, order.side, fill.ratio, fill.status, fill.forgone)


def order_fills(day: "ClearedExchange") -> Iterator[OrderFill]:
    """A block is laid out as a step in each period in which it has a quantity."""
    for seat, bid in day.bids.items():
        fills = day.outcome.fills[seat]
        for steps, accepted in zip(bid.steps, fills.steps, strict=True):
            yield from _step_fills(day, seat, "step", None, steps, accepted)
        for order, fill in zip(bid.complex_orders, fills.complex_orders, strict=True):
            yield from _step_fills(day, seat, "complex", order.id, order, fill.accepted)
        for block, fill in zip(bid.blocks, fills.blocks, strict=True):
            period, quantity = zip(*((at, mw) for at, mw in enumerate(block.quantity, 1) if mw), strict=True)
            price = (block.price,) * len(period)
            steps = StepOrders(
                zone=block.zone, side=block.side, period=period, price=price, quantity=quantity
            )
            accepted = tuple(round(fill.ratio * mw, 9) for mw in quantity)
            yield from _step_fills(day, seat, "block", block.id, steps, accepted)


def _step_fills(
    day: "ClearedExchange", seat: str, kind: str, name: str | None, steps: StepOrders, mw: tuple[float, ...]
) -> Iterator[OrderFill]:
    zone, hours = _zone(day, steps), day.rules.period_hours
    for period, price, end, quantity, accepted in zip(
        steps.period, steps.price, steps.end_price or steps.price, steps.quantity, mw, strict=True
    ):
        paid = day.outcome.exact_prices[zone][period - 1]
        own_kind, own_end = (kind, None) if end == price else ("interpolated", end)
        order = (seat, zone, period, steps.side, own_kind, name, price, own_end, quantity)
        yield OrderFill(*order, accepted, paid, less(hours * accepted * paid, 0))


def _zone(day: "ClearedExchange", order: StepOrders | BlockOrder) -> str:
    return order.zone or day.rules.zones[0].id
