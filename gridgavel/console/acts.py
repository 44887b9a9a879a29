"""What the host does to a game. Each act is stored first; the auctions are then brought into line with it."""

from collections.abc import Awaitable, Callable
from typing import Literal

from pydantic import Field

from gridgavel.console import seating
from gridgavel.console.conductor import Conductor
from gridgavel.console.game import Game
from gridgavel.console.house import House
from gridgavel.console.state import GameState, Group
from gridgavel.console.watch import AuctionAct
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Lots, Name, Number, Settings
from gridgavel_shared.wire import Refusal


class Act(Settings):
    act: Literal[AuctionAct, "group_latecomers", "begin", "to_model", "to_person", "free", "remove"]
    seconds: Number = Field(default=30, gt=0, le=24 * 3600)
    group: Lots | None = None
    seat: Name | None = None
    person: Name | None = None


async def perform(house: House, game: Game, act: Act) -> None:
    if game.state.is_cancelled or (game.state.is_over and act.act != "group_latecomers"):
        raise Refusal("wrong_status", f"the game is {game.status}")
    if act.group is not None and not 1 <= act.group <= len(game.state.groups):
        raise Refusal("not_found", f"the game has no group {act.group}")
    conductors = [each for each in house.conductors(game) if act.group in (None, each.group.number)]
    try:
        await _ACTS[act.act](game, conductors, act)
    finally:
        house.conduct(game)
        game.tell()


async def _start(game: Game, conductors: list[Conductor], act: Act) -> None:
    await game.change(seating.form_groups)


async def _group_latecomers(game: Game, conductors: list[Conductor], act: Act) -> None:
    await game.change(seating.group_latecomers)


async def _cancel(game: Game, conductors: list[Conductor], act: Act) -> None:
    def cancel(state: GameState) -> None:
        state.is_cancelled = True

    if act.group is not None:
        raise InputError("a game is cancelled whole; to end one group, hand its seats to models", ("group",))
    await game.change(cancel)
    await _retry(game, conductors)


async def _begin(game: Game, conductors: list[Conductor], act: Act) -> None:
    waiting = [each for each in conductors if each.group.is_waiting]
    await _mark(game, waiting, "is waiting for its people", is_waiting=False)
    await _align(waiting)


async def _pause(game: Game, conductors: list[Conductor], act: Act) -> None:
    playing = [each for each in conductors if game.group_status(each.group) in ("waiting", "running")]
    await _mark(game, playing, "is playing", is_held=True)
    await _align(playing)


async def _resume(game: Game, conductors: list[Conductor], act: Act) -> None:
    paused = [each for each in conductors if game.group_status(each.group) == "paused"]
    await _mark(game, paused, "is paused", is_held=False)
    await _retry(game, paused)
    for conductor in paused:
        if watch := await conductor.look():
            await watch.try_to("resume")


async def _move_deadline(game: Game, conductors: list[Conductor], act: Act) -> None:
    watches = [watch for conductor in conductors if (watch := await conductor.look())]
    move: AuctionAct = "extend" if act.act == "extend" else "close"
    moved = [await watch.try_to(move, act.seconds) for watch in watches]
    if not any(moved):
        raise Refusal("round_closed", "no round is running just now")


async def _change_seat(game: Game, conductors: list[Conductor], act: Act) -> None:
    if not conductors:
        raise Refusal("wrong_status", "the game has not started, so nobody has a seat yet")
    if len(conductors) > 1 or act.seat is None:
        raise InputError(f"{act.act} needs a group and a seat")
    number, seat = conductors[0].group.number, act.seat

    def change(state: GameState) -> None:
        group: Group = state.groups[number - 1]
        if act.act == "free":
            seating.free(state, group, seat)
        else:
            seating.hand_over(state, group, seat, to_model=act.act == "to_model")

    await game.change(change)
    await _align(conductors)


async def _remove(game: Game, conductors: list[Conductor], act: Act) -> None:
    if (person := act.person) is None:
        raise InputError("is required", ("person",))
    await game.change(lambda state: seating.remove(state, person))


async def _mark(game: Game, conductors: list[Conductor], fit: str, **flags: bool) -> None:
    def mark(state: GameState) -> None:
        for position in (each.group.number - 1 for each in conductors):
            state.groups[position] = state.groups[position].model_copy(update=flags)

    if not conductors:
        raise Refusal("wrong_status", f"no group that you chose {fit}")
    await game.change(mark)


async def _align(conductors: list[Conductor]) -> None:
    for conductor in conductors:
        await conductor.align()


async def _retry(game: Game, conductors: list[Conductor]) -> None:
    for conductor in conductors:
        table = game.tables[conductor.group.number]
        table.problem = None
        table.changed.fire()
    await _align(conductors)


_ACTS: dict[str, Callable[[Game, list[Conductor], Act], Awaitable[None]]] = {
    "start": _start,
    "group_latecomers": _group_latecomers,
    "begin": _begin,
    "pause": _pause,
    "resume": _resume,
    "close": _move_deadline,
    "extend": _move_deadline,
    "to_model": _change_seat,
    "to_person": _change_seat,
    "free": _change_seat,
    "remove": _remove,
    "cancel": _cancel,
}
