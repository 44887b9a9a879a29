"""The host's routes: studies, games and downloads."""

import functools
from collections.abc import AsyncGenerator

from fastapi import APIRouter, Depends, Request, Response, WebSocket
from pydantic import Field

from gridgavel.console import downloads
from gridgavel.console.acts import GameAct, perform
from gridgavel.console.game import Game
from gridgavel.console.preparing import sources
from gridgavel.console.preparing.choices import Setup
from gridgavel.console.preparing.outline import Outline
from gridgavel.console.report import game_report
from gridgavel.console.routes.access import HostedGame, admit_host, registry_of, require_host, site_of
from gridgavel.console.routes.replies import ExportFormat, attachment, exported, feed, reported
from gridgavel.console.state import GameState
from gridgavel.console.views.host import GameBoard, ListedGame, board, listed
from gridgavel.console.views.links import Links, Reach, links_of
from gridgavel.machine.addresses import checked_address
from gridgavel_shared.limits import MAX_DOCUMENT_BYTES
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import body_as
from gridgavel_shared.settings import Settings
from gridgavel_shared.threads import on_own_thread
from gridgavel_shared.wire import Refusal

router = APIRouter(dependencies=[Depends(require_host)])
live = APIRouter()


class Upload(Settings):
    """A study's files, sent from the host's browser."""

    files: dict[str, str] = Field(min_length=1, max_length=500)
    """Each file's content in Base64, by its name."""


class Address(Settings):
    """The address that a game's links should use."""

    address: str | None


@router.get("/server")
async def read_server(request: Request) -> Reach:
    return site_of(request).reach()


@router.get("/cases")
async def list_cases() -> list[sources.ListedCase]:
    return await on_own_thread(sources.cases)


@router.get("/cases/{case}")
async def read_case(case: str) -> Outline:
    return await on_own_thread(lambda: sources.outline_of_case(case))


@router.post("/uploads", status_code=201)
async def upload_study(request: Request) -> Outline:
    upload = await body_as(Upload, request, MAX_DOCUMENT_BYTES)
    return await on_own_thread(lambda: registry_of(request).sources.take(upload.files))


@router.post("/games", status_code=201)
async def create_game(request: Request) -> GameBoard:
    return board(await registry_of(request).create(await body_as(Setup, request)))


@router.get("/games")
async def list_games(request: Request) -> list[ListedGame]:
    return sorted(map(listed, registry_of(request).games.values()), key=lambda each: -each.created_at)


@router.get("/games/{game}")
async def read_game(request: Request, hosted: HostedGame) -> GameBoard:
    await registry_of(request).refresh(hosted, at_once=True)
    return board(hosted)


@router.delete("/games/{game}", status_code=204)
async def delete_game(request: Request, hosted: HostedGame) -> None:
    await registry_of(request).delete(hosted)


@live.websocket("/games/{game}/live")
async def follow_game(socket: WebSocket, game: str) -> None:
    def boards(token: str) -> AsyncGenerator[GameBoard, None]:
        registry = admit_host(token, socket)
        return feed(registry, found := registry.find(game), functools.partial(board, found))

    await push(socket, boards)


@router.post("/games/{game}/acts")
async def act_on_game(request: Request, hosted: HostedGame) -> GameBoard:
    await perform(registry_of(request), hosted, await body_as(GameAct, request))
    return await read_game(request, hosted)


@router.get("/games/{game}/links")
async def read_links(request: Request, hosted: HostedGame) -> Links:
    return await on_own_thread(lambda: links_of(hosted, registry_of(request).game_tokens, site_of(request)))


@router.put("/games/{game}/address")
async def choose_address(request: Request, hosted: HostedGame) -> Links:
    chosen = (await body_as(Address, request)).address

    def choose(state: GameState) -> None:
        state.address = checked_address(chosen) if chosen else None

    await hosted.change(choose)
    return await read_links(request, hosted)


@router.get("/games/{game}/export.{suffix}")
async def export_game(hosted: HostedGame, suffix: ExportFormat) -> Response:
    _require_results(hosted)
    title = f"{hosted.state.title} {hosted.state.id}"
    return await exported(lambda: downloads.export_of_game(hosted.folder), title, suffix)


@router.get("/games/{game}/report.html")
async def report_game(hosted: HostedGame) -> Response:
    _require_results(hosted)
    return await reported(lambda: game_report(hosted.folder), f"{hosted.state.title} {hosted.state.id}")


@router.get("/games/{game}/auctions/{auction}/report.html")
async def report_auction(hosted: HostedGame, auction: str) -> Response:
    title = f"{hosted.state.title} {auction}"
    return await reported(lambda: downloads.report_of_auction(hosted.folder, auction), title)


@router.get("/games/{game}/leaderboard.csv")
async def list_ranks(hosted: HostedGame) -> Response:
    _require_results(hosted)
    return attachment(downloads.ranking(hosted.state), f"leaderboard {hosted.state.id}", "csv")


@router.get("/games/{game}/payments.csv")
async def list_payments(hosted: HostedGame, points: bool = True) -> Response:
    """Show-up fees are owed even if no auction has ended."""
    title = f"payments {'with points ' * points}{hosted.state.id}"
    return attachment(downloads.payment_list(hosted.state, with_points=points), title, "csv")


def _require_results(game: Game) -> None:
    if not any(group_auction.ending for group in game.state.groups for group_auction in group.auctions):
        raise Refusal("wrong_status", "there is nothing to download until an auction has ended")
