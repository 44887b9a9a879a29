"""The host's console: signing in, setting up, and steering a game."""

import json
import re

import pytest

from tests.auctioneer.hosting import body, clock
from tests.browsing import assert_accessible, assert_fits, expect
from tests.gridgavel.console.browser.lesson import (
    API,
    MARKUP,
    Game,
    alone,
    fact,
    open_console,
    press,
    study,
    upload,
)

pytestmark = pytest.mark.browser


def test_wrong_links_say_what_to_do_and_one_click_opens_a_lobby(tabs, hall):
    tabs.allow("401")
    page = tabs.open(f"{hall.running.address}/join/#AAAA-AAAA", width=390)
    expect(page.locator(".notice")).to_contain_text("ask your host")
    page.goto(f"{hall.running.address}/console/projector.html#stale")
    expect(page.get_by_text("This link leads to no game")).to_be_visible()
    page.goto(f"{hall.running.address}/console/#stale")
    expect(page.locator(".fault")).to_contain_text("not the server's host token")
    page.get_by_label("Host token").fill(hall.token)
    press(page, "Sign in")

    before = len(body(hall.ask("GET", f"{API}/games")))
    expect(page.locator("[data-case]")).to_have_count(3)
    assert_accessible(page)
    assert_fits(page)
    page.locator("[data-case=classroom-clock] button").dblclick()
    expect(page.get_by_text("Nobody has joined yet")).to_be_visible()
    expect(page.get_by_text("Phones cannot join yet.")).to_be_visible()
    expect(page.get_by_role("button", name="Start the game")).to_be_disabled()
    assert len(body(hall.ask("GET", f"{API}/games"))) == before + 1
    press(page, "Sign out")
    page.reload()
    expect(page.get_by_label("Host token")).to_be_visible()


def test_a_faulty_upload_is_explained_and_the_form_makes_an_experiment_of_the_mended_one(tabs, hall):
    tabs.allow("422")
    page = open_console(tabs, hall, width=390)
    upload(page, json.dumps(study()).replace("decrement", "decremnt"))
    expect(page.locator(".notice.bad")).to_contain_text(re.compile("study.yaml.*decremnt.*decrement"))
    assert hall.token not in page.url
    upload(page, json.dumps(study()))

    page.get_by_label("How people join").select_option("seats")
    page.get_by_label("Player of west").select_option("model")
    page.get_by_label("Advice for north").check()
    for fold in ("Comprehension questions", "Treatments", "Payment"):
        page.locator("summary", has_text=fold).click()
    press(page, "Add a question")
    page.keyboard.type("Which way?")
    page.get_by_label("Choices").fill("up\n\ndown\n")
    page.get_by_label("Right answer").select_option("down")
    press(page, "Add a treatment")
    page.keyboard.type("quick")
    press(page, "Add a change")
    page.get_by_label("Setting").select_option("market.round_seconds")
    page.get_by_label("Value", exact=True).fill("soon")
    page.get_by_label("Work out a payment").check()
    page.reload()
    press(page, "Open the lobby")
    expect(page.get_by_label("Money for each point")).to_be_focused()
    page.keyboard.type("0,005")
    press(page, "Open the lobby")
    expect(page.locator(".notice.bad")).to_contain_text(re.compile("quick.*round_seconds"))
    assert_accessible(page)
    assert_fits(page)
    page.get_by_label("Value", exact=True).fill("12,5")
    press(page, "Open the lobby")

    page.get_by_role("link", name="Show and print the links").click()
    expect(page.locator(".slip h3")).to_have_text(["Seat “north”", "Seat “east”", "Seat “south”"])
    assert_fits(page)
    page.emulate_media(media="print")
    expect(page.locator(".slip img:visible")).to_have_count(3)
    expect(page.locator("button:visible, a[href*=projector]:visible")).to_have_count(0)
    experiment = body(hall.ask("GET", API + page.url.split("#")[1].removesuffix("/links")))["experiment"]
    assert experiment["treatments"] == [{"id": "quick", "set": {"market.round_seconds": 12.5}}]
    assert experiment["payment"]["rate"] == 0.005
    assert experiment["questions"] == [
        {"text": "Which way?", "choices": ["up", "down"], "answer": "down", "explanation": ""}
    ]


def test_the_host_steers_a_game_and_updates_leave_focus_and_typing_alone(tabs, hall):
    game = Game(hall, alone())
    page = game.console(tabs)
    page.get_by_role("link", name="Links").click()
    address = page.get_by_label("Another address")
    address.fill("https://half")
    game.join("Gone")
    game.join(MARKUP)
    expect(page.locator(".slip h3")).to_have_text(["Gone", MARKUP])
    expect(address).to_be_focused()
    page.keyboard.type(".example\n")
    expect(page.locator(".invitation a")).to_contain_text("https://half.example/join/#")

    page.get_by_role("link", name="Lobby").click()
    press(page, "Remove Gone")
    press(page, "Remove")
    expect(page.locator("tbody th")).to_contain_text([MARKUP])
    expect(page.get_by_role("heading", name="1 person joined")).to_be_visible()
    press(page, "Start the game")
    press(page, "Begin now")
    expect(page.locator("tbody tr").first).to_contain_text("Thinking")
    press(page, "Pause")
    expect(page.locator(".heading .badge")).to_have_text("Paused")
    expect(page.get_by_role("button", name="Pause")).to_be_focused()
    press(page, "Resume")
    press(page, "Add 30 s")
    expect(fact(page, "Time left")).to_have_text(re.compile(r"^10:(?!00)"))  # a round has ten minutes
    press(page, "Hand to a model: seat “you”")
    press(page, "Hand to a model")
    expect(page.locator(".leaderboard")).to_contain_text("A model stood in")
    page.get_by_text("Auction by auction").click()
    expect(page.get_by_text("base: 50.00")).to_be_visible()

    run = hall.start(clock() | {"title": "From a command"})
    press(page, "Delete the game")
    page.get_by_role("dialog").get_by_role("button", name="Delete the game").click()
    page.get_by_role("link", name="From a command").click()
    assert not hall.ask("GET", f"{API}/games/{game.id}").is_success
    press(page, "Close the round")
    assert run.awaits("round_closed")["round"] == 1
