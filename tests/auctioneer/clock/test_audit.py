import pytest
from pydantic import BaseModel

from gridgavel_auctioneer.markets.clock.audit import ClockAuditor
from gridgavel_auctioneer.markets.clock.outcome import ClockOutcome, ClockResult
from gridgavel_auctioneer.markets.clock.rules import ClockRules, ClockTerms
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.protocol.clock import ClockBid
from gridgavel_shared.settings import parse
from tests.auctioneer.clock.random_auctions import features, random_auctions


def audit_one_round(bids, awards, contracts=(), buyers=None, demand=5):
    """A product that starts at its floor of 2, so that it is rationed at once."""
    product = {"id": "base", "demand": demand, "start_price": 2, "buyers": buyers or {}}
    rules = parse(ClockRules, {"kind": "clock", "products": [product], "price_floor": 2})
    supply = sum(bids.values())
    totals = {"id": "base", "price": 2, "supply": supply, "demand": demand}
    prices = {"closing_price": 2, "average_price": 2}
    result = ClockResult(
        status="price_floor",
        rounds=1,
        products=[totals | prices | {"quantity": demand, "excess": supply - demand}],
        awards=[
            {"seat": seat, "product": "base", "side": "sell", "quantity": n, "price": 2, "payment": 2 * n}
            for seat, n in awards.items()
        ],
        contracts=[
            {"seller": seller, "buyer": buyer, "product": "base", "quantity": n, "payment": 2 * n}
            for seller, buyer, n in contracts
        ],
    )
    products = [totals | {"open": True, "next_price": 2}]
    outcome = ClockOutcome(phase="clock", products=products, ending="price_floor", result=result)
    closed = ClosedRound({seat: ClockBid(lots={"base": lots}) for seat, lots in bids.items()}, outcome)
    seats = {seat: ClockTerms(eligibility=lots) for seat, lots in bids.items()}
    return [finding.message for finding in ClockAuditor(rules, seats).audit([closed], result)]


@pytest.mark.parametrize("awards", [{"a": 3, "b": 2}, {"a": 2, "b": 3}])
def test_either_seat_may_have_the_odd_lot_when_remainders_are_equal(awards):
    assert audit_one_round({"a": 4, "b": 4}, awards) == []


def test_the_odd_lot_must_go_to_the_larger_remainder():
    bids = {"a": 6, "b": 3}  # shares of 3 1/3 and 1 2/3
    assert audit_one_round(bids, {"a": 3, "b": 2}) == []
    assert audit_one_round(bids, {"a": 4, "b": 1}) == [
        "of the awarded lots of 'base' at 2, 'a' has an odd lot that is due to 'b' first"
    ]


def test_a_share_must_be_within_one_lot_of_exact():
    assert audit_one_round({"a": 6, "b": 3}, {"a": 2, "b": 3}) == [
        "of the awarded lots of 'base' at 2, 'a' has 2, but its share is 3 or 4",
        "of the awarded lots of 'base' at 2, 'b' has 3, but its share is 1 or 2",
    ]


def test_odd_lots_must_go_to_the_buyer_who_is_behind():
    auction = {"bids": {"a": 2, "b": 2}, "awards": {"a": 1, "b": 1}, "buyers": {"x": 1, "y": 1}, "demand": 2}
    assert audit_one_round(**auction, contracts=[("a", "x", 1), ("b", "y", 1)]) == []
    assert audit_one_round(**auction, contracts=[("a", "x", 1), ("b", "x", 1)]) == [
        "of the contracted lots of 'b' for 'base', 'x' has an odd lot that is due to 'y' first"
    ]


@pytest.fixture(scope="module")
def auctions():
    """For each corner of the rules, the shortest auction that reaches it and buys something."""
    chosen, reached = [], set()
    for auction in sorted(random_auctions(), key=lambda auction: len(auction.rounds)):
        if auction.result.awards and features(auction) - reached:
            chosen.append(auction)
            reached.update(features(auction))
    return chosen


def check(auction, rounds, result):
    return ClockAuditor(auction.rules, auction.market.seats).audit(rounds, result)


def other_values(value, tick):
    if value is None:
        return []  # what could stand here depends on the field: see FILLED
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1, 10**400]
    if isinstance(value, float):
        return [value + tick, value - tick / 2, float("nan")]
    return [{"sell": "buy", "clock": "sealed", "sealed": "clock"}.get(value, "stranger")]


