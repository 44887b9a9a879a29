"""Authentication for the console's routes. It comes before any body is read."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from fastapi.requests import HTTPConnection

from gridgavel.console.game import Game
from gridgavel.console.game_tokens import PROJECTOR
from gridgavel.console.registry import GameRegistry
from gridgavel.console.views.links import Site
from gridgavel_shared.serving import bearer_token
from gridgavel_shared.wire import Refusal

_WRONG_LINK = (
    "This link or code is not one of this server's. Check that you have all of it, or ask your host for it."
)


def registry_of(request: HTTPConnection) -> GameRegistry:
    registry: GameRegistry = request.app.state.registry
    return registry


def site_of(request: HTTPConnection) -> Site:
    site: Site = request.app.state.site
    return site


def admit_host(token: str, request: HTTPConnection) -> GameRegistry:
    registry = registry_of(request)
    if not registry.game_tokens.tokens.is_host(token):
        raise Refusal(
            "unauthorized",
            "This needs the host's token. Open the link that `gridgavel serve` printed, "
            "or copy the token from the file that it named.",
        )
    return registry


@dataclass(frozen=True)
class AdmittedPerson:
    """The game and the person that a valid token names."""

    game: Game
    person: str


def admit_person(token: str, request: HTTPConnection) -> AdmittedPerson:
    registry = registry_of(request)
    name, holder = registry.game_tokens.holder_of(token) or ("", "")
    if not (game := registry.games.get(name)) or holder not in game.state.people:
        raise Refusal("unauthorized", _WRONG_LINK)
    return AdmittedPerson(game, holder)


def admit_projector(token: str, request: HTTPConnection) -> Game:
    registry = registry_of(request)
    name, holder = registry.game_tokens.holder_of(token) or ("", "")
    if not (game := registry.games.get(name)) or holder != PROJECTOR:
        raise Refusal("unauthorized", "This is not a projector's link. Open the projector from the console.")
    return game


def admit_class(code: str, request: HTTPConnection) -> Game:
    registry = registry_of(request)
    for game in registry.games.values():
        if game.state.links == "class" and registry.game_tokens.is_class_code(code, game.state.id):
            return game
    raise Refusal("unauthorized", _WRONG_LINK)


async def require_host(request: Request) -> None:
    admit_host(bearer_token(request), request)


async def _hosted(request: Request, game: str) -> Game:
    return registry_of(request).find(game)


async def _admitted(request: Request) -> AdmittedPerson:
    return admit_person(bearer_token(request), request)


HostedGame = Annotated[Game, Depends(_hosted)]
TokenHolder = Annotated[AdmittedPerson, Depends(_admitted)]
