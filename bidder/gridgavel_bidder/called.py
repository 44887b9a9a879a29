"""A station as an HTTP service that the auctioneer calls."""

import hmac

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from gridgavel_bidder.station import Station
from gridgavel_shared.limits import MAX_DOCUMENT_BYTES
from gridgavel_shared.serving import answer_errors_in_one_shape, bearer_token, json_body, json_reply
from gridgavel_shared.wire import Refusal


def make_app(station: Station, caller_token: str | None = None) -> Starlette:
    async def answer(request: Request) -> Response:
        if caller_token and not hmac.compare_digest(bearer_token(request).encode(), caller_token.encode()):
            raise Refusal("unauthorized", "this station requires its caller's token")
        return json_reply(await station.answer(await json_body(request, MAX_DOCUMENT_BYTES)))

    async def health(request: Request) -> Response:
        return json_reply({"status": "ok"})

    app = Starlette(routes=[Route("/", answer, methods=["POST"]), Route("/health", health)])
    answer_errors_in_one_shape(app)
    return app
