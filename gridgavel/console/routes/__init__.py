"""The console's routes and pages, beside the auctioneer's."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import RedirectResponse

from gridgavel.console.registry import GameRegistry
from gridgavel.console.routes import games, people, projector, runs
from gridgavel.console.views.links import Site
from gridgavel_bidder.human.pages import mount_folder

_STATIC = Path(__file__).parents[1] / "static"


def mount_console(app: FastAPI, registry: GameRegistry, site: Site) -> None:
    app.state.registry, app.state.site = registry, site
    app.state.token_readers.append(registry.game_tokens.holder_of)  # a class may share one address
    for router in (games.router, games.live, runs.router, runs.live, people.router, projector.router):
        app.include_router(router, prefix="/console/api", include_in_schema=False)

    @app.get("/", include_in_schema=False)
    async def lead_to_the_console() -> RedirectResponse:
        return RedirectResponse("console/")

    mount_folder(app, "/console", _STATIC)
    mount_folder(app, "/join", _STATIC / "join")