FILLED = {"cut_to": 10**6, "ending": "finished", "price": 0.0, "average_price": 0.0}
EMPTIED = {*FILLED, "result"}


def tamperings(value, tick):
    """Each way to change one stored field: the path to it, and the whole value with it changed."""
    if isinstance(value, BaseModel):
        for key, old in value:
            for path, new in tamperings(old, tick):
                yield (key, *path), value.model_copy(update={key: new})
            if key in (FILLED if old is None else EMPTIED):
                yield (key,), value.model_copy(update={key: FILLED[key] if old is None else None})
    elif isinstance(value, tuple):
        for position, old in enumerate(value):
            before, after = value[:position], value[position + 1 :]
            yield (), before + after
            yield (), (*before, old, old, *after)
            for path, new in tamperings(old, tick):
                yield path, (*before, new, *after)
    else:
        for new in other_values(value, tick):
            yield (), new


def paths_in(schema, definitions):
    """The path to every field of a JSON Schema."""
    for branch in schema.get("anyOf", [schema]):
        inner = branch.get("items", branch)
        fields = definitions[inner["$ref"].split("/")[-1]] if "$ref" in inner else inner
        for key, field in fields.get("properties", {}).items():
            yield (key,)
            yield from ((key, *path) for path in paths_in(field, definitions))


def test_a_change_to_any_stored_field_is_found_in_its_round(auctions):
    tried = set()
    for auction in auctions:
        for position, closed in enumerate(auction.rounds):
            for path, outcome in tamperings(closed.outcome, auction.rules.tick):
                rounds = [*auction.rounds[:position], ClosedRound(closed.bids, outcome)]
                findings = check(auction, rounds, None)
                assert {finding.round for finding in findings} == {position + 1}, (auction, path, outcome)
                tried.add(path)
    schema = ClockOutcome.model_json_schema()
    assert tried == set(paths_in(schema, schema["$defs"]))


def test_a_change_to_the_final_result_is_found(auctions):
    for auction in auctions[:4]:
        for path, result in tamperings(auction.result, auction.rules.tick):
            findings = check(auction, auction.rounds, result)
            assert {finding.round for finding in findings} == {None}, (auction, path)


def spoilt_bids(bids):
    for seat, bid in bids.items():
        name = next(iter(bid.lots))
        yield {other: bids[other] for other in bids if other != seat}
        yield {**bids, "stranger": bid}
        for change in (
            {"lots": {}},
            {"lots": bid.lots | {"stranger": 0}},
            {"lots": bid.lots | {name: -1}},
            {"lots": bid.lots | {name: 10**400}},
            {"exit_prices": {"stranger": 1.0}},
            {"exit_prices": {name: float("inf")}},
            {"offer_prices": {name: 1e308}},
        ):
            yield {**bids, seat: bid.model_copy(update=change)}


def test_a_missing_stray_or_malformed_bid_is_found_in_its_round(auctions):
    for auction in auctions:
        position = len(auction.rounds) - 1
        closed = auction.rounds[position]
        for bids in spoilt_bids(closed.bids):
            findings = check(auction, [*auction.rounds[:position], ClosedRound(bids, closed.outcome)], None)
            assert {finding.round for finding in findings} == {position + 1}, (auction, bids)


def test_an_unfinished_auction_passes_but_may_have_no_result(auctions):
    for auction in auctions:
        for count in range(len(auction.rounds)):
            assert check(auction, auction.rounds[:count], None) == [], auction
            findings = check(auction, auction.rounds[:count], auction.result)
            assert [(finding.round, finding.rule) for finding in findings] == [(None, "ending")], auction


def test_a_round_after_the_end_is_found(auctions):
    for auction in auctions:
        findings = check(auction, [*auction.rounds, auction.rounds[-1]], auction.result)
        assert [(f.round, f.rule) for f in findings] == [(len(auction.rounds) + 1, "ending")], auction


@pytest.mark.parametrize(
    "change",
    [
        {"stop": "total"},
        {"stop": "each_product"},
        {"excess": "award"},
        {"excess": "ration"},
        {"exit_prices": False},
        {"sealed_round": None},
        {"decrement": None},
        {"max_rounds": 2},
    ],
    ids=str,
)
def test_an_auction_held_under_other_rules_is_found(change):
    assert any(
        ClockAuditor(auction.rules.model_copy(update=change), auction.market.seats).audit(
            auction.rounds, auction.result
        )
        for auction in random_auctions()
    )
