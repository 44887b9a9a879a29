"""The host's actions on a game. Each is stored first, and then applied to the game's auctions."""

from collections.abc import Awaitable, Callable
from typing import Literal

from pydantic import Field

from gridgavel.console import seating
from gridgavel.console.auction_client import AuctionAct
from gridgavel.console.game import Game
from gridgavel.console.group_runner import GroupRunner
from gridgavel.console.registry import GameRegistry
from gridgavel.console.state import GameState, Group
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import Lots, Name, Number, Settings
from gridgavel_shared.wire import Refusal


class GameAct(Settings):
    """A request from the host to act on a game, one of its groups, a seat or a person."""

    act: Literal[AuctionAct, "group_latecomers", "begin", "to_model", "to_person", "free", "remove"]
    seconds: Number = Field(default=30, gt=0, le=24 * 3600)
    group: Lots | None = None
    seat: Name | None = None
    person: Name | None = None


async def perform(registry: GameRegistry, game: Game, act: GameAct) -> None:
    if game.state.is_cancelled or (game.state.is_over and act.act != "group_latecomers"):
        raise Refusal("wrong_status", f"the game is {game.status}")
    if act.group is not None and not 1 <= act.group <= len(game.state.groups):
        raise Refusal("not_found", f"the game has no group {act.group}")
    runners = [each for each in registry.runners(game) if act.group in (None, each.group.number)]
    try:
        await _ACTS[act.act](game, runners, act)
    finally:
        registry.run_groups(game)
        game.notify()


async def _start(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    await game.change(seating.form_groups)


async def _group_latecomers(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    await game.change(seating.group_latecomers)


async def _cancel(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    def cancel(state: GameState) -> None:
        state.is_cancelled = True

    if act.group is not None:
        raise InputError("a game is cancelled whole; to end one group, hand its seats to models", ("group",))
    await game.change(cancel)
    await _retry(game, runners)


async def _begin(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    waiting = [each for each in runners if each.group.is_waiting]
    await _mark(game, waiting, "is waiting for its people", is_waiting=False)
    await _synchronise(waiting)


async def _pause(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    playing = [each for each in runners if game.group_status(each.group) in ("waiting", "running")]
    await _mark(game, playing, "is playing", is_held=True)
    await _synchronise(playing)


async def _resume(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    paused = [each for each in runners if game.group_status(each.group) == "paused"]
    await _mark(game, paused, "is paused", is_held=False)
    await _retry(game, paused)
    for runner in paused:
        if client := await runner.latest_client():
            await client.try_to("resume")


async def _move_deadline(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    clients = [client for runner in runners if (client := await runner.latest_client())]
    move: AuctionAct = "extend" if act.act == "extend" else "close"
    moved = [await client.try_to(move, act.seconds) for client in clients]
    if not any(moved):
        raise Refusal("round_closed", "no round is running just now")


async def _change_seat(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    if not runners:
        raise Refusal("wrong_status", "the game has not started, so nobody has a seat yet")
    if len(runners) > 1 or act.seat is None:
        raise InputError(f"{act.act} needs a group and a seat")
    number, seat = runners[0].group.number, act.seat

    def change(state: GameState) -> None:
        group: Group = state.groups[number - 1]
        if act.act == "free":
            seating.free(state, group, seat)
        else:
            seating.hand_over(state, group, seat, to_model=act.act == "to_model")

    await game.change(change)
    await _synchronise(runners)


async def _remove(game: Game, runners: list[GroupRunner], act: GameAct) -> None:
    if (person := act.person) is None:
        raise InputError("is required", ("person",))
    await game.change(lambda state: seating.remove(state, person))


async def _mark(game: Game, runners: list[GroupRunner], fit: str, **flags: bool) -> None:
    def mark(state: GameState) -> None:
        for position in (each.group.number - 1 for each in runners):
            state.groups[position] = state.groups[position].model_copy(update=flags)

    if not runners:
        raise Refusal("wrong_status", f"no group that you chose {fit}")
    await game.change(mark)


async def _synchronise(runners: list[GroupRunner]) -> None:
    for runner in runners:
        await runner.synchronise()


async def _retry(game: Game, runners: list[GroupRunner]) -> None:
    for runner in runners:
        live = game.live_groups[runner.group.number]
        live.problem = None
        live.changed.fire()
    await _synchronise(runners)


_ACTS: dict[str, Callable[[Game, list[GroupRunner], GameAct], Awaitable[None]]] = {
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
