"""Playing a study in memory, and telling whether it was played as written."""

from dataclasses import replace

from gridgavel.machine.waiting import wait_for
from gridgavel.runs import in_process
from gridgavel.simulation.costs import Strategies
from gridgavel.simulation.record import Record
from gridgavel.study.file import Study


def play(study: Study, strategies: Strategies) -> Record:
    """Every seat must have a strategy or a URL. A person's is played by their model."""
    study = replace(study, seats=tuple(seat.model_copy(update={"human": False}) for seat in study.seats))

    async def played() -> Record:
        transport = in_process.InProcessTransport(strategies)
        try:
            spec = study.spec(urls=dict.fromkeys(strategies, in_process.IN_PROCESS))
            return await in_process.play_in_memory(spec, transport)
        finally:
            await transport.aclose()

    return wait_for(played())


def troubles(record: Record) -> str:
    """Says where a default bid or a solver's time limit shaped the result. Empty if neither did."""
    found = []
    if defaults := record.defaults():
        first, more = defaults[0], f" ({len(defaults)} default bids in all)" * (len(defaults) > 1)
        found.append(f"seat {first.seat!r} got its default bid in round {first.round}: {first.detail}{more}")
    if late := [each.number for each in record.rounds if each.outcome.get("hit_time_limit")]:
        found.append(f"the solver reached its time limit in round {late[0]}")
    return "; ".join(found)
