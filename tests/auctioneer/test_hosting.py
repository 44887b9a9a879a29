"""The host's acts, and following the log."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.auctioneer.hosting import AWARDS, body, clock, lots, refusal, sold_at


def test_an_auction_is_created_listed_started_and_read_to_its_result(server):
    auction = server.create({**clock(), "title": "<b>=1</b>"})
    listed = {"id": auction.id, "title": "<b>=1</b>", "market": "clock", "status": "created", "round": 0}
    assert listed in body(server.ask("GET", "/auctions"))
    assert auction.poll("alpha", wait=0).status_code == 204

    assert body(auction.post("start"))["status"] == "running"
    result = auction.play_out("alpha", "beta")

    assert (result["rounds"], result["awards"], result["defaults"]) == (4, AWARDS, [])
    assert auction.summary()["result"] == result
    assert listed | {"status": "finished", "round": 4} in body(server.ask("GET", "/auctions"))


@pytest.mark.parametrize(
    ("acts", "refused"),
    [
        ([], ["pause", "resume", "deadline"]),
        (["start"], ["start", "resume"]),
        (["start", "pause"], ["start", "pause", "deadline"]),
        (["cancel"], ["start", "pause", "resume", "cancel", "deadline", "assignments", "notes"]),
    ],
)
def test_an_act_in_the_wrong_status_is_refused(server, acts, refused):
    fields = {
        "deadline": {"seconds_left": 5},
        "assignments": {"seat": "beta", "url": None},
        "notes": {"seat": "beta", "note": 1},
    }
    auction = server.create(clock())
    for act in acts:
        body(auction.post(act))
    status = auction.summary()["status"]
    for act in refused:
        assert refusal(auction.post(act, **fields.get(act, {}))) == (409, "wrong_status")
    assert auction.summary()["status"] == status


def test_of_simultaneous_requests_one_creates_and_one_starts(server):
    with ThreadPoolExecutor(6) as pool:
        spec = {**clock(), "id": "contested"}
        created = pool.map(lambda _: server.ask("POST", "/auctions", json=spec).status_code, range(6))
        assert sorted(created) == [201] + [409] * 5
        started = pool.map(lambda _: server.ask("POST", "/auctions/contested/start").status_code, range(6))
        assert sorted(started) == [200] + [409] * 5


@pytest.mark.parametrize(
    ("content", "expected", "words"),
    [
        ("{", (400, "bad_json"), "not JSON"),
        ('{"seed": 1e999}', (400, "bad_json"), "finite"),
        ("[" * 40 + "]" * 40, (400, "bad_json"), "nested"),
        ("[]", (422, "invalid"), "mapping"),
        (json.dumps(clock(kind="clok")), (422, "invalid"), "did you mean 'clock'"),
        (json.dumps(clock(seats=["alpha", "alpha"])), (422, "invalid"), "seats.1.id: duplicate"),
        (json.dumps(clock({"beta": "file:///bidder"})), (422, "invalid"), "seats.1.url"),
        (json.dumps(clock({"beta": "http://me:secret@127.0.0.1/"})), (422, "invalid"), "password"),
    ],
    ids=range(8),
)
def test_a_wrong_auction_is_refused_with_its_cause(server, content, expected, words):
    reply = server.ask("POST", "/auctions", content=content)
    assert refusal(reply) == expected
    assert words in reply.json()["error"]["message"]


def test_wrong_routes_methods_and_parameters_get_the_one_error_shape(server):
    auction = server.create(clock())
    assert refusal(server.ask("GET", "/nowhere")) == (404, "not_found")
    assert refusal(server.ask("GET", "/auctions/absent/events/stream")) == (404, "not_found")
    assert refusal(server.ask("DELETE", auction.path)) == (405, "wrong_method")
    assert refusal(server.ask("GET", f"{auction.path}/events?wait=nan")) == (422, "invalid")
    assert refusal(auction.post("notes", seat="gamma", note=1)) == (404, "not_found")


def test_a_paused_round_takes_bids_but_closes_only_on_resuming(server):
    auction = server.start(clock())
    body(auction.post("deadline", seconds_left=10))
    assert body(auction.post("pause"))["seconds_left"] == 30
    body(auction.bid("alpha", 1, lots(60)))
    body(auction.bid("beta", 1, lots(60)))
    assert auction.entries(type="round_closed", wait=0.1) == []

    body(auction.post("resume"))
    assert auction.play_out("alpha", "beta", after=1)["awards"] == AWARDS


def test_cancelling_awards_nothing_and_tells_every_seat(server):
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(auction.message, "alpha", 1)
        auction.awaits("seat_joined")
        result = body(auction.post("cancel"))["result"]
    assert (result["status"], result["rounds"], result["awards"]) == ("cancelled", 0, [])
    assert (waiting.result()["type"], waiting.result()["status"]) == ("result", "cancelled")
    assert refusal(auction.bid("beta", 1, lots(60))) == (409, "round_closed")


def test_an_extended_round_outlives_its_first_deadline_and_closes_when_told(server):
    auction = server.start(clock())
    body(auction.post("deadline", seconds_left=0.5))
    assert body(auction.post("deadline", seconds_left=500))["seconds_left"] > 400
    assert auction.entries(type="round_closed", wait=0.6) == []
    body(auction.bid("alpha", 1, lots(60)))
    assert [seat["awaited"] for seat in auction.summary()["seats"]] == [False, True]

    body(auction.post("deadline", seconds_left=0))
    assert auction.result()["defaults"] == [{"round": 1, "seat": "beta", "reason": "silent"}]


def test_pausing_and_resuming_at_any_moment_changes_no_result(server, bidders):
    url = bidders.add().url
    auction = server.start(clock({"alpha": url, "beta": url}, decrement=1))
    while not auction.summary()["result"]:
        auction.post("assignments", seat="beta", url=url)
        auction.post("pause")
        auction.post("resume")
    result = auction.result()
    assert (result["rounds"], result["awards"][0]["payment"], result["defaults"]) == (27, 60 * 74, [])
    assert len(auction.events("bid_placed")) == 2 * 27
    assert auction.events()[-1]["type"] == "ended"


def test_a_long_poll_is_held_until_an_event_of_its_type(server):
    auction = server.create(clock())
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(auction.entries, type="seat_noted", wait=20)
        body(auction.post("assignments", seat="beta", url=None))
        assert auction.post("notes", seat="beta", note={"late": True}).status_code == 204
    [entry] = waiting.result()
    assert (entry["seq"], entry["event"]["note"]) == (3, {"late": True})


def streamed(lines):
    return [json.loads(line.removeprefix("data:")) for line in lines if line.startswith("data:")]


def test_the_stream_gives_the_whole_log_live_and_ends_with_the_auction(server):
    auction = server.start(clock())
    path = f"{auction.path}/events/stream"
    with server.http.stream("GET", path, headers={"Authorization": f"Bearer {server.token}"}) as stream:
        auction.play_out("alpha", "beta")
        live = streamed(stream.iter_lines())
    assert live == auction.entries()
    assert [entry["seq"] for entry in live] == list(range(1, len(live) + 1))
    assert streamed(server.ask("GET", path, headers={"Last-Event-ID": "5"}).iter_lines()) == live[5:]
    assert streamed(server.ask("GET", path, params={"type": "ended"}).iter_lines()) == live[-1:]


def test_many_auctions_at_once_each_give_their_own_result(server, bidders):
    url = bidders.add().url
    auctions = {}
    for cost in range(81, 101):
        spec = clock({"alpha": url, "beta": url}, decrement=1)
        spec["seats"][1]["brief"] = cost
        auctions[cost] = server.create(spec)
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(lambda auction: body(auction.post("start")), auctions.values()))
    for cost, auction in auctions.items():  # beta leaves at one below its cost
        result = auction.result()
        assert (result["rounds"], result["defaults"]) == (102 - cost, [])
        assert result["awards"] == sold_at(cost - 1)
    for auction in auctions.values():  # most have left memory by now, and are read from the log
        assert auction.summary()["result"] == auction.result()
