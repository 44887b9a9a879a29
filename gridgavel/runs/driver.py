"""The host's part in a run: create or take up the auction, set it going, and follow it to the end."""

import asyncio
from collections.abc import Coroutine
from contextlib import AsyncExitStack, suppress
from typing import Any

from gridgavel.runs.comparisons import compare_people
from gridgavel.runs.deployments import Deployment
from gridgavel.runs.folder import RunFolder
from gridgavel.runs.hosts import Host
from gridgavel.runs.processes import Service
from gridgavel.runs.watcher import Watcher
from gridgavel.study.file import Study
from gridgavel_auctioneer.events import Ended, Paused
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.wire import Refusal

_WATCHED = ("seat_unreachable", "seat_failed", "defaulted", "paused", "resumed", "ended")
_WAIT_SECONDS = 25
_QUIET_SECONDS = 1
_ENDING_SECONDS = 3
_LAST_LOOK_SECONDS = 2
"""For whoever has a person's seat to fetch the last round, after they are told the result."""
_SEEN_POLL_SECONDS = 0.5


async def drive_auction(
    study: Study, folder: RunFolder, deployment: Deployment, watcher: Watcher, result_wait: float
) -> None:
    async with AsyncExitStack() as stack:
        host = await deployment.open(folder, stack)
        spec = study.spec(folder.manifest.auction, deployment.urls)
        if await _prepare(host, spec):
            await deployment.hand_out_tokens(folder, stack, watcher)
            await _unless_one_fails(deployment.services, _play(host, deployment, watcher))
        await deployment.collect_log(folder)
        deployment.comparisons = await compare_people(study, folder, host, watcher)
        deployment.has_whole_log = True
        if people := study.people():  # also with an auctioneer elsewhere, which Compose stops with this run
            await asyncio.sleep(_LAST_LOOK_SECONDS)
            await _await_result_seen(host, set(people), watcher, result_wait)


async def _prepare(host: Host, spec: AuctionSpec) -> bool:
    """Create the auction, or point its seats at the new stations. Return whether it has yet to end."""
    try:
        summary = await host.summary()
    except Refusal as refusal:
        if refusal.code != "not_found":
            raise
        await host.create(spec)
        return True
    if summary.result:
        return False
    for seat, stored in zip(spec.seats, summary.seats, strict=True):
        if (seat.url, seat.shadow) != (stored.url, stored.shadow):
            await host.assign(seat.id, seat.url, seat.shadow)
    return True


async def _play(host: Host, deployment: Deployment, watcher: Watcher) -> None:
    seen, watched = 0, (*_WATCHED, "round_closed") if watcher.shows_rounds else _WATCHED
    while page := await host.entries(seen, 0, watched):
        seen = page[-1].seq
    summary = await host.summary()
    if summary.result:
        return
    if summary.status == "created":
        await _await_outsiders(host, deployment.study, watcher)
        await host.act("start")
    else:
        watcher.tell(f"Carrying on at round {max(summary.round, 1)}.")
        if summary.status == "paused":
            await host.act("resume")
    await _follow(host, deployment, watcher, watched, seen)


async def _follow(
    host: Host, deployment: Deployment, watcher: Watcher, watched: tuple[str, ...], seen: int
) -> None:
    warned_at = None
    while True:
        if not (page := await host.entries(seen, _QUIET_SECONDS, watched)):
            if not (summary := await host.summary()).store_failure:
                watcher.still_in(summary)
            elif warned_at != seen:
                warned_at = seen
                watcher.warn(
                    f"the store cannot be written ({summary.store_failure}). The run waits until its disk "
                    "has room, and the open round then gets its time again."
                )
        for entry in page:
            seen, event = entry.seq, entry.event
            if isinstance(event, Paused) and (event.reason == "failure" or not deployment.has_other_hosts):
                raise GridgavelError(f"the auction is paused ({event.reason}): {event.detail}")
            watcher.see(event)
            if isinstance(event, Ended):
                return


async def _await_outsiders(host: Host, study: Study, watcher: Watcher) -> None:
    seen, outsiders = 0, set(study.outsiders())
    while absent := [s.id for s in (await host.summary()).seats if s.id in outsiders and not s.joined]:
        how = """ A person joins by pressing "I'm ready".""" if set(absent) & set(study.people()) else ""
        watcher.tell(f"Waiting for {_listed(absent)} to join.{how}")
        while not (page := await host.entries(seen, _WAIT_SECONDS, ("seat_joined", "ended"))):
            pass
        seen = page[-1].seq
        if isinstance(page[-1].event, Ended):
            raise GridgavelError("the auction was cancelled before it began")


async def _await_result_seen(host: Host, people: set[str], watcher: Watcher, seconds: float) -> None:
    """Keep the server up until each person's page has shown the result. No failure here fails the run."""
    unseen: list[str] = []
    with suppress(TimeoutError, GridgavelError):
        async with asyncio.timeout(seconds):
            while left := [s.id for s in (await host.summary()).seats if s.id in people and s.result_unseen]:
                if not unseen:
                    watcher.tell(
                        f"The auction has ended. Waiting up to {seconds:g} s for {_listed(left)} to see the "
                        "result. Ctrl-C ends the wait, and loses nothing."
                    )
                unseen = left
                await asyncio.sleep(_SEEN_POLL_SECONDS)
            return
    if unseen:
        watcher.tell(f"The result was not seen by {_listed(unseen)}.")


def _listed(seats: list[str]) -> str:
    return ", ".join(map(repr, seats))


async def _unless_one_fails(services: list[Service], work: Coroutine[Any, Any, None]) -> None:
    """Do the work, but stop if a service dies: the run is to be resumed, not played on with defaults."""

    async def fails(service: Service) -> None:
        if await service.process.wait() == 0:
            await asyncio.sleep(_ENDING_SECONDS)  # a station that pulls stops as the auction ends
        raise service.failure()

    tasks = [asyncio.create_task(each) for each in (work, *map(fails, services))]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        next(task for task in tasks if task in done).result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
