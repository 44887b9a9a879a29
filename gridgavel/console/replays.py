"""Replays of people's seats by their models. They run in a process of their own, so as to slow no round."""

import asyncio
import functools
import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress

from gridgavel.console.game import Game
from gridgavel.console.replayer import ReplayRequest, ReplayResult
from gridgavel.console.state import Group
from gridgavel.machine.children import child_command, child_environment
from gridgavel_shared.errors import GridgavelError

logger = logging.getLogger(__name__)

_IDLE_SECONDS = 120
"""The process is kept this long for the next auction's end."""
_RETRY_SECONDS = 1
_LONGEST_LINE = 2**24


class Replays:
    """Sends the games' pending comparisons to the replaying process, and stores its results."""

    def __init__(self, games: Mapping[str, Game]) -> None:
        self._games = games
        self._due = asyncio.Event()
        self._process: asyncio.subprocess.Process | None = None

    def wake(self) -> None:
        self._due.set()

    async def run(self) -> None:
        """Work through whatever the games' states call pending, so a restart loses none."""
        try:
            while True:
                self._due.clear()
                try:
                    await self._replay_all(list(self._pending()))
                    await asyncio.wait_for(self._due.wait(), _IDLE_SECONDS)
                except TimeoutError:
                    await self._end_process()
                    await self._due.wait()
                except (GridgavelError, OSError) as error:
                    logger.error("comparisons wait: %s", error)
                    await asyncio.sleep(_RETRY_SECONDS)
        finally:
            await self._end_process()

    async def _replay_all(self, requests: list[tuple[Game, ReplayRequest]]) -> None:
        """Replay each seat without waiting for the last to be stored, so that several are stored together."""
        storing = []
        try:
            for game, request in requests:
                store = functools.partial(_store_result, request, await self._ask(request))
                storing.append(asyncio.create_task(game.change_group(request.group, store)))
        finally:
            await asyncio.gather(*storing)

    def _pending(self) -> Iterator[tuple[Game, ReplayRequest]]:
        for game in self._games.values():
            for person, results in game.standings.results.items():
                for each in results:
                    if each.outcome.comparison == "pending":
                        place = {"group": each.group.number, "position": each.position}
                        held = {"seat": each.seat, "person": person, "rounds": each.outcome.rounds}
                        yield game, ReplayRequest(folder=game.folder, **place, **held)

    async def _ask(self, request: ReplayRequest) -> ReplayResult:
        """Have the process replay a seat. One that has died is started again, once for each request."""
        for _ in range(2):
            pipe = asyncio.subprocess.PIPE
            process = self._process = self._process or await asyncio.create_subprocess_exec(
                *child_command(ReplayRequest.__module__),
                env=child_environment(),
                stdin=pipe,
                stdout=pipe,
                limit=_LONGEST_LINE,
                start_new_session=True,  # Ctrl-C is for the server, which then ends this process
            )
            assert process.stdin
            assert process.stdout
            process.stdin.write(f"{request.model_dump_json()}\n".encode())
            if (line := await process.stdout.readline()).endswith(b"\n"):
                return ReplayResult.model_validate_json(line)
            await self._end_process()
        return ReplayResult(note="The replay with the model failed; the server's log may say why.")

    async def _end_process(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()


def _store_result(request: ReplayRequest, reply: ReplayResult, group: Group) -> None:
    ending = group.auctions[request.position].ending
    assert ending
    outcome = ending.outcome_of(request.person)
    assert outcome
    outcome.model, outcome.note = reply.model, reply.note
    outcome.comparison = "ready" if reply.model else "none"
