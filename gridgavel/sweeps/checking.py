"""Checking every combination before any run. What combinations have in common is checked once."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from pydantic_core import to_json

from gridgavel.analysis.measures import costs_of
from gridgavel.simulation.costs import check_series
from gridgavel.simulation.players import is_built_in
from gridgavel.study.file import Study
from gridgavel.sweeps.job import Job
from gridgavel_shared.errors import InputError

_REMEMBERED = 5000


@dataclass(frozen=True)
class CheckedSweep:
    """What checking the combinations found out about a sweep."""

    title: str
    market: str
    notes: tuple[str, ...]
    local_strategy: str | None
    """One that the caller's own script or notebook defines, so that no other process has it."""
    has_own_strategy: bool
    """Whether any seat is played by a strategy that is not built in."""


def check(job: Job, on_checked: Callable[[int], None], *, is_stored: bool = False) -> CheckedSweep:
    """Check every combination, raising `InputError` at the first fault, and list the job's files."""
    grid, seats, notes = job.grid, _SeatChecks(is_stored), dict[str, None]()
    players = [player.name for player in grid.players]
    usual: dict[str, bytes | None] = {}
    local_strategy = None
    for combination in range(1, grid.size + 1):
        study = job.study(combination, grid.seeds[0])
        _refuse_absent_players(study)
        costs = seats.costs(study)
        if (combination - 1) % grid.cells == 0:
            usual = costs
        for position, seat in enumerate(study.seats):
            if seat.id in players and costs[seat.id] is None:
                with study.document.blame():
                    cause = f"player {seat.id!r} has no payoff, as its costs are unknown"
                    raise InputError(f"{cause}; state them in its brief", ("seats", position))
            if seat.id in players and costs[seat.id] != usual.get(seat.id):
                notes[f"The true costs of {seat.id} differ among the cells of the payoff table."] = None
            if costs[seat.id] is None:
                notes[
                    f"The costs of {seat.id} are not stated, so there is no profit for it and no benchmark."
                ] = None
            if seat.human:
                notes[f"The person in the seat {seat.id} is played by their model."] = None
            if str(seat.strategy).startswith("__main__:"):
                local_strategy = seat.strategy
        notes |= dict.fromkeys(study.notes)
        if combination == 1:
            title, market = study.title, study.kind
        on_checked(combination)
    return CheckedSweep(title, market, tuple(notes), local_strategy, seats.has_own_strategy)


def _refuse_absent_players(study: Study) -> None:
    for position, seat in enumerate(study.seats):
        if not (seat.strategy or seat.url):
            with study.document.blame():
                cause = f"nobody can join a sweep, so seat {seat.id!r} needs a strategy or a url"
                raise InputError(cause, ("seats", position))


class _SeatChecks:
    """Checks studies' seats, and remembers the markets and seats that have passed."""

    def __init__(self, is_stored: bool) -> None:
        self._is_stored = is_stored
        self.has_own_strategy = False
        self._openings: dict[bytes, dict[str, bytes]] = {}
        self._costs: dict[bytes, bytes | None] = {}

    def costs(self, study: Study) -> dict[str, bytes | None]:
        """Check a study, and give a digest of each seat's true costs, if they are known."""
        if len(self._openings) + len(self._costs) > _REMEMBERED:
            self._openings, self._costs = {}, {}
        market = _digest([study.rules, study.terms, [seat.id for seat in study.seats]])
        if market not in self._openings:
            self._openings[market] = {
                seat: _digest(told | {"brief": None}) for seat, told in study.openings().items()
            }
        keys = {seat.id: self._openings[market][seat.id] + _digest(seat) for seat in study.seats}
        if new := [seat for seat in study.seats if keys[seat.id] not in self._costs]:
            strategies, openings = study.check([seat.id for seat in new if seat.strategy]), study.openings()
            self.has_own_strategy |= not all(map(is_built_in, strategies.values()))
            if not self._is_stored:
                check_series(study, strategies, [seat.id for seat in new])
            for seat in new:
                known = costs_of(study, seat, openings[seat.id], strategies.get(seat.id))
                self._costs[keys[seat.id]] = _digest(known.costs) if known else None
        return {seat: self._costs[key] for seat, key in keys.items()}


def _digest(content: object) -> bytes:
    return hashlib.blake2b(to_json(content), digest_size=16).digest()
