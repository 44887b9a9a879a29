"""The projector's routes, which only read."""

import functools
from collections.abc import AsyncGenerator

from fastapi import APIRouter, Request, WebSocket
from fastapi.requests import HTTPConnection

from gridgavel.console.game import Game
from gridgavel.console.routes.access import admit_projector, registry_of, site_of
from gridgavel.console.routes.replies import feed
from gridgavel.console.views.links import class_link
from gridgavel.console.views.projector import Projection, projection
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import bearer_token

router = APIRouter()


@router.get("/projector")
async def read_projection(request: Request) -> Projection:
    game = admit_projector(bearer_token(request), request)
    await registry_of(request).refresh(game)
    return _projection(request, game, site_of(request).address)


@router.websocket("/projector/live")
async def follow_projection(socket: WebSocket) -> None:
    def projections(token: str) -> AsyncGenerator[Projection, None]:
        game = admit_projector(token, socket)
        return feed(
            registry_of(socket), game, functools.partial(_projection, socket, game, site_of(socket).address)
        )

    await push(socket, projections)


def _projection(request: HTTPConnection, game: Game, address: str) -> Projection:
    link = class_link(game.state, registry_of(request).game_tokens, game.state.address or address)
    return projection(game, link)
