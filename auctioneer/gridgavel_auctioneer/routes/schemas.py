"""The protocol as OpenAPI and as JSON Schema, made from the models of whichever markets are installed."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from gridgavel_auctioneer.markets import MARKETS
from gridgavel_auctioneer.routes.bodies import Assignment, Deadline, Note, Renewal, SeatComparison
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_shared.protocol.envelope import PROTOCOL, ErrorReply, JsonObject, Receipt, ResultMessage

ANY_MESSAGE = "AnyMessage"
ANY_BID = "AnyBid"
_COMPONENTS = "#/components/schemas/"


def json_of(name: str) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": _COMPONENTS + name}}}}


def takes(model: type[BaseModel]) -> dict[str, Any]:
    """Describe a body that the route reads itself, after the token is checked and within a size limit."""
    return {"requestBody": {"required": True, **json_of(model.__name__)}}


def protocol_schema() -> JsonObject:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"Gridgavel protocol {PROTOCOL}",
        "anyOf": [{"$ref": f"#/$defs/{name}"} for name in (ANY_MESSAGE, ANY_BID)],
        "$defs": _definitions("#/$defs/", [Receipt, ErrorReply]),
    }


class Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        known = document["components"]["schemas"]
        known |= (
            _definitions(_COMPONENTS, [AuctionSpec, Assignment, Deadline, Note, Renewal, SeatComparison])
            | known
        )
        document["webhooks"] = {
            "called seat": {
                "post": {
                    "summary": "The auctioneer calls a seat's URL",
                    "requestBody": {"required": True, **json_of(ANY_MESSAGE)},
                    "responses": {
                        "200": {"description": "The bid; ignored for a result.", **json_of(ANY_BID)}
                    },
                }
            }
        }
        return document


def _definitions(prefix: str, others: Sequence[type[BaseModel]]) -> dict[str, Any]:
    markets = MARKETS.working().values()
    unions: dict[str, list[type[BaseModel]]] = {
        ANY_MESSAGE: [*(market.announcement_model for market in markets), ResultMessage],
        ANY_BID: [market.bid_model for market in markets],
    }
    models = [*unions[ANY_MESSAGE], *unions[ANY_BID], *others]
    _, schema = models_json_schema(
        [(model, "validation") for model in models], ref_template=prefix + "{model}"
    )
    named = {
        name: {"anyOf": [{"$ref": prefix + m.__name__} for m in union]} for name, union in unions.items()
    }
    return {**schema["$defs"], **named}
