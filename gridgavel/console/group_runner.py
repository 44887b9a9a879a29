"""Running one group's auctions, in order."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from gridgavel.console.auction_client import AuctionClient
from gridgavel.console.game import Game
from gridgavel.console.models import model_url
from gridgavel.console.runs import close_run
from gridgavel.console.state import Group, GroupAuction, auction_id, run_folder
from gridgavel.runs.hosts import Host, whole_log
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.settings import parse
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)


class GroupRunner:
    """Runs a group's auctions. After a stop at any point, it resumes from the state and the log."""

    def __init__(
        self, game: Game, number: int, host_of: Callable[[str], Host], on_ending: Callable[[], None]
    ) -> None:
        self._game, self._number, self._host_of, self._on_ending = game, number, host_of, on_ending
        self._live = game.live_groups[number]

    @property
    def group(self) -> Group:
        return self._game.state.groups[self._number - 1]

    @property
    def is_done(self) -> bool:
        state = self._game.state
        return state.has_finished(self.group) or (state.is_cancelled and self.group.is_between_auctions)

    async def run(self) -> None:
        while not self.is_done:
            try:
                await self._step()
            except Exception as error:
                if not isinstance(error, GridgavelError | OSError):
                    logger.exception("group %d of game %s failed", self._number, self._game.state.id)
                self._live.problem = f"The group has stopped: {error}. Resume it to try again."
                self._game.notify()
                await self._live.changed.until(lambda: self._live.problem is None, None)

    async def latest_client(self) -> AuctionClient | None:
        """The client of the group's latest auction, if it has had one."""
        live, group = self._live, self.group
        if group.auctions and not (live.client and live.client.latest.id == group.auctions[-1].auction):
            prepared = await self._game.prepared_study(group.treatment, len(group.auctions) - 1)
            client = await AuctionClient.open(self._host_of(group.auctions[-1].auction))
            if client.latest.id == self.group.auctions[-1].auction and not (
                live.client and live.client.latest.id == client.latest.id
            ):
                live.study, live.client = prepared.study, client
                self._game.notify()
        return live.client

    async def synchronise(self) -> None:
        """Apply the game's state to the auction: who plays each seat, and whether it may run."""
        async with self._live.one_act:
            if self.group.is_between_auctions or not (client := await self.latest_client()):
                return
            await client.refresh()
            if self._game.state.is_cancelled:
                await client.try_to("cancel")
            elif not client.has_ended:
                await self._renew_tokens(client)
                await self._assign(client)
                if self.group.is_held:
                    await client.try_to("pause")
                elif client.latest.status == "created" and not self.group.is_waiting:
                    await client.try_to("start")
        self._game.notify()

    async def _step(self) -> None:
        if self.group.is_between_auctions:
            if self.group.auctions:  # the last result stays on people's screens meanwhile
                await self.latest_client()
                await self._wait_for_people()
            if self._game.state.is_cancelled:
                return
            await self._open_next()
        await self.synchronise()
        client = await self.latest_client()
        assert client
        if client.latest.status == "created":
            await self._wait_for_people()
            await self.synchronise()
        while not client.has_ended:
            status = client.latest.status
            await client.follow()
            if client.latest.status != status:
                self._game.notify()
        await self._close(client)

    async def _wait_for_people(self) -> None:
        game, live = self._game, self._live

        def may_go() -> bool:
            awaited = (
                each for each in self.group.assignments.values() if not (each.is_ready or each.is_models)
            )
            return not self.group.is_waiting or all(map(self.group.is_newcomer, awaited))

        def stop_waiting(group: Group) -> None:
            group.is_waiting = False

        while not game.state.is_cancelled and (self.group.is_waiting or self.group.is_held):
            await live.changed.until(lambda: not self.group.is_held or game.state.is_cancelled, None)
            live.wait_until = time.monotonic() + (seconds := game.state.experiment.wait_seconds)
            game.notify()
            await live.changed.until(
                lambda: may_go() or self.group.is_held or game.state.is_cancelled, seconds
            )
            live.wait_until = None
            if not self.group.is_held:
                await game.change_group(self._number, stop_waiting)
            game.notify()

    async def _open_next(self) -> None:
        game, position = self._game, len(self.group.auctions)
        study = (await game.prepared_study(self.group.treatment, position)).study
        auction = auction_id(game.state.id, self._number, position)
        try:
            await self._host_of(auction).create(self._spec(study, auction, position))
        except Refusal as refusal:
            if refusal.code != "already_exists":
                raise
        group_auction = GroupAuction(auction=auction, seats=tuple(seat.id for seat in study.seats))

        def begin(group: Group) -> None:
            """A newcomer is waited for only now, when there is a seat's page with the rules to read."""
            if game.state.experiment.wait_seconds and any(map(group.is_newcomer, group.assignments.values())):
                group.is_waiting = True
                for assignment in group.assignments.values():
                    assignment.is_ready = not group.is_newcomer(assignment)
            group.auctions.append(group_auction)

        await game.change_group(self._number, begin)

    def _spec(self, study: Study, auction: str, position: int) -> AuctionSpec:
        state = self._game.state
        url = model_url(state.id, self.group.treatment, position)
        spec = study.spec(auction, {seat.id: url for seat in study.seats if seat.strategy})
        seats = tuple(
            told.model_copy(update=self._players(seat, url)) if seat.human else told
            for seat, told in zip(study.seats, spec.seats, strict=True)
        )
        return parse(AuctionSpec, dict(spec) | {"seats": seats, "title": state.title})

    def _players(self, seat: Seat, url: str) -> dict[str, str | None]:
        if self.group.assignments[seat.id].is_models:
            return {"url": url, "shadow": None}
        return {"url": None, "shadow": url if seat.is_shadowed else None}

    async def _renew_tokens(self, client: AuctionClient) -> None:
        if not (
            due := [seat for seat, assignment in self.group.assignments.items() if assignment.awaits_token]
        ):
            return
        for seat in due:
            with _unless_ended():
                await client.host.renew_token(seat, new_holder=True)
        await client.refresh()
        await self._game.change_group(self._number, lambda group: _note_tokens(group, client, due))

    async def _assign(self, client: AuctionClient) -> None:
        assert self._live.study
        url = model_url(self._game.state.id, self.group.treatment, len(self.group.auctions) - 1)
        for seat, now in zip(self._live.study.seats, client.latest.seats, strict=True):
            if seat.human and (due := self._players(seat, url))["url"] != now.url:
                with _unless_ended():
                    await client.host.assign(seat.id, due["url"], due["shadow"])

    async def _close(self, client: AuctionClient) -> None:
        game, position = self._game, len(self.group.auctions) - 1
        prepared = await game.prepared_study(self.group.treatment, position)
        entries, path = await whole_log(client.host), run_folder(game.folder, self._number, position)
        people = {
            seat: assignment.person
            for seat, assignment in self.group.assignments.items()
            if assignment.person
        }
        group_auction = self.group.auctions[position]
        ending = await game.in_thread(lambda: close_run(path, prepared, group_auction, entries, people))

        def end(group: Group) -> None:
            group.auctions[position].ending = ending
            _note_tokens(group, client, group.assignments)
            group.is_waiting = game.state.experiment.wait_seconds > 0 and not game.state.has_finished(group)
            for assignment in group.assignments.values():
                assignment.is_ready = False

        await game.change_group(self._number, end)
        game.drop_past_studies()
        self._on_ending()


def _note_tokens(group: Group, client: AuctionClient, seats: Iterable[str]) -> None:
    """Record that these seats' tokens may be given out again: each was renewed, or its auction ended."""
    if (group_auction := group.auctions[-1]).auction == client.latest.id:
        group_auction.renewals = {seat.id: seat.renewals for seat in client.latest.seats if seat.renewals}
        for seat in seats:
            group.assignments[seat].awaits_token = False


@contextmanager
def _unless_ended() -> Iterator[None]:
    """Ignore a refusal from an auction that has just ended."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code != "wrong_status":
            raise
