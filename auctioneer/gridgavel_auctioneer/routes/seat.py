"""A pulled seat's routes. The token says which auction and which seat."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response, WebSocket

from gridgavel_auctioneer.routes.access import After, TokenHolder, Wait, auctioneer_of, holder_of, seat_scheme
from gridgavel_auctioneer.routes.schemas import ANY_BID, ANY_MESSAGE, json_of
from gridgavel_auctioneer.summaries import Briefing, OwnSeat, PastRound, Update
from gridgavel_shared.limits import MAX_BID_BYTES
from gridgavel_shared.protocol.envelope import JsonObject, Receipt
from gridgavel_shared.pushing import push
from gridgavel_shared.serving import json_reply, raw_body
from gridgavel_shared.wire import decoded

router = APIRouter(tags=["seat"], dependencies=[seat_scheme])
live = APIRouter()

RoundNumber = Annotated[int, Path(alias="round")]


@router.get("/seat")
async def read_seat(holder: TokenHolder) -> OwnSeat:
    return holder.auction.sessions.own_seat(holder.seat)


@router.get("/seat/briefing")
async def read_briefing(holder: TokenHolder) -> Briefing:
    """The rules in plain words, and the seat's private data."""
    return holder.auction.sessions.briefing(holder.seat)


@router.get("/seat/history")
async def read_history(request: Request, holder: TokenHolder) -> list[PastRound]:
    """The seat's last 200 closed rounds, oldest first."""
    return await auctioneer_of(request).past_rounds(holder.auction, holder.seat)


@router.get(
    "/seat/message",
    response_class=Response,
    responses={200: json_of(ANY_MESSAGE), 204: {"description": "Nothing new came in time. Ask again."}},
)
async def next_message(holder: TokenHolder, after: After = 0, wait: Wait = 25) -> Response:
    """The announcement of an open round later than `after`, or the result."""
    message = await holder.auction.sessions.next_message(holder.seat, after, wait)
    return Response(status_code=204) if message is None else json_reply(message)


@router.put("/seat/bids/{round}", openapi_extra={"requestBody": {"required": True, **json_of(ANY_BID)}})
async def place_bid(request: Request, holder: TokenHolder, number: RoundNumber) -> Receipt:
    """Place or replace the seat's bid. It is on disk before the receipt is sent."""
    body, intake = await raw_body(request, MAX_BID_BYTES), holder.auction.intake
    async with intake.turn(holder.seat, len(body)):
        bid = await decoded(body)
        holder.auction.sessions.require_latest(holder.seat, holder.renewals)  # a body may be slow to come
        return await intake.place(holder.seat, number, bid)


@router.post("/seat/advice/{round}")
async def take_advice(holder: TokenHolder, number: RoundNumber, wait: Wait = 60) -> JsonObject:
    """Wait for the bid of the seat's shadow, if the seat has advice. The log records that it was seen."""
    return await holder.auction.sessions.advice(holder.seat, number, wait)


@router.post("/seat/ready")
async def say_ready(holder: TokenHolder) -> OwnSeat:
    """Join the auction. Asking for a message does so too."""
    await holder.auction.sessions.join(holder.seat)
    return holder.auction.sessions.own_seat(holder.seat)


@router.post("/seat/seen")
async def confirm_result(holder: TokenHolder) -> OwnSeat:
    """Say that the result has been shown, so that the host need not keep it online."""
    holder.auction.sessions.confirm_result(holder.seat)
    return holder.auction.sessions.own_seat(holder.seat)


@live.websocket("/seat/live")
async def follow_seat(socket: WebSocket) -> None:
    confirms = socket.query_params.get("confirms") == "true"

    async def updates(token: str) -> AsyncGenerator[Update, None]:
        holder = await holder_of(token, socket)
        async with aclosing(holder.auction.sessions.updates(holder.seat, confirms)) as stream:
            async for update in stream:
                yield update

    await push(socket, updates)
