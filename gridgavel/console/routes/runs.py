"""The host's routes for auctions that others created on this auctioneer."""

import asyncio
import re
from collections.abc import AsyncGenerator

from fastapi import APIRouter, Depends, Request, Response, WebSocket
from pydantic import Field

from gridgavel.analysis.played import Played
from gridgavel.console.auction_client import AuctionAct, AuctionClient
from gridgavel.console.registry import GameRegistry
from gridgavel.console.routes.access import admit_host, registry_of, require_host
from gridgavel.console.routes.replies import GAP_SECONDS, ExportFormat, exported, reported
from gridgavel.console.state import is_of_a_game
from gridgavel.console.views.host import RunBoard, run_board
from gridgavel.runs.export import tabulate
from gridgavel.runs.hosts import whole_log
from gridgavel.runs.report import run_report
from gridgavel.simulation.record import Record
from gridgavel_auctioneer.summaries import Listed
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import body_as
from gridgavel_shared.settings import Number, Settings
from gridgavel_shared.wire import Refusal

router = APIRouter(dependencies=[Depends(require_host)])
live = APIRouter()


class RunAct(Settings):
    """A request from the host to act on an auction that is no part of a game."""

    act: AuctionAct
    seconds: Number = Field(default=30, gt=0, le=24 * 3600)
    """By how much to extend."""


@router.get("/runs")
async def list_runs(request: Request) -> list[Listed]:
    """Newest first."""
    return [
        each for each in reversed(await registry_of(request).list_auctions()) if not is_of_a_game(each.id)
    ]


@router.get("/runs/{run}")
async def read_run(request: Request, run: str) -> RunBoard:
    return run_board(await _client(registry_of(request), run))


@live.websocket("/runs/{run}/live")
async def follow_run(socket: WebSocket, run: str) -> None:
    async def boards(token: str) -> AsyncGenerator[RunBoard, None]:
        client, sent = await _client(admit_host(token, socket), run), None
        while True:
            if (now := run_board(client)) != sent:
                yield (sent := now)
            await asyncio.sleep(2 * GAP_SECONDS)
            await client.refresh()

    await push(socket, boards)


@router.post("/runs/{run}/acts")
async def act_on_run(request: Request, run: str) -> RunBoard:
    act, client = await body_as(RunAct, request), await _client(registry_of(request), run)
    await client.act(act.act, act.seconds)
    return run_board(client)


@router.get("/runs/{run}/export.{suffix}")
async def export_run(request: Request, run: str, suffix: ExportFormat) -> Response:
    client = await _client(registry_of(request), run)
    entries = await whole_log(client.host)
    return await exported(
        lambda: tabulate([Played.of_log(Record.of(run, entries))]), f"{client.latest.title} {run}", suffix
    )


@router.get("/runs/{run}/report.html")
async def report_run(request: Request, run: str) -> Response:
    client = await _client(registry_of(request), run)
    entries = await whole_log(client.host)
    return await reported(
        lambda: run_report(Played.of_log(Record.of(run, entries))), f"{client.latest.title} {run}"
    )


async def _client(registry: GameRegistry, run: str) -> AuctionClient:
    if not re.fullmatch(r"[\w-]+", run) or is_of_a_game(run):
        raise Refusal("not_found", f"there is no run {run!r}")
    return await AuctionClient.open(registry.host_of(run))
