"""The process that replays people's seats with their models: a request on each line, and a reply to each."""

import functools
import os
from contextlib import suppress
from pathlib import Path

from gridgavel.analysis.model_replay import compare
from gridgavel.analysis.played import Played
from gridgavel.console.archive import COMPARISON, comparison_file, played_at
from gridgavel.console.prepared_studies import prepare_study
from gridgavel.console.runs import earnings_in
from gridgavel.console.state import GameState, ProfitAndValue, run_folder
from gridgavel.machine.children import join_parent
from gridgavel.study.file import Study
from gridgavel_shared.durable import write_durably
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Message


class ReplayRequest(Message):
    """Names a person's seat in one auction of a game."""

    folder: Path
    group: int
    position: int
    seat: str
    person: str
    rounds: tuple[int, int] | None
    """Those that count for the person, unless all do."""


class ReplayResult(Message):
    """The model's earnings in that seat, or in `note` why there are none."""

    model: ProfitAndValue | None = None
    note: str


@functools.lru_cache(maxsize=4)
def _played(folder: Path, number: int, position: int) -> Played:
    state = GameState.read(folder)
    group = state.groups[number - 1]
    return played_at(folder, state, group, position, _study(folder, group.treatment, position))


@functools.lru_cache(maxsize=4)
def _study(folder: Path, treatment: str | None, position: int) -> Study:
    return prepare_study(folder, GameState.read(folder), treatment, position).study


def _replay(request: ReplayRequest) -> ReplayResult:
    run = run_folder(request.folder, request.group, request.position)
    try:
        played = _played(request.folder, request.group, request.position)
        comparison = compare(played.study, played.record, request.seat)
        if request.rounds and played.people.get(request.seat) != request.person:
            note = f"{comparison.others} Only the rounds that the person held are compared."
            return ReplayResult(model=earnings_in(comparison.model, request.rounds), note=note)
        write_durably(comparison_file(run, request.person), COMPARISON.dump_json(comparison, indent=2))
    except (GridgavelError, OSError) as error:
        return ReplayResult(note=f"The replay with the model failed: {error}")
    model = ProfitAndValue(profit=comparison.model.profit, value=comparison.model.value)
    return ReplayResult(model=model, note=f"{comparison.person.warning} {comparison.others}".lstrip())


def _serve() -> None:
    """Answer requests until the pipe closes, as it does when the server is killed."""
    requests, replies = join_parent()
    with suppress(BrokenPipeError), os.fdopen(requests, "rb") as lines, os.fdopen(replies, "wb") as server:
        for line in lines:
            server.write(f"{_replay(ReplayRequest.model_validate_json(line)).model_dump_json()}\n".encode())
            server.flush()


if __name__ == "__main__":
    _serve()
