"""The console's routes and pages, beside the auctioneer's."""

import json
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import RedirectResponse, Response

from gridgavel.console.registry import GameRegistry
from gridgavel.console.routes import games, people, projector, runs
from gridgavel.console.views.links import Site
from gridgavel.descriptor import BUILT_IN
from gridgavel.markets.plain.wording import wording_of
from gridgavel_bidder.human.pages import PAGE_HEADERS, mount_folder

_STATIC = Path(__file__).parents[1] / "static"


def mount_console(app: FastAPI, registry: GameRegistry, site: Site) -> None:
    app.state.registry, app.state.site = registry, site
    app.state.token_readers.append(registry.game_tokens.holder_of)  # a class may share one address
    for router in (games.router, games.live, runs.router, runs.live, people.router, projector.router):
        app.include_router(router, prefix="/console/api", include_in_schema=False)

    @app.get("/", include_in_schema=False)
    async def lead_to_the_console() -> RedirectResponse:
        return RedirectResponse("console/")

    @app.get("/console/markets.js", include_in_schema=False)
    async def name_the_markets() -> Response:
        words = {kind: {"name": wording_of(kind).name, "pitch": wording_of(kind).pitch} for kind in BUILT_IN}
        return Response(
            f"export default {json.dumps(words)};", headers=PAGE_HEADERS, media_type="text/javascript"
        )

    mount_folder(app, "/console", _STATIC)
    mount_folder(app, "/join", _STATIC / "join")
