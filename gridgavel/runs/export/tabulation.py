"""One auction's part of each table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from datetime import UTC, datetime
from urllib.parse import urlsplit

from pydantic_core import to_json

from gridgavel.analysis.played import Played
from gridgavel.markets.plain.export import PlainLayout, Volume, layout_of
from gridgavel.output.export_rows import (
    Awarded,
    BidValue,
    Decision,
    Earned,
    FinalPrice,
    Held,
    Price,
    Scored,
    Setting,
    Slot,
    Who,
)
from gridgavel.output.tidy import Cell
from gridgavel.runs.export.responses import Response, responses
from gridgavel.simulation.record import Turn
from gridgavel.simulation.totals import Score

Row = tuple[Cell, ...]


class Tabulation:
    def __init__(self, played: Played, scores: Mapping[str, Score]) -> None:
        self._played, self._record, self._scores = played, played.record, scores
        self._seats = {seat.id: seat for seat in played.study.seats}
        self._players: defaultdict[str, set[str]] = defaultdict(set)
        group = None if played.group is None else str(played.group)
        self.setting = Setting(
            played.record.auction, group, played.treatment or None, played.repeat, played.is_practice
        )
        self._decisions: list[Row] = []
        self._bids: list[Row] = []
        self._prices: list[Price] = []
        lay_out, answered = layout_of(played.record.market), responses(played.record)
        for closed in played.record.rounds:
            layout = lay_out(closed)
            self._prices += layout.prices()
            for seat, turn in closed.turns.items():
                self._enter(layout, seat, turn, answered[closed.number, seat])

    def _enter(self, layout: PlainLayout, seat: str, turn: Turn, response: Response) -> None:
        number, shadow = layout.played.number, turn.shadow_bid
        source = "default" if turn.default else "confirmed" if turn.placed[-1].event.final else "draft"
        person = self._played.person_in(seat, layout.played)
        who = Who(number, seat, person, self._player(seat, response.url, person), source)
        self._players[seat].add(who.player)
        own = dict(layout.values(seat, turn.bid))
        shadows = {} if shadow is None else dict(layout.values(seat, shadow))
        for slot in own | shadows:
            self._bids.append((*who, *slot, *_beside(layout, seat, slot, own.get(slot), shadows.get(slot))))
        profits = self._scores[seat].by_round if seat in self._scores else ()
        volume, traded = layout.volume(seat, turn.bid), layout.traded(seat)
        shadow_volume = Volume() if shadow is None else layout.volume(seat, shadow)
        decision = Decision(
            response_seconds=response.seconds[-1] if response.bids else None,
            first_response_seconds=response.seconds[0] if response.bids else None,
            interrupted=response.interrupted,
            revisions=response.revisions,
            refusals=response.refusals,
            timed_out=source != "confirmed",
            default_reason=turn.default.reason if turn.default else None,
            saw_advice=turn.saw_advice,
            bid_quantity=volume.quantity,
            bid_price=volume.mean_price,
            shadow_quantity=shadow_volume.quantity,
            shadow_price=shadow_volume.mean_price,
            same_as_shadow=None if shadow is None else own == shadows,
            sold=traded.sold,
            bought=traded.bought,
            revenue=traded.revenue,
            profit=profits[number - 1] if number <= len(profits) else None,
            bid=to_json(turn.bid).decode(),
            shadow_bid=None if shadow is None else to_json(shadow).decode(),
        )
        self._decisions.append((*who, *decision))

    def _player(self, seat: str, url: str | None, person: str | None) -> str:
        listed = self._seats[seat]
        if url is None:
            return "person" if listed.human or person else "program"
        is_in_process = str(urlsplit(url).hostname).endswith(".invalid")
        is_outside = listed.url or listed.pulled or (listed.human and not listed.strategy)
        return "program" if is_outside and not is_in_process else "model"

    def decisions(self) -> Iterable[Row]:
        return self._decisions

    def bids(self) -> Iterable[Row]:
        return self._bids

    def prices(self) -> Iterable[Price]:
        return self._prices

    def products(self) -> Iterator[FinalPrice]:
        for product in self._record.result.products if self._record.result else ():
            yield FinalPrice(product.id, product.price, product.quantity)

    def awards(self) -> Iterator[Awarded]:
        for award in self._record.result.awards if self._record.result else ():
            pseudonym = self._played.people.get(award.seat)
            yield Awarded(award.seat, pseudonym, award.product, award.side, award.quantity, award.payment)

    def scores(self) -> Iterator[Scored]:
        for seat, listed in self._seats.items():
            players, compared = self._players[seat], self._played.comparisons.get(seat)
            own = compared.person if compared else self._scores.get(seat)
            yield Scored(
                seat=seat,
                pseudonym=self._played.people.get(seat),
                player="mixed" if len(players) > 1 else next(iter(players), None),
                strategy=compared.strategy if compared else listed.strategy,
                finished=self._record.is_finished,
                revenue=own.revenue if own else None,
                cost=own.cost if own else None,
                worth=own.worth if own else None,
                profit=own.profit if own else None,
                value=own.value if own else None,
                model_profit=compared.model.profit if compared else None,
                model_value=compared.model.value if compared else None,
                profit_lead=round(compared.lead, 6) if compared else None,
                value_lead=round(compared.person.value - compared.model.value, 6) if compared else None,
                others_in_replay=compared.others or None if compared else None,
                undelivered=own.undelivered if own else None,
                forfeited=own.forfeited if own else None,
            )

    def earnings(self) -> Iterator[Earned]:
        shares, rounds = self._played.shares, len(self._record.rounds)
        for own in self.scores():
            if parts := [Earned(*astuple(each)) for each in shares if each.seat == own.seat]:
                yield from parts
            elif own.pseudonym and rounds:
                figures = own.profit, own.value, own.model_profit, own.model_value
                yield Earned(own.seat, own.pseudonym, 1, rounds, *figures)

    def auctions(self) -> Iterator[Held]:
        record, rounds = self._record, self._record.rounds
        yield Held(
            title=record.spec.title or None,
            market=record.market,
            seed=record.spec.seed,
            status=record.result.status if record.result else "unfinished",
            rounds=len(rounds),
            started_at=_moment(rounds[0].opened_at) if rounds else None,
            last_closed_at=_moment(rounds[-1].closed_at) if rounds else None,
        )


def _beside(
    layout: PlainLayout, seat: str, slot: Slot, own: float | str | None, shadows: float | str | None
) -> BidValue:
    return BidValue(
        value=None if isinstance(own, str) else own,
        shadow_value=None if isinstance(shadows, str) else shadows,
        announced_price=layout.announced_price(seat, slot),
        clearing_price=layout.clearing_price(seat, slot),
        text=own if isinstance(own, str) else None,
        shadow_text=shadows if isinstance(shadows, str) else None,
    )


def _moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
