"""Answers that are not one JSON value: a feed of a game's changes, and a file to save."""

import asyncio
import re
import time
import unicodedata
from collections.abc import AsyncGenerator, Callable
from typing import Literal, TypeVar

from fastapi import Response

from gridgavel.console.game import Game
from gridgavel.console.registry import GameRegistry
from gridgavel.output import tidy
from gridgavel.output.report import Page, render
from gridgavel.runs.export import ExportTables
from gridgavel_shared.threads import on_own_thread

T = TypeVar("T")
ExportFormat = Literal["xlsx", "zip"]

GAP_SECONDS = 0.25
"""Between two updates of one feed, so that a burst of changes is sent as one."""
_REST_PER_WORK = 24
"""A feed takes 4% of the server's time at most, however large its game."""
_LONGEST_GAP_SECONDS = 2
_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


async def feed(registry: GameRegistry, game: Game, view: Callable[[], T]) -> AsyncGenerator[T, None]:
    """A view now, and whenever it differs. Bids and connections ring no bell here, so they are looked for."""
    sent = None
    while True:
        registry.require_kept(game)
        await registry.refresh(game)
        began = time.thread_time()
        if (now := view()) != sent:
            yield (sent := now)
        rest = min(_REST_PER_WORK * (time.thread_time() - began), _LONGEST_GAP_SECONDS)
        await asyncio.sleep(max(GAP_SECONDS, rest))
        if game.state.is_over:
            await game.next_change(game.revision, 1)


def attachment(content: bytes, title: str, suffix: str) -> Response:
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    name = "-".join(re.findall("[a-z0-9]+", plain.lower()))[-80:].strip("-")
    headers = {"Content-Disposition": f'attachment; filename="{name}.{suffix}"', "Cache-Control": "no-store"}
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[suffix])


async def exported(make: Callable[[], ExportTables], title: str, suffix: ExportFormat) -> Response:
    write = tidy.to_xlsx if suffix == "xlsx" else tidy.to_csv_zip
    return attachment(await on_own_thread(lambda: write(make().tables.values())), title, suffix)


async def reported(make: Callable[[], Page], title: str) -> Response:
    return attachment(await on_own_thread(lambda: render(make())), f"{title} report", "html")
