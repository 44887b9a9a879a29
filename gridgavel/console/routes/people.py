"""The routes of those who take part. A token says which game and which person."""

from collections.abc import AsyncGenerator, Callable
from typing import Literal, TypeVar

from fastapi import APIRouter, Request, WebSocket
from fastapi.requests import HTTPConnection
from pydantic import Field, StrictBool

from gridgavel.console import admission
from gridgavel.console.admission import Naming, WrongAnswer
from gridgavel.console.routes.access import Guest, TokenHolder, admit_class, admit_person, house_of
from gridgavel.console.state import GameState
from gridgavel.console.views.person import Me, view_of
from gridgavel_shared.limits import MAX_CONNECTIONS_PER_SEAT
from gridgavel_shared.protocol.envelope import Message
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import bearer_token, body_as
from gridgavel_shared.settings import Settings
from gridgavel_shared.wire import Refusal

T = TypeVar("T")

router = APIRouter()

_LONGEST_BODY = 2**17


class Invitation(Message):
    kind: Literal["class", "person"]
    title: str
    is_late: bool


class Consent(Settings):
    agrees: StrictBool


class Answers(Settings):
    answers: tuple[str | None, ...] = Field(max_length=50)


class Marked(Message):
    wrong: tuple[WrongAnswer, ...]
    me: Me


@router.get("/join")
async def read_invitation(request: Request) -> Invitation:
    """A person's own link stays good after the end, for their results."""
    if "." in (code := bearer_token(request)):
        game = admit_person(code, request).game
        return Invitation(kind="person", title=game.state.title, is_late=False)
    admission.require_open((game := admit_class(code, request)).state)
    return Invitation(kind="class", title=game.state.title, is_late=bool(game.state.groups))


@router.post("/join", status_code=201)
async def join_game(request: Request) -> dict[str, str]:
    game = admit_class(bearer_token(request), request)
    naming = await body_as(Naming, request, _LONGEST_BODY)
    person = await game.change(lambda state: admission.join(state, naming))
    await _take_seat(request, Guest(game, person))
    return {"token": house_of(request).passes.token(game.state.id, person)}


@router.get("/me")
async def read_me(request: Request, guest: TokenHolder) -> Me:
    return _view(request, guest)


@router.post("/me/name")
async def give_name(request: Request, guest: TokenHolder) -> Me:
    name = (await body_as(Naming, request, _LONGEST_BODY)).name
    await _step(request, guest, lambda state: admission.give_name(state, guest.person, name))
    return _view(request, guest)


@router.post("/me/consent")
async def answer_consent(request: Request, guest: TokenHolder) -> Me:
    agrees = (await body_as(Consent, request, _LONGEST_BODY)).agrees
    await _step(request, guest, lambda state: admission.answer_consent(state, guest.person, agrees))
    return _view(request, guest)


@router.post("/me/answers")
async def answer_questions(request: Request, guest: TokenHolder) -> Marked:
    answers = (await body_as(Answers, request, _LONGEST_BODY)).answers
    wrong = await _step(request, guest, lambda state: admission.mark(state, guest.person, answers))
    return Marked(wrong=wrong, me=_view(request, guest))


@router.post("/me/ready")
async def say_ready(request: Request, guest: TokenHolder) -> Me:
    if not (seated := guest.game.standings.seats.get(guest.person)):
        raise Refusal("wrong_status", "You have no seat yet. Wait for your host.")
    await guest.game.change_group(seated.group.number, lambda group: admission.say_ready(group, guest.person))
    return _view(request, guest)


@router.websocket("/me/live")
async def follow_me(socket: WebSocket) -> None:
    async def views(token: str) -> AsyncGenerator[Me, None]:
        guest = admit_person(token, socket)
        subscribers = guest.game.subscribers
        if subscribers.count(guest.person) >= MAX_CONNECTIONS_PER_SEAT:
            raise Refusal("too_many", "This link is open in too many tabs. Close some, and reload this one.")
        with subscribers.subscribe(guest.person) as changed:
            sent = None
            while True:
                changed.clear()
                house_of(socket).require_kept(guest.game)
                if (me := _view(socket, guest)) != sent:
                    yield (sent := me)
                await changed.wait()

    await push(socket, views)


def _view(request: HTTPConnection, guest: Guest) -> Me:
    return view_of(guest.game, guest.person, house_of(request).passes.tokens)


async def _step(request: Request, guest: Guest, edit: Callable[[GameState], T]) -> T:
    answer = await guest.game.change(edit)
    await _take_seat(request, guest)
    return answer


async def _take_seat(request: Request, guest: Guest) -> None:
    """A latecomer's last step may have put them in a seat, which its model must now give up."""
    if seated := guest.game.standings.seats.get(guest.person):
        await house_of(request).conductor(guest.game, seated.group.number).align()
