"""An auction played again, with a model in a person's seat."""

import asyncio
from collections import Counter
from dataclasses import replace

from pydantic import JsonValue

from gridgavel.analysis.comparison import Comparison, Treatment, in_words
from gridgavel.analysis.scores import score
from gridgavel.runs import in_process
from gridgavel.simulation.costs import Strategies, with_models
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study
from gridgavel_auctioneer.delivery import CallFailed
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.station import Station
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import unknown

_LEAST_ROUND_SECONDS = 120
"""A deadline that was made short to hurry people must not cut a model off on a busy server."""


def can_compare(study: Study, seat: str) -> bool:
    """Whether the seat has a model to replay with."""
    return any(each.id == seat and each.strategy for each in study.seats)


async def compare(
    study: Study, record: Record, seat: str, strategies: Strategies | None = None
) -> Comparison:
    """Score a seat as it was played, and as its model would have played it against the others' responses."""
    seats = {each.id: each for each in study.seats}
    if seat not in seats:
        raise GridgavelError(unknown("seat", seat, seats))
    if not can_compare(study, seat):
        raise GridgavelError(f"seat {seat!r} has no model to compare with; give it a strategy")
    if not record.rounds:
        raise GridgavelError("no round has closed, so there is nothing to compare")
    study = replace(study, seed=record.spec.seed)
    models = await asyncio.to_thread(with_models, study, list(study.seats), strategies)
    played = await asyncio.to_thread(score, study, record, models, [seat])
    if seat not in played:
        raise GridgavelError(f"the costs of seat {seat!r} are not known; state them in its brief")
    others = [name for name in seats if name != seat and not _was_a_model(study, record, name)]
    replayed, treatments = await _replay(record, models, others)
    modelled = await asyncio.to_thread(score, study, replayed, models, [seat])
    words = in_words(treatments, has_models=len(seats) > len(others) + 1)
    if failed := [default for default in replayed.defaults() if default.seat == seat]:
        words += f" The model made no legal bid in round {failed[0].round}, where the default bid applied."
    if not record.is_finished:
        words += f" The auction stopped after round {len(record.rounds)}, and so does the replay."
    return Comparison(
        seat=seat,
        strategy=str(seats[seat].strategy),
        person=played[seat],
        model=modelled[seat],
        others=words,
        prices=_prices(record),
        model_prices=_prices(replayed),
        treatments=treatments,
    )


def _was_a_model(study: Study, record: Record, name: str) -> bool:
    is_model = any(seat.id == name and seat.strategy and not seat.human for seat in study.seats)
    return is_model and all(each.turns[name].is_called for each in record.rounds if name in each.turns)


def _prices(record: Record) -> dict[str, float | None]:
    return {product.id: product.price for product in record.result.products} if record.result else {}


class _Understudies:
    """A transport that calls nobody outside. It repeats recorded bids until the replay departs from them."""

    def __init__(self, record: Record, models: Strategies, repeats: dict[str, int]) -> None:
        self._record, self._models, self._station = record, models, Station(models)
        self.repeats = repeats
        """For each seat that no model played, the last round whose bid may be repeated."""

    async def call(self, url: str, message: JsonObject) -> JsonValue:
        seat, number = str(message["seat"]), message.get("round")
        if isinstance(number, int) and number <= self.repeats.get(seat, 0):
            played = self._record.rounds[number - 1]
            if seat in played.turns:
                seen = played.to_all | played.turns[seat].announcement
                if all(message.get(key) == value for key, value in seen.items()):
                    return played.turns[seat].bid
            self.repeats[seat] = number - 1
        if seat not in self._models:
            raise CallFailed("the seat has no model", may_pass=False)
        return await in_process.call_station(self._station, message)


async def _replay(
    record: Record, models: Strategies, others: list[str]
) -> tuple[Record, tuple[Treatment, ...]]:
    repeats = dict.fromkeys(others, len(record.rounds))
    while True:
        transport = _Understudies(record, models, dict(repeats))
        replayed = await in_process.play_in_memory(_in_memory(record.spec), transport)
        refused = (
            (seat, played.number)
            for played in replayed.rounds
            for seat, turn in played.turns.items()
            if turn.refusals and played.number <= transport.repeats.get(seat, 0)
        )
        # Only the market can tell that a recorded bid is no longer legal, so the replay starts again.
        if (first := next(refused, None)) is None:
            break
        repeats[first[0]] = first[1] - 1
    if not record.is_finished and (record.result or len(replayed.rounds) > len(record.rounds)):
        replayed = replace(replayed, rounds=replayed.rounds[: len(record.rounds)], result=None)
    return replayed, tuple(_treatment(replayed, seat, transport.repeats[seat]) for seat in others)


def _in_memory(spec: AuctionSpec) -> AuctionSpec:
    market, seconds = dict(spec.market), spec.market.get("round_seconds")
    market["round_seconds"] = max(seconds if isinstance(seconds, int | float) else 0, _LEAST_ROUND_SECONDS)
    if market.get("on_silence") == "pause":  # there is no host to resume it
        market["on_silence"] = "withdraw"
    called = {"url": in_process.IN_PROCESS, "shadow": None, "advice": False}
    seats = tuple(seat.model_copy(update=called) for seat in spec.seats)
    return spec.model_copy(update={"market": market, "seats": seats})


def _treatment(replayed: Record, seat: str, last_repeated: int) -> Treatment:
    sources = Counter(
        "repeated" if played.number <= last_repeated else "by_default" if turn.default else "by_model"
        for played in replayed.rounds
        if (turn := played.turns.get(seat))
    )
    return Treatment(seat, **sources)
