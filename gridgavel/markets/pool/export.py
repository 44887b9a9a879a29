"""The pool in rows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from gridgavel.markets.plain.export import PlainLayout, Traded, Values, Volume, total
from gridgavel.output.export_rows import Price, Slot
from gridgavel.simulation.record import PlayedRound
from gridgavel_auctioneer.events import MarketJson
from gridgavel_auctioneer.markets.pool.outcome import PoolOutcome
from gridgavel_shared.assets.offers import Cooling, Priced, StartUpPrice, UnitOffer
from gridgavel_shared.protocol.pool import PoolBid


class PoolLayout(PlainLayout):
    def __init__(self, played: PlayedRound) -> None:
        super().__init__(played)
        self._outcome = played.outcome_as(PoolOutcome)
        told = [turn.announcement for turn in played.turns.values()]
        self._kept: int = told[0]["kept_periods"]
        self._hours: float = told[0]["period_hours"]
        self._nodes = {
            (side, party["id"]): party.get("node")
            for each in told
            for side, key in (("sell", "units"), ("buy", "loads"))
            for party in each[key]
        }

    def values(self, seat: str, bid: MarketJson) -> Values:
        """A value for all periods is repeated for each where it has to stand beside values by period."""
        turn = self.played.turns[seat]
        pair = () if turn.shadow_bid is None else chain(_values(turn.bid), _values(turn.shadow_bid))
        by_period = {(slot.item, slot.field) for slot, _ in pair if slot.period}
        for slot, value in _values(bid):
            if slot.period is None and (slot.item, slot.field) in by_period:
                for period in range(1, turn.announcement["periods"] + 1):
                    yield slot._replace(period=period), value
            else:
                yield slot, value

    def volume(self, seat: str, bid: MarketJson) -> Volume:
        """Of the blocks in the settled periods. A unit's count only as far as it is available."""
        read = PoolBid.model_validate(bid)
        blocks: list[tuple[float, float]] = []
        lowest = {unit["id"]: unit["min_output"] for unit in self.played.turns[seat].announcement["units"]}
        for unit, offer in read.units.items():
            limit = offer.over(0, self._kept).availability
            for period, offered in enumerate(offer.blocks_in(0, self._kept)):
                most = limit[period] if isinstance(limit, tuple) else limit
                blocks += offered if most is None else _up_to(offered, most - min(0, lowest[unit]))
        for priced in read.loads.values():
            blocks += chain(*priced.blocks_in(0, self._kept))
        return Volume.of((mw * self._hours, price) for mw, price in blocks)

    def traded(self, seat: str) -> Traded:
        told = self.played.turns[seat].announcement
        units, loads = ([party["id"] for party in told[key]] for key in ("units", "loads"))
        dispatch, paid = self._outcome.dispatch, self._outcome.settlement
        accounts = [*(paid.units[unit] for unit in units), *(paid.buyers[load] for load in loads)]
        return Traded(
            sold=self._energy(dispatch.units[unit].output for unit in units),
            bought=self._energy(dispatch.served[load] for load in loads),
            revenue=total(account.total for account in accounts),
        )

    def _energy(self, powers: Iterable[Sequence[float]]) -> float:
        return total(mw * self._hours for series in powers for mw in series[: self._kept])

    def clearing_price(self, seat: str, slot: Slot) -> float | None:
        published = self._outcome.published
        if slot.item is None or (slot.period is None and len(published.prices) > 1):
            return None
        prices = published.nodal_prices.get(self._nodes[str(slot.side), slot.item], published.prices)
        return prices[(slot.period or 1) - 1]

    def prices(self) -> Iterator[Price]:
        day, published = self.played.number, self._outcome.published
        for t in range(self._kept):
            yield Price(
                day,
                day,
                period=t + 1,
                price=published.prices[t],
                quantity=self._energy([max(0.0, mw[t])] for mw in self._outcome.dispatch.served.values()),
                reserve_price=published.reserve_prices[t],
            )
            for node, prices in published.nodal_prices.items():
                yield Price(day, day, period=t + 1, node=node, price=prices[t])


def _up_to(blocks: Iterable[tuple[float, float]], room: float) -> Iterator[tuple[float, float]]:
    for mw, price in blocks:
        yield max(0.0, min(mw, room)), price
        room -= mw


def _values(bid: MarketJson) -> Values:
    read = PoolBid.model_validate(bid)
    for unit, offer in read.units.items():
        yield from _blocks(unit, "sell", offer)
        yield from _terms(unit, offer)
    for load, priced in read.loads.items():
        yield from _blocks(load, "buy", priced)
    for step, cap in enumerate(read.energy_caps, start=1):
        yield Slot(None, "sell", None, step, "energy_cap", "MWh"), cap.energy
        yield Slot(None, "sell", None, step, "energy_cap_first", "period"), cap.first
        yield Slot(None, "sell", None, step, "energy_cap_last", "period"), cap.last


def _blocks(item: str, side: str, priced: Priced) -> Values:
    by_period = priced.blocks_by_period
    for period, blocks in enumerate(by_period, start=1) if by_period else [(None, priced.blocks or ())]:
        for step, (mw, price) in enumerate(blocks, start=1):
            yield Slot(item, side, period, step, "quantity", "MW"), mw
            yield Slot(item, side, period, step, "price", "money per MWh"), price


def _terms(unit: str, offer: UnitOffer) -> Values:
    yield Slot(unit, "sell", None, None, "no_load_price", "money per hour"), offer.no_load_price
    yield from _start_up(unit, offer.start_up_price)
    yield Slot(unit, "sell", None, None, "reserve_price", "money per MW and hour"), offer.reserve_price
    for field, series in (("availability", offer.availability), ("min_output", offer.min_output)):
        if isinstance(series, tuple):
            for period, mw in enumerate(series, start=1):
                yield Slot(unit, "sell", period, None, field, "MW"), mw
        elif series is not None:
            yield Slot(unit, "sell", None, None, field, "MW"), series


def _start_up(unit: str, price: StartUpPrice) -> Values:
    slot = Slot(unit, "sell", None, None, "start_up_price", "money per start")
    if isinstance(price, Cooling):
        yield slot._replace(field="start_up_hot"), price.hot
        yield slot._replace(field="start_up_cold"), price.cold
        yield slot._replace(field="start_up_cooling", unit="hours"), price.hours
    elif isinstance(price, tuple):
        for step, (hours, amount) in enumerate(price, start=1):
            yield slot._replace(step=step, field="start_up_hours_off", unit="hours"), hours
            yield slot._replace(step=step), amount
    else:
        yield slot, price
