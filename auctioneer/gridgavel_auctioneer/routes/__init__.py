"""The auctioneer's HTTP interface."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError

from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.monitor import Monitor
from gridgavel_auctioneer.routes import host, operations, schemas, seat
from gridgavel_auctioneer.routes.throttle import Throttle
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import PROTOCOL, ErrorReply
from gridgavel_shared.serving import answer_error, answer_errors_in_one_shape


def make_app(auctioneer: Auctioneer, tokens: Tokens, monitor: Monitor, rate_limit: int) -> FastAPI:
    app = routes_alone()
    app.state.auctioneer, app.state.tokens, app.state.monitor = auctioneer, tokens, monitor
    app.state.token_readers = [tokens.seat_of]  # whoever mounts routes with tokens of their own adds one
    app.add_middleware(Throttle, tokens, app.state.token_readers, rate_limit)
    app.add_middleware(monitor.counting_replies)
    return app


def routes_alone() -> FastAPI:
    """The application with nothing behind it: enough to describe the interface."""
    app = schemas.Application(
        title="Gridgavel auctioneer",
        version=str(PROTOCOL),
        docs_url=None,  # these two pages load their scripts from a CDN
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": ErrorReply}, "5XX": {"model": ErrorReply}},
    )
    answer_errors_in_one_shape(app)
    app.add_exception_handler(RequestValidationError, _answer_bad_parameter)
    app.include_router(host.router)
    app.include_router(seat.router)
    app.include_router(seat.live)
    app.include_router(operations.router)
    return app


async def _answer_bad_parameter(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    fault = error.errors()[0]
    return await answer_error(
        request, InputError(fault["msg"].removeprefix("Value error, "), tuple(fault["loc"][1:]))
    )
