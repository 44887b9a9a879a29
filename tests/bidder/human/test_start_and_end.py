"""A person under `run`: the rules before the clock, what counts at the deadline, and the result."""

import json
import os
import re
import signal

import httpx
import pytest

from gridgavel.study.file import load_study
from tests.auctioneer.hosting import body, clock, lots, refusal
from tests.bidder.human.seats import round_form, say_ready, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import started

pytestmark = pytest.mark.browser

STUDY = """
market: {kind: clock, products: [{id: base, demand: 100, start_price: 100}]}
seats: [{id: ada, eligibility: 60, human: true}, {id: bob, eligibility: 30, human: true}]
"""
"""Supply is below demand from the start, so the auction ends with round 1."""
NO_SERVER = "ERR_CONNECTION|ERR_INTERNET_DISCONNECTED|WebSocket connection"


@pytest.fixture
def running(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    return lambda *options: started("run", "study.yaml", "--json", "--no-report", *options, cwd=tmp_path)


def link_of(run, seat):
    return run.says(rf"'{seat}' plays at (\S+)\s")[1]


def ask(run, seat, method, path, **content):
    address, token = link_of(run, seat).split("/play/#")
    headers = {"Authorization": f"Bearer {token}"}
    reply = httpx.request(method, address + path, headers=headers, trust_env=False, timeout=30, **content)
    return reply.raise_for_status()


def bid_and_leave(run, seat):
    """As a program that knows nothing of being ready, and never fetches its result."""
    ask(run, seat, "GET", "/seat/message")
    ask(run, seat, "PUT", "/seat/bids/1", json=lots(30))


def test_no_clock_runs_until_all_are_ready_and_the_result_outlasts_the_server(running, tabs):
    tabs.allow(NO_SERVER)
    with running("--result-wait=600") as run:
        ada, bob = (tabs.open(link_of(run, seat), width=390) for seat in ("ada", "bob"))
        for page in (ada, bob):
            expect(page.get_by_text("A round lasts up to 2 minutes")).to_be_visible()
        rules, button = ada.locator(".rules").bounding_box(), ada.locator(".ready").bounding_box()
        assert rules["y"] + rules["height"] <= button["y"]
        assert_accessible(ada)
        say_ready(ada)
        waiting = ada.get_by_role("heading", name="Waiting for 1 other player")
        expect(waiting).to_be_in_viewport()
        ada.reload()
        expect(waiting).to_be_visible()
        assert ask(run, "bob", "GET", "/seat").json()["status"] == "created"
        say_ready(bob)
        for page in (ada, bob):
            page.get_by_label("Lots of base").fill("25")
            confirm(page)
        assert run.process.wait(60) == 0
    for _ in range(2):
        expect(ada.locator(".alerts")).to_contain_text(
            re.compile("The server has gone.*kept in this browser")
        )
        expect(ada.locator(".result")).to_contain_text("You sold 25 lots")
        expect(ada.locator(".history tbody tr")).to_have_count(1)
        ada.reload()
    stranger = tabs.open(ada.url + "x")
    expect(stranger.locator(".alerts")).to_contain_text("Reconnecting")
    expect(stranger.locator(".result")).to_be_hidden()


def test_the_result_waits_for_a_phone_that_is_offline_and_that_may_keep_nothing(running, tabs):
    tabs.allow(NO_SERVER)
    with running("--result-wait=600") as run:
        page = tabs.open(link_of(run, "ada"))
        page.evaluate("delete window.caches")  # as over plain HTTP from another machine
        ask(run, "bob", "GET", "/seat/message?wait=0")
        say_ready(page)
        page.get_by_label("Lots of base").fill("60")
        confirm(page)
        expect(page.locator(".receipt")).to_contain_text("Bid received")
        page.context.set_offline(True)
        expect(page.get_by_text("Reconnecting")).to_be_visible()
        bid_and_leave(run, "bob")
        run.says("Waiting up to 600 s for 'ada' to see the result")
        page.context.set_offline(False)
        expect(page.locator(".result")).to_contain_text("You sold 60 lots")
        assert run.process.wait(60) == 0
    expect(page.locator(".alerts")).to_contain_text("The server has gone. A reload would lose your result")


@pytest.mark.parametrize("seconds", [1, 600])
def test_the_wait_for_a_person_ends_by_itself_or_by_ctrl_c_and_the_run_succeeds(running, tabs, seconds):
    tabs.allow(NO_SERVER)
    with running(f"--result-wait={seconds}") as run:
        page = tabs.open("about:blank")
        page.clock.install()
        page.goto(link_of(run, "ada"))
        ask(run, "bob", "GET", "/seat/message?wait=0")
        say_ready(page)
        round_form(page, 1)
        page.context.set_offline(True)
        expect(page.get_by_text("Reconnecting")).to_be_visible()
        ask(run, "ada", "PUT", "/seat/bids/1", json=lots(60))
        bid_and_leave(run, "bob")
        run.says("for 'ada' to see the result")
        if seconds == 1:
            run.says("The result was not seen by 'ada'")
        else:
            os.killpg(run.process.pid, signal.SIGINT)
        assert run.process.wait(60) == 0
    assert json.loads(run.output.read_text())["products"][0]["quantity"] == 90
    page.clock.fast_forward(10_000)
    expect(page.locator(".alerts")).to_contain_text("The server has gone, or this device is offline")


def test_what_counts_at_the_deadline_stands_beside_the_timer(server, tabs):
    auction = server.start(clock(round_seconds=600))
    page = tabs.open(seat_link(auction, "alpha"), width=375)
    assert refusal(server.ask("POST", "/seat/seen", auction.tokens["alpha"])) == (409, "wrong_status")
    beside = page.locator(".masthead-row .at-deadline")
    page.get_by_label("Lots of base").fill("55")
    expect(beside).to_have_text("If time runs out, your draft counts: 55 lots at 100.00")
    confirm(page)
    expect(beside).to_have_text("If time runs out, your bid counts: 55 lots at 100.00")
    body(auction.bid("beta", 1, lots(60)))
    expect(round_form(page, 2).get_by_label("Lots of base")).to_have_value("55")
    page.mouse.wheel(0, 2000)
    expect(beside).to_have_text("If time runs out, the default counts: 0 lots, and you leave the auction.")
    expect(beside).to_be_in_viewport(ratio=1)
    assert_fits(page)
    auction.post("cancel")
    expect(beside).to_be_hidden()

    page.goto(seat_link(server.start(clock(round_seconds=600, on_silence="pause")), "alpha"))
    expect(beside).to_have_text("If time runs out, the auction pauses.")
    expect(page.locator(".receipt")).to_have_text("No bid yet.")


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [
        ([], 30),
        (["seats.cemig.human=true"], 120),
        (["seats.cemig.human=true", "market.round_seconds=30"], 30),
    ],
)
def test_a_person_gets_more_time_than_a_model_unless_the_study_sets_it(changes, seconds):
    assert load_study("brazil-2004", changes).market().rules.round_seconds == seconds
