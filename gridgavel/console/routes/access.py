"""Who is asking the console. Bodies are read only after this is settled."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from fastapi.requests import HTTPConnection

from gridgavel.console.game import Game
from gridgavel.console.house import House
from gridgavel.console.passes import PROJECTOR
from gridgavel.console.views.links import Site
from gridgavel_shared.serving import bearer_token
from gridgavel_shared.wire import Refusal

_WRONG_LINK = (
    "This link or code is not one of this server's. Check that you have all of it, or ask your host for it."
)


def house_of(request: HTTPConnection) -> House:
    house: House = request.app.state.house
    return house


def site_of(request: HTTPConnection) -> Site:
    site: Site = request.app.state.site
    return site


def admit_host(token: str, request: HTTPConnection) -> House:
    house = house_of(request)
    if not house.passes.tokens.is_host(token):
        raise Refusal(
            "unauthorized",
            "This needs the host's token. Open the link that `gridgavel serve` printed, "
            "or copy the token from the file that it named.",
        )
    return house


@dataclass(frozen=True)
class Guest:
    game: Game
    person: str


def admit_person(token: str, request: HTTPConnection) -> Guest:
    house = house_of(request)
    name, holder = house.passes.holder_of(token) or ("", "")
    if not (game := house.games.get(name)) or holder not in game.state.people:
        raise Refusal("unauthorized", _WRONG_LINK)
    return Guest(game, holder)


def admit_projector(token: str, request: HTTPConnection) -> Game:
    house = house_of(request)
    name, holder = house.passes.holder_of(token) or ("", "")
    if not (game := house.games.get(name)) or holder != PROJECTOR:
        raise Refusal("unauthorized", "This is not a projector's link. Open the projector from the console.")
    return game


def admit_class(code: str, request: HTTPConnection) -> Game:
    house = house_of(request)
    for game in house.games.values():
        if game.state.links == "class" and house.passes.is_class_code(code, game.state.id):
            return game
    raise Refusal("unauthorized", _WRONG_LINK)


async def require_host(request: Request) -> None:
    admit_host(bearer_token(request), request)


async def _hosted(request: Request, game: str) -> Game:
    return house_of(request).find(game)


async def _guest(request: Request) -> Guest:
    return admit_person(bearer_token(request), request)


HostedGame = Annotated[Game, Depends(_hosted)]
TokenHolder = Annotated[Guest, Depends(_guest)]
