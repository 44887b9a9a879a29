"""The routes of those who take part. A token says which game and which person."""

from collections.abc import AsyncGenerator, Callable
from typing import Literal, TypeVar

from fastapi import APIRouter, Request, WebSocket
from fastapi.requests import HTTPConnection
from pydantic import Field, StrictBool

from gridgavel.console import admission
from gridgavel.console.admission import Naming, WrongAnswer
from gridgavel.console.routes.access import (
    AdmittedPerson,
    TokenHolder,
    admit_class,
    admit_person,
    registry_of,
)
from gridgavel.console.state import GameState
from gridgavel.console.views.person import PersonView, view_of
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
    """What a class code or a personal link leads to."""

    kind: Literal["class", "person"]
    title: str
    is_late: bool


class Consent(Settings):
    """A person's answer to the consent form."""

    agrees: StrictBool


class Answers(Settings):
    """A person's answers to the comprehension questions."""

    answers: tuple[str | None, ...] = Field(max_length=50)


class MarkedAnswers(Message):
    """The wrong answers, and the person's view after the attempt."""

    wrong: tuple[WrongAnswer, ...]
    me: PersonView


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
    await _take_seat(request, AdmittedPerson(game, person))
    return {"token": registry_of(request).game_tokens.token(game.state.id, person)}


@router.get("/me")
async def read_me(request: Request, admitted: TokenHolder) -> PersonView:
    return _view(request, admitted)


@router.post("/me/name")
async def give_name(request: Request, admitted: TokenHolder) -> PersonView:
    name = (await body_as(Naming, request, _LONGEST_BODY)).name
    await _step(request, admitted, lambda state: admission.give_name(state, admitted.person, name))
    return _view(request, admitted)


@router.post("/me/consent")
async def answer_consent(request: Request, admitted: TokenHolder) -> PersonView:
    agrees = (await body_as(Consent, request, _LONGEST_BODY)).agrees
    await _step(request, admitted, lambda state: admission.answer_consent(state, admitted.person, agrees))
    return _view(request, admitted)


@router.post("/me/answers")
async def answer_questions(request: Request, admitted: TokenHolder) -> MarkedAnswers:
    answers = (await body_as(Answers, request, _LONGEST_BODY)).answers
    wrong = await _step(request, admitted, lambda state: admission.mark(state, admitted.person, answers))
    return MarkedAnswers(wrong=wrong, me=_view(request, admitted))


@router.post("/me/ready")
async def say_ready(request: Request, admitted: TokenHolder) -> PersonView:
    if not (seated := admitted.game.standings.seats.get(admitted.person)):
        raise Refusal("wrong_status", "You have no seat yet. Wait for your host.")
    await admitted.game.change_group(
        seated.group.number, lambda group: admission.say_ready(group, admitted.person)
    )
    return _view(request, admitted)


@router.websocket("/me/live")
async def follow_me(socket: WebSocket) -> None:
    async def views(token: str) -> AsyncGenerator[PersonView, None]:
        admitted = admit_person(token, socket)
        subscribers = admitted.game.subscribers
        if subscribers.count(admitted.person) >= MAX_CONNECTIONS_PER_SEAT:
            raise Refusal("too_many", "This link is open in too many tabs. Close some, and reload this one.")
        with subscribers.subscribe(admitted.person) as changed:
            sent = None
            while True:
                changed.clear()
                registry_of(socket).require_kept(admitted.game)
                if (me := _view(socket, admitted)) != sent:
                    yield (sent := me)
                await changed.wait()

    await push(socket, views)


def _view(request: HTTPConnection, admitted: AdmittedPerson) -> PersonView:
    return view_of(admitted.game, admitted.person, registry_of(request).game_tokens.tokens)


async def _step(request: Request, admitted: AdmittedPerson, edit: Callable[[GameState], T]) -> T:
    answer = await admitted.game.change(edit)
    await _take_seat(request, admitted)
    return answer


async def _take_seat(request: Request, admitted: AdmittedPerson) -> None:
    """A latecomer's last step may have put them in a seat, which its model must now give up."""
    if seated := admitted.game.standings.seats.get(admitted.person):
        await registry_of(request).runner(admitted.game, seated.group.number).synchronise()
