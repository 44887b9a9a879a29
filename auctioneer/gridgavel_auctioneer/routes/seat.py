"""A pulled seat's routes. The token says which auction and which seat."""

from fastapi import APIRouter, Request, Response

from gridgavel_auctioneer.routes.access import After, TokenHolder, Wait, seat_scheme
from gridgavel_auctioneer.routes.schemas import ANY_BID, ANY_MESSAGE, json_of
from gridgavel_auctioneer.summaries import OwnSeat
from gridgavel_shared.limits import MAX_BID_BYTES
from gridgavel_shared.protocol.envelope import Receipt
from gridgavel_shared.serving import json_body, json_reply

router = APIRouter(tags=["seat"], dependencies=[seat_scheme])


@router.get("/seat")
async def read_seat(holder: TokenHolder) -> OwnSeat:
    return holder.auction.own_seat(holder.seat)


@router.get(
    "/seat/message",
    response_class=Response,
    responses={200: json_of(ANY_MESSAGE), 204: {"description": "Nothing new came in time. Ask again."}},
)
async def next_message(holder: TokenHolder, after: After = 0, wait: Wait = 25) -> Response:
    """The announcement of an open round later than `after`, or the result."""
    message = await holder.auction.next_message(holder.seat, after, wait)
    return Response(status_code=204) if message is None else json_reply(message)


@router.put("/seat/bids/{round}", openapi_extra={"requestBody": {"required": True, **json_of(ANY_BID)}})
async def place_bid(request: Request, holder: TokenHolder, round: int) -> Receipt:  # noqa: A002
    """Place or replace the seat's bid. It is on disk before the receipt is sent."""
    return await holder.auction.box.place(holder.seat, round, await json_body(request, MAX_BID_BYTES))
