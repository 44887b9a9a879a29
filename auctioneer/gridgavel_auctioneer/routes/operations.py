"""The routes that need no token."""

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from gridgavel_auctioneer.routes import schemas
from gridgavel_auctioneer.routes.access import auctioneer_of
from gridgavel_shared.protocol.envelope import JsonObject

router = APIRouter(tags=["open"])


@router.get("/health")
async def health() -> dict[str, str]:
    """The process answers."""
    return {"status": "ok"}


@router.get("/ready")
async def ready(request: Request) -> dict[str, str]:
    """It can take bids. While it stops, or its store cannot be written, the reply is 503."""
    await auctioneer_of(request).require_ready()
    return {"status": "ready"}


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(request: Request) -> PlainTextResponse:
    """In Prometheus's text format."""
    text = request.app.state.monitor.exposition(auctioneer_of(request).live)
    return PlainTextResponse(text, media_type=CONTENT_TYPE_LATEST)


@router.get("/schema.json")
async def protocol_schema() -> JsonObject:
    """Every message between the auctioneer and a bidder, as JSON Schema."""
    return schemas.protocol_schema()
