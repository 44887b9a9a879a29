"""Who is asking. Bodies are read only after this is settled."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request
from fastapi.requests import HTTPConnection
from fastapi.security import HTTPBearer

from gridgavel_auctioneer.auction import Auction
from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.tokens import Tokens
from gridgavel_shared.serving import bearer_token
from gridgavel_shared.wire import Refusal

Wait = Annotated[
    float, Query(ge=0, le=60, description="Seconds to hold the request if there is nothing new.")
]
After = Annotated[int, Query(ge=0, lt=2**62)]


def auctioneer_of(request: HTTPConnection) -> Auctioneer:
    auctioneer: Auctioneer = request.app.state.auctioneer
    return auctioneer


def tokens_of(request: HTTPConnection) -> Tokens:
    tokens: Tokens = request.app.state.tokens
    return tokens


host_scheme = Depends(HTTPBearer(scheme_name="host", description="The host's token.", auto_error=False))
seat_scheme = Depends(HTTPBearer(scheme_name="seat", description="A seat's token.", auto_error=False))


async def require_host(request: Request) -> None:
    tokens, token = tokens_of(request), bearer_token(request)
    if tokens.seat_of(token):
        raise Refusal("forbidden", "this route is the host's, and the token is a seat's")
    if not tokens.is_host(token):
        raise Refusal("unauthorized", "this route needs the host's token, as `Authorization: Bearer TOKEN`")


async def _hosted(request: Request, auction: str) -> Auction:
    return await auctioneer_of(request).find(auction)


@dataclass(frozen=True)
class Seated:
    """The auction and seat that a request's token names."""

    auction: Auction
    seat: str
    renewals: int


async def _seated(request: Request) -> Seated:
    return await holder_of(bearer_token(request), request)


async def holder_of(token: str, request: HTTPConnection) -> Seated:
    if not (claim := tokens_of(request).seat_of(token)):
        raise Refusal("unauthorized", "this route needs a seat's token, as `Authorization: Bearer TOKEN`")
    auction = await auctioneer_of(request).find(claim.auction)
    if claim.position >= len(seats := auction.ledger.spec.seats):
        raise Refusal("unauthorized", "the token is for a seat that this auction does not have")
    auction.sessions.require_latest(seat := seats[claim.position].id, claim.renewals)
    return Seated(auction, seat, claim.renewals)


HostedAuction = Annotated[Auction, Depends(_hosted)]
TokenHolder = Annotated[Seated, Depends(_seated)]
