"""Games played in the browser, from the host's first click to the data."""

import csv
import io
import json
import re
import zipfile

import pytest

from tests.browsing import assert_accessible, assert_fits, expect
from tests.gridgavel.console.browser.lesson import (
    MARKUP,
    Game,
    alone,
    fact,
    give_name,
    offer,
    open_console,
    press,
    study,
    upload,
)

pytestmark = pytest.mark.browser


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_a_console_and_eight_seat_tabs_in_one_browser_play_through_to_the_download(tabs, hall):
    # Whatever the groups, three people keep at most 18 + 17 + 16 lots, which leaves room for the model's 40.
    kept = {f"Player {number}": 10 + number for number in range(1, 8)} | {MARKUP: 18}
    console = open_console(tabs, hall)
    upload(console, json.dumps(study(title=MARKUP, experiment={"wait_seconds": 0})))
    press(console, "Open the lobby")
    link = console.locator(".invitation a").inner_text()
    seats = {}
    for name in kept:
        seats[name] = tabs.open(link, width=390)
        give_name(seats[name], name)
    expect(console.get_by_text("Starting now makes 2 groups, each with 4 people.")).to_be_visible()
    press(console, "Start the game")
    for seat in seats.values():
        offer(seat, 1, 40)
    expect(fact(console, "Auction")).to_have_text("Round 2")
    expect(fact(console, "Bids in")).to_have_text("0 of 4")
    assert_accessible(console)
    for name, seat in seats.items():
        offer(seat, 2, kept[name])

    ranks = console.locator(".leaderboard tbody tr")
    expect(ranks.locator("td:nth-child(2)")).to_have_text(list(reversed(kept)))
    expect(ranks.locator("td:last-child")).to_have_text(
        [f"\u2212{800 - 20 * n}.00" for n in range(18, 10, -1)]
    )
    expect(console.locator("h1")).to_have_text(MARKUP)
    expect(seats["Player 1"].locator(".verdict")).to_have_text("The model did better by 580.00")
    expect(fact(seats["Player 1"], "Your rank")).to_have_text("8")
    expect(seats["Player 1"].locator(".leaderboard td").first).to_have_text(MARKUP)
    assert not any(page.locator('img[src="x"]').count() for page in (console, *seats.values()))
    assert_accessible(console)
    console.set_viewport_size({"width": 390, "height": 844})
    assert_fits(console)

    archive = zipfile.ZipFile(io.BytesIO(downloaded(console, "Download CSV files")))
    decisions = rows_of(archive.read("decisions.csv"))
    exported = {row["pseudonym"]: float(row["bid_quantity"]) for row in decisions if row["round"] == "2"}
    assert exported == {fact(seat, "Your pseudonym").inner_text(): kept[name] for name, seat in seats.items()}
    assert not any(b"Player" in archive.read(file) for file in archive.namelist())
    workbook = zipfile.ZipFile(io.BytesIO(downloaded(console, "Download Excel workbook")))
    assert "xl/workbook.xml" in workbook.namelist()
    assert b"Report of a game" in downloaded(console, "Download the report")


def test_a_person_passes_consent_and_questions_practises_and_is_paid_with_a_reload_at_each_step(tabs, hall):
    tabs.allow("409")
    question = {
        "text": "The price…",
        "choices": ["rises", "falls"],
        "answer": "falls",
        "explanation": "Look down.",
    }
    payment = {"rate": 0.01, "show_up_fee": 5, "currency": "CHF"}
    experiment = {"consent": MARKUP, "questions": [question], "practice": 1, "payment": payment}
    game = Game(hall, alone(experiment=experiment))
    game.join("Ana")
    page = tabs.open(f"{hall.running.address}/join/", width=390)
    page.get_by_label("Class code").fill(game.links["class_link"]["code"].lower().replace("-", " "))
    press(page, "Continue")
    give_name(page, "ana")
    expect(page.locator(".fault")).to_contain_text("add an initial")
    expect(page.get_by_label("Your name")).to_have_value("ana")
    give_name(page, "Ana B")
    expect(page.get_by_text(MARKUP)).to_be_visible()
    page.reload()
    press(page, "I agree")

    page.get_by_label("rises").check()
    page.reload()
    press(page, "Check my answers")
    expect(page.get_by_text("Look down.")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("falls").check()
    press(page, "Check my answers")
    expect(page.get_by_role("heading", name="You are in")).to_be_focused()

    page.goto(game.links["class_link"]["url"])  # the QR code, scanned a second time
    press(page, "Continue as Ana B")
    game.act("start")
    for lots, verdict in (10, "The model did better by 600.00"), (40, "You matched the model"):
        press(page, "I'm ready")
        offer(page, 1, 40)
        offer(page, 2, lots)
        expect(page.locator(".verdict")).to_have_text(verdict)
    page.reload()
    expect(fact(page, "Your total")).to_have_text("800.00 points")
    expect(fact(page, "Your payment")).to_have_text("13.00 CHF")
    assert_accessible(page)
    assert_fits(page)

    console = game.console(tabs)
    payments = {row["name"]: row["payment"] for row in rows_of(downloaded(console, "Download the payments"))}
    assert float(payments["Ana B"]) == 13


def test_the_projector_follows_the_game_and_is_told_no_secret(tabs, hall):
    played = alone(experiment={"treatments": [{"id": "hushed"}], "leaderboard": "pseudonyms"})
    played["market"]["products"][0]["reserve_price"] = 57.31
    played["seats"][0]["brief"] = {"cost": 29.87, "note": "whispered"}
    game = Game(hall, played)
    projector = tabs.open(game.links["projector"]["url"], charts=True)
    expect(projector.locator(".code")).to_have_text(game.links["class_link"]["code"])
    token = game.join("Zenobia")
    expect(projector.get_by_text("1 person joined")).to_be_visible()
    game.act("start")
    expect(projector.get_by_role("timer")).to_be_visible()
    game.act("begin")
    expect(fact(projector, "Bids in")).to_have_text("0 of 1")
    expect(fact(projector, "Time left")).to_have_text(re.compile(r"^\d+:\d\d$"))
    game.act("to_model", group=1, seat="you")
    expect(fact(projector, "Price per lot")).to_have_text("50.00")
    expect(projector.locator(".js-plotly-plot .point")).to_have_count(2)
    expect(projector.locator(".badge")).to_have_text(["Finished", "A model stood in"])
    expect(fact(projector, "Beat the model")).to_have_text("0 of 1")
    assert_accessible(projector)

    told = " ".join([*tabs.heard, projector.inner_text("body")])
    assert game.links["class_link"]["code"] in told
    for secret in (hall.token, token, "Zenobia", "hushed", "whispered", "river", "Supply"):
        assert secret not in told
    assert not re.search(r"(?<![\d.])(57\.31|29\.87)(?!\d)", told)
    assert projector.evaluate("localStorage.length") == 0


def test_the_host_is_told_of_a_latecomer_and_gives_them_a_group(tabs, hall):
    game = Game(hall, alone(experiment={"wait_seconds": 0}))
    game.join("Ada")
    game.act("start")
    console = game.console(tabs)
    game.join(MARKUP)
    expect(console.get_by_text(f"Waiting for a seat: {MARKUP}")).to_be_visible()
    press(console, "Form a new group")
    expect(console.get_by_text("2 people · 2 groups")).to_be_visible()
    expect(console.get_by_text("Waiting for a seat:")).to_have_count(0)
    game.act("cancel")
