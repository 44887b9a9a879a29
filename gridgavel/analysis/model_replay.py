"""An auction played again, with a model in a person's seat."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from gridgavel.analysis.comparison import Comparison, Treatment, in_words
from gridgavel.analysis.scores import Scores, score
from gridgavel.simulation.auction import Legal, MemoryAuction, NoBid
from gridgavel.simulation.costs import Strategies, with_models
from gridgavel.simulation.deadlines import timed_player
from gridgavel.simulation.players import Player
from gridgavel.simulation.playing import Rounds, play_rounds
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel.study.file import Study
from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.settings import unknown

_LEAST_ROUND_SECONDS = 120
"""A deadline that was made short to hurry people must not cut a model off on a busy server."""


def can_compare(study: Study, seat: str) -> bool:
    """Whether the seat has a model to replay with."""
    return any(each.id == seat and each.strategy for each in study.seats)


def compare(study: Study, record: Record, seat: str, strategies: Strategies | None = None) -> Comparison:
    """Score a seat as it was played, and as its model would have played it against the others' responses."""
    seats = {each.id: each for each in study.seats}
    if seat not in seats:
        raise GridgavelError(unknown("seat", seat, seats))
    if not can_compare(study, seat):
        raise GridgavelError(f"seat {seat!r} has no model to compare with; give it a strategy")
    if not record.rounds:
        raise GridgavelError("no round has closed, so there is nothing to compare")
    study = replace(study, seed=record.spec.seed)
    models = with_models(study, list(study.seats), strategies)
    played = score(study, record, models, [seat])
    if seat not in played:
        raise GridgavelError(f"the costs of seat {seat!r} are not known; state them in its brief")

    players = {name: timed_player(model) for name, model in models.items()}
    others = {name: _Repeater(players.get(name, Player())) for name in _not_models(study, record, seat)}
    auction = MemoryAuction(_unattended(record.spec), f"{record.auction}-{seat}")
    modelled, failed_in, result = Scores.of(study, record, models, [seat]), 0, None
    for replayed, result in _replay(auction, record, players | others, others):
        modelled.add(replayed, result)
        if not failed_in and any(default.seat == seat for default in replayed.defaults()):
            failed_in = replayed.number

    treatments = tuple(Treatment(name, **other.sources) for name, other in others.items())
    words = in_words(treatments, has_models=len(seats) > len(others) + 1)
    if failed_in:
        words += f" The model made no legal bid in round {failed_in}, where the default bid applied."
    if not record.is_finished:
        words += f" The auction stopped after round {len(record.rounds)}, and so does the replay."
    return Comparison(
        seat=seat,
        strategy=str(seats[seat].strategy),
        person=played[seat],
        model=modelled.scores()[seat],
        others=words,
        prices=_prices(record.result),
        model_prices=_prices(result),
        treatments=treatments,
    )


def _not_models(study: Study, record: Record, compared: str) -> list[str]:
    """The other seats that a person or an outside program played, in any round."""
    models = {seat.id for seat in study.seats if seat.strategy and not seat.human}
    for played in record.rounds:
        models -= {seat for seat, turn in played.turns.items() if not turn.is_called}
    return [seat.id for seat in study.seats if seat.id != compared and seat.id not in models]


def _prices(result: Result | None) -> dict[str, float | None]:
    return {product.id: product.price for product in result.products} if result else {}


def _unattended(spec: AuctionSpec) -> AuctionSpec:
    """With time for a model, and with no pause, since there is no host to end it."""
    market, seconds = dict(spec.market), spec.market.get("round_seconds")
    market["round_seconds"] = max(seconds if isinstance(seconds, int | float) else 0, _LEAST_ROUND_SECONDS)
    if market.get("on_silence") == "pause":
        market["on_silence"] = "withdraw"
    return spec.model_copy(update={"market": market})


class _Repeater(Player):
    """Repeats a seat's recorded bids while it is told what it was told then. After that, its model plays."""

    def __init__(self, model: Player) -> None:
        self.recorded: PlayedRound | None = None
        """The round of the record that has the open round's number."""
        self.sources = Counter[str]()
        """Rounds, by the fields of `Treatment`."""
        self._model, self._has_departed = model, False

    def ask(self, auction: MemoryAuction, seat: str) -> None:
        self._repeated = None if self._has_departed else self._recorded_bid(auction, seat)
        if self._repeated is None:
            self._has_departed = True
            self._model.ask(auction, seat)

    def answer(self, auction: MemoryAuction, seat: str) -> Legal | NoBid:
        answer = self._repeated or self._model.answer(auction, seat)
        is_legal = isinstance(answer, Legal)
        self.sources["repeated" if self._repeated else "by_model" if is_legal else "by_default"] += 1
        return answer

    def _recorded_bid(self, auction: MemoryAuction, seat: str) -> Legal | None:
        if self.recorded and (turn := self.recorded.turns.get(seat)):
            told = auction.message(seat)
            if all(told.get(key) == seen for key, seen in (self.recorded.to_all | turn.announcement).items()):
                with suppress(IllegalBid):
                    return auction.read(seat, turn.bid)
        return None


def _replay(
    auction: MemoryAuction, record: Record, players: Mapping[str, Player], others: Mapping[str, _Repeater]
) -> Rounds:
    """The rounds of the replay. That of an auction which was cut short stops at the same round."""
    recorded, rounds = iter(record.rounds), play_rounds(auction, players)
    while not auction.ended and (record.is_finished or auction.round <= len(record.rounds)):
        same_round = next(recorded, None)
        for other in others.values():
            other.recorded = same_round
        replayed, result = next(rounds)
        yield replayed, None if record.is_cancelled else result
