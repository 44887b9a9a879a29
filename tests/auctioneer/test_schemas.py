"""The published schemas, against the code and against real messages."""

import json

from jsonschema import Draft202012Validator

from gridgavel_auctioneer.routes import routes_alone
from gridgavel_auctioneer.routes.schemas import protocol_schema
from tests.auctioneer.hosting import clock, lots
from tests.processes import DOCS, eventually


def published(name):
    return json.loads((DOCS / "schema" / name).read_text(encoding="utf-8"))


def test_the_published_schemas_are_current():
    assert published("protocol.json") == protocol_schema(), "run `make schemas`"
    assert published("openapi.json") == routes_alone().openapi(), "run `make schemas`"


def test_real_messages_fit_the_published_schema(server, bidders):
    def validator(name):
        return Draft202012Validator({"$defs": published("protocol.json")["$defs"], "$ref": f"#/$defs/{name}"})

    beta = bidders.add()
    options = {"disclose": "excess", "publish": ["demand", "reserve_price"], "exit_prices": True}
    auction = server.start(clock({"beta": beta.url}, sealed_round=0.1, **options))
    first = auction.message("alpha")
    validator("ErrorReply").validate(auction.bid("alpha", 1, lots(61)).json())
    validator("Receipt").validate(auction.bid("alpha", 1, lots(60, final=False)).json())
    auction.play_out("alpha")
    eventually(lambda: beta.messages[-1]["type"] == "result")

    for message in (first, auction.message("alpha"), *beta.messages):
        validator("AnyMessage").validate(message)
    for placed in auction.events("bid_placed"):
        validator("AnyBid").validate(placed["bid"])
    assert not validator("AnyBid").is_valid(lots(1.5))
    assert not validator("AnyBid").is_valid(lots(-1))
    assert not validator("AnyMessage").is_valid(first | {"eligibility": "all"})
