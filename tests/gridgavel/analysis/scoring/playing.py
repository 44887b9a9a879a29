"""Playing a study in memory, with functions in the place of people."""

import asyncio
from dataclasses import replace

from gridgavel.runs.in_process import IN_PROCESS, InProcessTransport, play_in_memory
from gridgavel.simulation.costs import briefed
from gridgavel.simulation.record import Record
from gridgavel.study.file import load_study


def written(folder, text, overrides=()):
    (folder / "study.yaml").write_text(text)
    return briefed(load_study(folder, overrides))


class _People(InProcessTransport):
    def __init__(self, strategies, people):
        super().__init__(strategies)
        self._people = people

    async def call(self, url, message):
        if person := self._people.get(message["seat"]):
            return person(message) if message["type"] == "round" else {}
        return await super().call(url, message)


def play(study, **people) -> Record:
    """A seat that is not among `people` is played by its strategy."""
    spec = study.spec()
    seats = tuple(seat.model_copy(update={"url": IN_PROCESS}) for seat in spec.seats)
    transport = _People(study.strategies(), people)
    return asyncio.run(play_in_memory(spec.model_copy(update={"seats": seats}), transport))


def cut_short(record, rounds):
    return replace(record, rounds=record.rounds[:rounds], result=None)


def lots(count, product="energy"):
    return lambda _: {"lots": {product: count}}


def asking(price, mw=100, product="energy"):
    return lambda _: {"orders": [{"product": product, "price": price, "quantity": mw}]}


def figures(score):
    return score.revenue, score.cost, score.profit
