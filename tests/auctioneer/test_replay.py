"""Replaying a stored auction finds what was changed in its log."""

import pytest

from gridgavel_auctioneer.events import Entry
from gridgavel_auctioneer.replay import replay
from gridgavel_auctioneer.store import Store
from tests.auctioneer.hosting import body, clock, lots


@pytest.fixture(scope="module")
def stored(server):
    """Alpha's draft counts in round 2, where beta is silent and so ends the auction."""
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    body(auction.bid("beta", 1, lots(60)))
    auction.message("alpha", 1)
    body(auction.bid("alpha", 2, lots(50, final=False)))
    body(auction.post("deadline", seconds_left=0))
    auction.result()
    with Store.reading(server.store) as store:
        return auction.id, store.read(auction.id)


def test_an_untouched_log_has_no_findings(stored):
    replayed = replay(*stored)
    assert (replayed.rounds, replayed.findings) == (2, [])


@pytest.mark.parametrize(
    ("kind", "old", "new", "rule"),
    [
        ("bid_placed", '"base":60', '"base":61', "eligibility"),
        ("bid_placed", '"base":60', '"base":59', "announcement"),
        ("bid_placed", '"base":60', '"base":"many"', "log"),
        ("bid_placed", '"round":1', '"round":2', "log"),
        ("bid_placed", '"seat":"alpha"', '"seat":"gamma"', "log"),
        ("round_opened", '"price":100.0', '"price":99.0', "announcement"),
        ("round_closed", '"next_price":90.0', '"next_price":80.0', "announcement"),
        ("defaulted", '"base":0', '"base":1', "default"),
        ("ended", '"payment":4500.0', '"payment":4501.0', "result"),
        ("ended", '"status":"finished"', '"status":"cancelled"', "result"),
    ],
)
def test_a_changed_event_is_found(stored, kind, old, new, rule):
    auction, entries = stored
    target = next(entry for entry in entries if entry.event.type == kind)
    assert old in target.model_dump_json()
    changed = Entry.model_validate_json(target.model_dump_json().replace(old, new))
    findings = replay(auction, [changed if entry is target else entry for entry in entries]).findings
    assert rule in {finding.rule for finding in findings}


@pytest.mark.parametrize(("kind", "rule"), [("bid_placed", "log"), ("ended", "result")])
def test_a_removed_event_is_found(stored, kind, rule):
    auction, entries = stored
    findings = replay(auction, [entry for entry in entries if entry.event.type != kind]).findings
    assert [finding.rule for finding in findings] == [rule]


def test_a_result_stripped_of_its_awards_is_found(stored):
    auction, entries = stored
    last = entries[-1].to_json()
    del last["event"]["result"]["awards"]
    findings = replay(auction, [*entries[:-1], Entry.model_validate(last)]).findings
    assert [finding.rule for finding in findings] == ["result"]
