"""Folders of plain web pages, served with headers that keep other sites' code out of them."""

import gzip
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from gridgavel_shared.serving import json_reply

_STATIC = Path(__file__).with_name("static")

PAGE_HEADERS = {
    # Plotly styles its charts inline.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # kept, but checked: modules of two releases must never mix
}
_SCRIPT = "text/javascript; charset=utf-8"
_TYPES = {".js": _SCRIPT, ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}
"""Windows' registry may call these plain text, which no browser uses."""


class _Folder(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response("index.html" if path == "." else path, scope)
        response.headers.update(PAGE_HEADERS)
        if kind := _TYPES.get(Path(path).suffix):
            response.headers["Content-Type"] = kind
        return response


def mount_folder(app: Starlette, path: str, folder: Path) -> None:
    """Serve a folder's files under `path`, such as `/play`, and its `index.html` at `/play/`."""

    async def add_slash(request: Request) -> Response:
        return RedirectResponse(f"{path.rpartition('/')[2]}/")  # relative, so a proxy's prefix stays

    app.router.add_route(path, add_slash, include_in_schema=False)
    app.mount(path, _Folder(directory=folder))


def mount_page(app: Starlette) -> None:
    """The bidder's page, at `/play/`."""
    app.router.add_route("/play/plotly.js", _send_plotly, include_in_schema=False)
    app.router.add_route("/play/markets.json", _list_market_files, include_in_schema=False)
    mount_folder(app, "/play", _STATIC)


async def _list_market_files(request: Request) -> Response:
    """So that the page need not ask for a form to learn that there is none."""
    reply = json_reply(sorted(file.name for file in (_STATIC / "markets").iterdir()))
    reply.headers.update(PAGE_HEADERS)
    return reply


def _send_plotly(request: Request) -> Response:
    """Not a coroutine, so that the first call's compression runs on a thread."""
    headers = PAGE_HEADERS | {"ETag": _plotly_tag(), "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(_plotly(), headers=headers, media_type=_SCRIPT)
    return Response(_packed_plotly(), headers=headers | {"Content-Encoding": "gzip"}, media_type=_SCRIPT)


def _plotly() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(_plotly(), compresslevel=6)


@cache
def _plotly_tag() -> str:
    return f'W/"plotly-{version("plotly")}"'
