"""The host's routes."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request
from fastapi.sse import EventSourceResponse, ServerSentEvent
from pydantic import AfterValidator

from gridgavel_auctioneer.events import EVENT_TYPES, Entry
from gridgavel_auctioneer.routes import access
from gridgavel_auctioneer.routes.access import After, HostedAuction, Wait, auctioneer_of, tokens_of
from gridgavel_auctioneer.routes.bodies import Assignment, Deadline, Note, Renewal, SeatComparison
from gridgavel_auctioneer.routes.schemas import takes
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.summaries import Listed, Summary
from gridgavel_shared.limits import MAX_DOCUMENT_BYTES
from gridgavel_shared.serving import body_as
from gridgavel_shared.settings import unknown

router = APIRouter(tags=["host"], dependencies=[access.host_scheme, Depends(access.require_host)])


def _known(name: str) -> str:
    if name not in EVENT_TYPES:
        raise ValueError(unknown("event type", name[:50], EVENT_TYPES))
    return name


Types = Annotated[
    tuple[Annotated[str, AfterValidator(_known)], ...],
    Query(alias="type", max_length=50, description="Only events of these types."),
]


@router.post("/auctions", status_code=201, openapi_extra=takes(AuctionSpec))
async def create_auction(request: Request) -> Summary:
    spec = await body_as(AuctionSpec, request, MAX_DOCUMENT_BYTES)
    return (await auctioneer_of(request).create(spec)).summary()


@router.get("/auctions")
async def list_auctions(request: Request) -> list[Listed]:
    return await auctioneer_of(request).auctions()


@router.get("/auctions/{auction}")
async def read_auction(hosted: HostedAuction) -> Summary:
    return hosted.summary()


@router.post("/auctions/{auction}/start")
async def start_auction(hosted: HostedAuction) -> Summary:
    await hosted.start()
    return hosted.summary()


@router.post("/auctions/{auction}/pause")
async def pause_auction(hosted: HostedAuction) -> Summary:
    """Stop the clock. Pulled seats may still bid, but the round does not close."""
    await hosted.pause()
    return hosted.summary()


@router.post("/auctions/{auction}/resume")
async def resume_auction(hosted: HostedAuction) -> Summary:
    """Go on, giving the open round its full time again."""
    await hosted.resume()
    return hosted.summary()


@router.post("/auctions/{auction}/cancel")
async def cancel_auction(hosted: HostedAuction) -> Summary:
    """End the auction with no awards."""
    await hosted.cancel()
    return hosted.summary()


@router.post("/auctions/{auction}/deadline", openapi_extra=takes(Deadline))
async def move_deadline(request: Request, hosted: HostedAuction) -> Summary:
    """Extend the open round, or close it now."""
    await hosted.move_deadline((await body_as(Deadline, request)).seconds_left)
    return hosted.summary()


@router.post("/auctions/{auction}/assignments", openapi_extra=takes(Assignment))
async def assign_seat(request: Request, hosted: HostedAuction) -> Summary:
    """Give a seat a new URL, or none. It takes effect in the open round."""
    assignment = await body_as(Assignment, request)
    await hosted.assign(assignment.seat, assignment.url, assignment.shadow)
    return hosted.summary()


@router.post("/auctions/{auction}/notes", status_code=204, openapi_extra=takes(Note))
async def add_note(request: Request, hosted: HostedAuction) -> None:
    """Log any JSON value about a seat. The seat does not see it."""
    note = await body_as(Note, request)
    await hosted.note(note.seat, note.note)


@router.post("/auctions/{auction}/comparisons", status_code=204, openapi_extra=takes(SeatComparison))
async def show_comparison(request: Request, hosted: HostedAuction) -> None:
    """Show a seat's page how it did beside a model, once the auction has ended. It is not stored."""
    told = await body_as(SeatComparison, request)
    hosted.show_comparison(told.seat, told.comparison)


@router.get("/auctions/{auction}/tokens")
async def seat_tokens(request: Request, hosted: HostedAuction) -> dict[str, str]:
    """Each seat's token. They are the same after a restart."""
    ledger, tokens = hosted.ledger, tokens_of(request)
    return {
        seat: tokens.for_seat(ledger.id, position, ledger.renewals[seat])
        for position, seat in enumerate(ledger.urls)
    }


@router.post("/auctions/{auction}/renewals", openapi_extra=takes(Renewal))
async def renew_token(request: Request, hosted: HostedAuction) -> dict[str, str]:
    """Give a seat a new token. The old one is refused from now on, and its live connections end."""
    renewal = await body_as(Renewal, request)
    await hosted.renew_token(renewal.seat, renewal.new_holder)
    return {"token": (await seat_tokens(request, hosted))[renewal.seat]}


@router.get("/caller-token")
async def caller_token(request: Request, url: str) -> dict[str, str]:
    """The bearer token that the auctioneer presents to this URL, for a bidder that wants to require it."""
    return {"token": tokens_of(request).for_caller(url)}


@router.get("/auctions/{auction}/events")
async def read_events(
    request: Request, auction: str, after: After = 0, wait: Wait = 0, types: Types = ()
) -> list[Entry]:
    """Up to 1,000 entries of the log whose `seq` is above `after`."""
    return await auctioneer_of(request).entries(auction, after, wait, types)


@router.get("/auctions/{auction}/events/stream", response_class=EventSourceResponse)
async def follow_events(
    request: Request,
    hosted: HostedAuction,
    after: After = 0,
    types: Types = (),
    last_event_id: Annotated[int, Header(ge=0, lt=2**62)] = 0,
) -> AsyncIterator[ServerSentEvent]:
    """The same entries as server-sent events, until the auction ends."""
    after = max(after, last_event_id)
    while not hosted.is_stopping:
        had_ended = hosted.ledger.ended
        page = await auctioneer_of(request).entries(hosted.ledger.id, after, 60, types)
        for entry in page:
            after = entry.seq
            yield ServerSentEvent(id=str(entry.seq), event=entry.event.type, raw_data=entry.model_dump_json())
        if had_ended and not page:
            return
