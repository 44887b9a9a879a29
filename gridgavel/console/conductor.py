"""Takes one group through its auctions. It may be stopped anywhere, and go on from the state and the log."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from gridgavel.console.game import Game
from gridgavel.console.models import model_url
from gridgavel.console.runs import close_run
from gridgavel.console.state import Group, Sitting, auction_id, run_folder
from gridgavel.console.watch import Watch
from gridgavel.runs.hosts import Host, whole_log
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.settings import parse
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)


class Conductor:
    def __init__(
        self, game: Game, number: int, host_of: Callable[[str], Host], on_ending: Callable[[], None]
    ) -> None:
        self._game, self._number, self._host_of, self._on_ending = game, number, host_of, on_ending
        self._table = game.tables[number]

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
                self._table.problem = f"The group has stopped: {error}. Resume it to try again."
                self._game.tell()
                await self._table.changed.until(lambda: self._table.problem is None, None)

    async def look(self) -> Watch | None:
        """The watch on the group's latest auction."""
        table, group = self._table, self.group
        if group.sittings and not (table.watch and table.watch.latest.id == group.sittings[-1].auction):
            edition = await self._game.edition(group.treatment, len(group.sittings) - 1)
            watch = await Watch.open(self._host_of(group.sittings[-1].auction))
            if watch.latest.id == self.group.sittings[-1].auction and not (
                table.watch and table.watch.latest.id == watch.latest.id
            ):
                table.study, table.watch = edition.study, watch
                self._game.tell()
        return table.watch

    async def align(self) -> None:
        """Bring the auction into line with the state: who plays each seat, and whether it may run."""
        async with self._table.one_act:
            if self.group.is_between_auctions or not (watch := await self.look()):
                return
            await watch.refresh()
            if self._game.state.is_cancelled:
                await watch.try_to("cancel")
            elif not watch.has_ended:
                await self._renew_tokens(watch)
                await self._assign(watch)
                if self.group.is_held:
                    await watch.try_to("pause")
                elif watch.latest.status == "created" and not self.group.is_waiting:
                    await watch.try_to("start")
        self._game.tell()

    async def _step(self) -> None:
        if self.group.is_between_auctions:
            if self.group.sittings:  # the last result stays on people's screens meanwhile
                await self.look()
                await self._wait_for_people()
            if self._game.state.is_cancelled:
                return
            await self._open_next()
        await self.align()
        watch = await self.look()
        assert watch
        if watch.latest.status == "created":
            await self._wait_for_people()
            await self.align()
        while not watch.has_ended:
            status = watch.latest.status
            await watch.follow()
            if watch.latest.status != status:
                self._game.tell()
        await self._close(watch)

    async def _wait_for_people(self) -> None:
        game, table = self._game, self._table

        def may_go() -> bool:
            awaited = (each for each in self.group.places.values() if not (each.is_ready or each.is_models))
            return not self.group.is_waiting or all(map(self.group.is_newcomer, awaited))

        def stop_waiting(group: Group) -> None:
            group.is_waiting = False

        while not game.state.is_cancelled and (self.group.is_waiting or self.group.is_held):
            await table.changed.until(lambda: not self.group.is_held or game.state.is_cancelled, None)
            table.wait_until = time.monotonic() + (seconds := game.state.experiment.wait_seconds)
            game.tell()
            await table.changed.until(
                lambda: may_go() or self.group.is_held or game.state.is_cancelled, seconds
            )
            table.wait_until = None
            if not self.group.is_held:
                await game.change_group(self._number, stop_waiting)
            game.tell()

    async def _open_next(self) -> None:
        game, position = self._game, len(self.group.sittings)
        study = (await game.edition(self.group.treatment, position)).study
        auction = auction_id(game.state.id, self._number, position)
        try:
            await self._host_of(auction).create(self._spec(study, auction, position))
        except Refusal as refusal:
            if refusal.code != "already_exists":
                raise
        sitting = Sitting(auction=auction, seats=tuple(seat.id for seat in study.seats))

        def begin(group: Group) -> None:
            """A newcomer is waited for only now, when there is a seat's page with the rules to read."""
            if game.state.experiment.wait_seconds and any(map(group.is_newcomer, group.places.values())):
                group.is_waiting = True
                for place in group.places.values():
                    place.is_ready = not group.is_newcomer(place)
            group.sittings.append(sitting)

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
        if self.group.places[seat.id].is_models:
            return {"url": url, "shadow": None}
        return {"url": None, "shadow": url if seat.is_shadowed else None}

    async def _renew_tokens(self, watch: Watch) -> None:
        if not (due := [seat for seat, place in self.group.places.items() if place.awaits_token]):
            return
        for seat in due:
            with _unless_ended():
                await watch.host.renew_token(seat, new_holder=True)
        await watch.refresh()
        await self._game.change_group(self._number, lambda group: _note_tokens(group, watch, due))

    async def _assign(self, watch: Watch) -> None:
        assert self._table.study
        url = model_url(self._game.state.id, self.group.treatment, len(self.group.sittings) - 1)
        for seat, now in zip(self._table.study.seats, watch.latest.seats, strict=True):
            if seat.human and (due := self._players(seat, url))["url"] != now.url:
                with _unless_ended():
                    await watch.host.assign(seat.id, due["url"], due["shadow"])

    async def _close(self, watch: Watch) -> None:
        game, position = self._game, len(self.group.sittings) - 1
        edition = await game.edition(self.group.treatment, position)
        entries, path = await whole_log(watch.host), run_folder(game.folder, self._number, position)
        people = {seat: place.person for seat, place in self.group.places.items() if place.person}
        sitting = self.group.sittings[position]
        ending = await game.aside(lambda: close_run(path, edition, sitting, entries, people))

        def end(group: Group) -> None:
            group.sittings[position].ending = ending
            _note_tokens(group, watch, group.places)
            group.is_waiting = game.state.experiment.wait_seconds > 0 and not game.state.has_finished(group)
            for place in group.places.values():
                place.is_ready = False

        await game.change_group(self._number, end)
        game.drop_past_editions()
        self._on_ending()


def _note_tokens(group: Group, watch: Watch, seats: Iterable[str]) -> None:
    """These seats' tokens may be given out again: each was renewed, or its auction has ended."""
    if (sitting := group.sittings[-1]).auction == watch.latest.id:
        sitting.renewals = {seat.id: seat.renewals for seat in watch.latest.seats if seat.renewals}
        for seat in seats:
            group.places[seat].awaits_token = False


@contextmanager
def _unless_ended() -> Iterator[None]:
    """The auction may have ended this very moment."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code != "wrong_status":
            raise
