"""What an operator relies on: metrics, logs, limits, a clean stop and a backup."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

import gridgavel as api
from gridgavel_shared.limits import MAX_BIDS_PER_ROUND, MAX_HEAD_BYTES
from tests.auctioneer.hosting import AWARDS, Hosted, Server, body, clock, lots, refusal, serving
from tests.processes import free_port, gridgavel, started


def metrics(server):
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def raw_reply(server, *chunks):
    """The status and code of the reply to these bytes."""
    with socket.create_connection(("127.0.0.1", urlsplit(server.running.address).port), 20) as line:
        for chunk in chunks:
            line.sendall(chunk)
        reply = b""
        while not reply.endswith(b"}}"):
            more = line.recv(4096)
            assert more, reply
            reply += more
    head, _, content = reply.partition(b"\r\n\r\n")
    return refusal(httpx.Response(int(head.split()[1]), content=content))


def test_metrics_count_what_happened_and_name_nobody(server):
    before = metrics(server)
    auction = server.start(clock())
    assert metrics(server)["gridgavel_awaited_seats",] >= 2
    body(auction.bid("alpha", 1, lots(60)))
    assert auction.bid("beta", 1, lots(61)).status_code == 422
    body(auction.post("deadline", seconds_left=0))
    auction.result()
    grown = {name: value - before.get(name, 0) for name, value in metrics(server).items()}
    assert grown["gridgavel_events_total", "bid_placed"] == 1
    assert grown["gridgavel_defaults_total", "illegal_bid"] == 1
    assert grown["gridgavel_http_replies_total", "422"] == 1
    assert not {auction.id, "alpha", "beta"} & {part for name in grown for part in name}
    assert body(server.http.get("/ready")) == {"status": "ready"}


def test_a_bidder_that_accepts_no_connection_is_named_before_round_1(server, bidders):
    dead = f"http://127.0.0.1:{free_port()}/bid"
    auction = server.start(clock({"alpha": (alpha := bidders.add()).url, "beta": dead}))
    named, started_, opened = auction.events()[1:4]
    assert named == {"type": "seat_unreachable", "seat": "beta", "url": dead, "detail": "connection refused"}
    assert (started_["type"], opened["type"]) == ("started", "round_opened")
    auction.awaits("bid_placed")
    body(auction.post("cancel"))
    assert alpha.messages[0]["round"] == 1  # its one route saw nothing of the roll call


def test_a_misspelt_event_type_is_refused(server):
    reply = server.ask("GET", f"{server.create(clock()).path}/events?type=round_close")
    assert refusal(reply) == (422, "invalid")
    assert "round_closed" in reply.text


def test_requests_past_a_limit_are_refused_in_the_one_shape_with_memory_flat(server):
    token = server.start(clock()).tokens["alpha"]
    put = f"PUT /seat/bids/1 HTTP/1.1\r\nAuthorization: Bearer {token}\r\n".encode()
    memory = psutil.Process(server.running.process.pid).memory_info
    before, mebibyte = memory().rss, b"x" * 2**20
    assert raw_reply(server, put, b"Content-Length: 9000000000\r\n\r\n") == (413, "too_large")
    chunks = [b"100000\r\n" + mebibyte + b"\r\n"] * 100
    assert raw_reply(server, put, b"Transfer-Encoding: chunked\r\n\r\n", *chunks) == (413, "too_large")
    assert raw_reply(server, put, b"Padding: ", *[mebibyte] * 50) == (431, "head_too_large")
    assert raw_reply(server, b"GET /", b"a" * MAX_HEAD_BYTES) == (431, "head_too_large")
    assert raw_reply(server, put, b"Content-Length: 9999\r\n\r\n", b"[" * 9999) == (400, "bad_json")
    assert raw_reply(server, b"not HTTP at all\r\n\r\n") == (400, "bad_request")
    assert memory().rss - before < 40 * 2**20
    for _ in range(3):  # the limit is for each request, not for the connection
        assert server.http.get("/health", headers={"Padding": "x" * (MAX_HEAD_BYTES - 1000)}).is_success


def test_a_seat_cannot_fill_the_store_within_a_round(server):
    auction = server.start(clock())
    for count in range(MAX_BIDS_PER_ROUND):
        body(auction.bid("alpha", 1, lots(59 + count % 2, final=False)))
    assert refusal(auction.bid("alpha", 1, lots(1))) == (429, "too_many")
    body(auction.bid("beta", 1, lots(60)))
    body(auction.post("deadline", seconds_left=0))
    assert auction.message("alpha", after=1)["eligibility"] == 60
    body(auction.bid("alpha", 2, lots(60)))


def test_a_seat_that_asks_too_fast_slows_only_itself(tmp_path):
    with serving(tmp_path, "--rate-limit=1", "--no-console") as server:
        auction = server.start(clock())
        replies = [server.ask("GET", "/seat", auction.tokens["alpha"]) for _ in range(100)]
        assert all(reply.is_success for reply in replies[:10])
        refused = next(reply for reply in replies if not reply.is_success)
        assert (refusal(refused), refused.headers["Retry-After"]) == ((429, "too_fast"), "1")
        assert 429 in {server.ask("GET", "/seat", f"guess{n}").status_code for n in range(100)}
        body(auction.bid("beta", 1, lots(60)))
        assert all(server.ask("GET", auction.path).is_success for _ in range(30))


def test_the_log_is_json_with_no_secret_and_sigterm_releases_those_who_wait(tmp_path):
    with started(
        "serve", "--port=0", "--log-format=json", cwd=tmp_path, GRIDGAVEL_LOG_LEVEL="info"
    ) as running:
        with httpx.Client(base_url=running.address, trust_env=False) as http, ThreadPoolExecutor() as pool:
            server = Server(running, tmp_path, http)
            played = server.start(clock())
            played.bid("beta", 1, lots(987_654))
            played.play_out("alpha", "beta")
            waiting = server.create(clock())
            poll = pool.submit(waiting.poll, "alpha", wait=60)
            waiting.awaits("seat_joined")
            running.process.send_signal(signal.SIGTERM)
            assert poll.result().status_code == 204
        assert running.process.wait(30) == 0
    text = running.errors.read_text()
    lines = [json.loads(line) for line in text.splitlines()]
    assert (lines[0]["message"], lines[-1]["message"]) == ("ready", "stopped")
    assert [(each["auction"], each["round"]) for each in lines if each["message"] == "round_closed"] == [
        (played.id, number) for number in (1, 2, 3, 4)
    ]
    assert [each["rule"] for each in lines if each["message"] == "seat_failed"] == ["eligibility"]
    assert not any(secret in text for secret in ("987654", "987,654", server.token, *played.tokens.values()))
    assert [file.name for file in server.store.parent.glob("*-wal")] == []


def test_a_backup_of_a_live_store_holds_every_acknowledged_bid_and_plays_on(server, tmp_path):
    auction = server.start(clock())
    body(auction.bid("alpha", 1, lots(60)))
    made = gridgavel("backup", "gridgavel-data", f"--store={server.store}", "--json", cwd=tmp_path)
    assert json.loads(made.stdout)["auctions"] == len(body(server.ask("GET", "/auctions")))
    assert [file.name for file in (tmp_path / "gridgavel-data").iterdir()] == ["auctions.db"]
    with serving(tmp_path, "--hold", "--no-console") as restored:
        again = Hosted(restored, auction.id)
        assert again.own("alpha")["bid"]["bid"] == lots(60)
        body(again.post("resume"))
        body(again.bid("beta", 1, lots(60)))
        assert again.play_out("alpha", "beta", after=1)["awards"] == AWARDS
    with pytest.raises(api.InputError, match="exists already"):
        api.backup(tmp_path / "gridgavel-data", store=server.store)
    with pytest.raises(api.InputError, match="there is no store"):
        api.backup(tmp_path / "other", store=tmp_path / "missing.db")
    with pytest.raises(api.InputError, match=r"is a folder; .* such as .*auctions\.db"):
        api.backup(tmp_path / "other", store=server.store.parent)
