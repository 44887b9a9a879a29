"""Generated requests, legal and not, to every route."""

import re

from tests.promises.fuzzing import Fuzzer, confined


def test_every_generated_address_is_replaced_at_any_depth():
    generated = {"url": 7, "seats": [{"url": "x", "shadow": ["y"]}, {"url": None, "id": "z"}]}
    ours = {"url": "ours", "seats": [{"url": "ours", "shadow": "ours"}, {"url": None, "id": "z"}]}
    assert confined(generated, "ours") == ours


def test_every_reference_in_the_openapi_leads_to_a_schema(house):
    """Schemathesis would otherwise send the route no body, and say nothing."""
    reply = house.http.get("/openapi.json")
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', reply.text))
    assert "AuctionSpec" in named
    assert named - reply.json()["components"]["schemas"].keys() == set()


def test_schemathesis_finds_no_5xx_and_errors_in_one_shape(house, bidders):
    (fuzzer := Fuzzer(house, bidders)).run(examples=6, seed=1)
    assert fuzzer.faults == []
    assert "Traceback" not in house.running.errors.read_text()
    assert {label for label, _ in fuzzer.replies} >= {each.label for each in fuzzer.operations}
    assert 401 not in {status for _, status in fuzzer.replies}
    assert fuzzer.replies["POST /auctions/{auction}/start", 200]
