"""One auction's part of each table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from datetime import UTC, datetime
from typing import cast
from urllib.parse import urlsplit

from pydantic_core import to_json

from gridgavel.analysis.played import Played
from gridgavel.markets.plain.export import PlainLayout, Volume, layout_of
from gridgavel.output.export_rows import (
    AuctionRow,
    AwardRow,
    BidValue,
    Decider,
    Decision,
    EarningsRow,
    FinalPrice,
    RowContext,
    ScoreRow,
    Slot,
)
from gridgavel.output.tidy import Row, Spool
from gridgavel.runs.export.responses import Responses, SeatResponse
from gridgavel.simulation.record import PlayedRound, Turn
from gridgavel.simulation.totals import Score
from gridgavel_shared.protocol.envelope import Result

_PROFIT = len(Decider._fields) + Decision._fields.index("profit")


class AuctionRows:
    """A fold that lays one auction out as rows, and spools those of each round as it goes by."""

    def __init__(self, played: Played, spool: Spool) -> None:
        self._played, self._record, self._spool = played, played.record, spool
        self._seats = {seat.id: seat for seat in played.study.seats}
        self._players: defaultdict[str, set[str]] = defaultdict(set)
        group = None if played.group is None else str(played.group)
        self._context = RowContext(
            played.record.auction, group, played.treatment or None, played.repeat, played.is_practice
        )
        self._lay_out, self._responses = layout_of(played.record.market), Responses(played.record.spec)
        self._decisions = Spool()
        """They wait here for their profits, which a plug-in's scorer gives only at the end."""
        self._started_at: str | None = None
        self._last_closed_at: str | None = None

    def add(self, played: PlayedRound, result: Result | None) -> None:
        layout, responses = self._lay_out(played), self._responses.of_round(played)
        bids: list[Row] = []
        self._keep("prices", layout.prices())
        decisions = [self._decision(layout, s, turn, responses[s], bids) for s, turn in played.turns.items()]
        self._decisions.add("decisions", decisions)
        self._keep("bids", bids)
        self._started_at = self._started_at or _moment(played.opened_at)
        self._last_closed_at = _moment(played.closed_at)

    def finish(self, scores: Mapping[str, Score]) -> None:
        """Spool the rows that need the scores or the result."""
        self._keep("decisions", (_with_profit(row, scores) for row in self._decisions.rows("decisions")))
        self._keep("products", self._products())
        self._keep("awards", self._awards())
        self._keep("scores", scored := list(self._scores(scores)))
        self._keep("earnings", self._earnings(scored))
        self._keep("auctions", [self._auction()])

    def _keep(self, table: str, rows: Iterable[Row]) -> None:
        self._spool.add(table, (self._context + tuple(row) for row in rows))

    def _decision(
        self, layout: PlainLayout, seat: str, turn: Turn, response: SeatResponse, bids: list[Row]
    ) -> Row:
        """The seat's row of `decisions`. Its rows of `bids` are added to that list."""
        number, shadow = layout.played.number, turn.shadow_bid
        source = "default" if turn.default else "confirmed" if turn.placed[-1].event.final else "draft"
        person = self._played.person_in(seat, layout.played)
        who = Decider(number, seat, person, self._player(seat, response.url, person), source)
        self._players[seat].add(who.player)
        own = dict(layout.values(seat, turn.bid))
        shadows = {} if shadow is None else dict(layout.values(seat, shadow))
        bids += [
            (*who, *slot, *_beside(layout, seat, slot, own.get(slot), shadows.get(slot)))
            for slot in own | shadows
        ]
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
            profit=None,
            bid=to_json(turn.bid).decode(),
            shadow_bid=None if shadow is None else to_json(shadow).decode(),
        )
        return (*who, *decision)

    def _player(self, seat: str, url: str | None, person: str | None) -> str:
        listed = self._seats[seat]
        if url is None:
            return "person" if listed.human or person else "program"
        is_outside = listed.url or listed.pulled or (listed.human and not listed.strategy)
        return "program" if is_outside and not _is_in_process(url) else "model"

    def _products(self) -> Iterator[FinalPrice]:
        for product in self._record.result.products if self._record.result else ():
            yield FinalPrice(product.id, product.price, product.quantity)

    def _awards(self) -> Iterator[AwardRow]:
        for award in self._record.result.awards if self._record.result else ():
            pseudonym = self._played.people.get(award.seat)
            yield AwardRow(award.seat, pseudonym, award.product, award.side, award.quantity, award.payment)

    def _scores(self, scores: Mapping[str, Score]) -> Iterator[ScoreRow]:
        for seat, listed in self._seats.items():
            players, compared = self._players[seat], self._played.comparisons.get(seat)
            own = compared.person if compared else scores.get(seat)
            yield ScoreRow(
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

    def _earnings(self, scored: Iterable[ScoreRow]) -> Iterator[EarningsRow]:
        shares, rounds = self._played.shares, len(self._record.rounds)
        for own in scored:
            if parts := [EarningsRow(*astuple(each)) for each in shares if each.seat == own.seat]:
                yield from parts
            elif own.pseudonym and rounds:
                figures = own.profit, own.value, own.model_profit, own.model_value
                yield EarningsRow(own.seat, own.pseudonym, 1, rounds, *figures)

    def _auction(self) -> AuctionRow:
        record = self._record
        return AuctionRow(
            title=record.spec.title or None,
            market=record.market,
            seed=record.spec.seed,
            status=record.result.status if record.result else "unfinished",
            rounds=len(record.rounds),
            started_at=self._started_at,
            last_closed_at=self._last_closed_at,
        )


def _with_profit(decision: Row, scores: Mapping[str, Score]) -> Row:
    number, seat = cast(tuple[int, str], decision[:2])
    profits = scores[seat].by_round if seat in scores else ()
    return (
        *decision[:_PROFIT],
        profits[number - 1] if number <= len(profits) else None,
        *decision[_PROFIT + 1 :],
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


def _is_in_process(url: str) -> bool:
    return str(urlsplit(url).hostname).endswith(".invalid")


def _moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
