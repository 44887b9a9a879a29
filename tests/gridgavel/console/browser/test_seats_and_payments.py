"""Seats that change hands, and what each person is shown and paid.

In DAYS the seat sells its 100 MW whenever it asks less than 90, at its own price and a cost of 20.
So a day earns 100 x (price - 20), and the model, which asks 47, earns 2,700.
"""

import io
import json
import zipfile

import pytest

import gridgavel
from tests.auctioneer.hosting import body
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.gridgavel.console.browser.lesson import fact, give_name, offer, open_console, press
from tests.gridgavel.console.browser.test_class import downloaded, rows_of
from tests.gridgavel.console.playing import BOTH, Game, Person, ask, new_game, set_up

pytestmark = pytest.mark.browser

DAYS = """\
title: Four days
market:
  kind: sealed
  days: 4
  pricing: pay_as_bid
  products: [{id: energy, demand: 100}]
  round_seconds: 600
  on_silence: repeat
seats:
  - {id: you, capacity: 100, human: true, strategy: markup, params: {markup: {absolute: 27}},
     brief: {cost: 20}}
  - {id: rival, capacity: 100, strategy: markup, params: {markup: {absolute: 70}}, brief: {cost: 20}}
"""
PAYMENT = {"rate": 0.001, "show_up_fee": 5}


def phone(tabs, game, name):
    page = tabs.open(game.links()["class_link"]["url"], width=390, apart=True)
    give_name(page, name)
    page.wait_for_url(lambda url: url.count(".P-") == 1)
    return page, Person(game, page.url.partition("#")[2])


def console_of(tabs, game, tab=""):
    page = open_console(tabs, game.server)
    page.locator(f'a[href="#/games/{game.id}"]').click()
    if tab:
        page.get_by_role("link", name=tab, exact=True).click()
    return page


def ask_price(person, day, price, **envelope):
    assert person.announcement(day)["round"] == day
    orders = [{"product": "energy", "price": price, "quantity": 100}]
    person.at_seat("PUT", f"/bids/{day}", json={"orders": orders, **envelope})


def payments(console, button="Download the payments"):
    return [list(row.values()) for row in rows_of(downloaded(console, button))]


def test_each_day_counts_for_whoever_played_it_and_a_freed_person_is_still_paid(tabs, hall):
    game = new_game(hall, DAYS, payment=PAYMENT)
    adas, ada = phone(tabs, game, "Ada")
    game.act("start")
    ask_price(ada, 1, 53.17)  # 3,317
    ask_price(ada, 2, 61.83)  # 4,183
    ask_price(ada, 3, 77.77, final=False)  # a draft, which Bob replaces
    bobs, bob = phone(tabs, game, "Bob")
    game.act("free", group=1, seat="you")

    expect(fact(adas, "Your payment so far")).to_have_text("5.00 EUR")
    console = console_of(tabs, game, "Results")
    expect(fact(console, "Owed so far")).to_have_text("10.00 EUR")
    assert payments(console) == [["Ada", "", "5", "EUR", "0"], ["Bob", "", "5", "EUR", "0"]]

    told = bob.announcement(3)
    assert (told["last_orders"], told["last_fills"], told["default_bid"]) == ([], None, {"orders": []})
    assert (bob.at_seat("GET", "/history"), bob.at_seat("GET", "")["bid"]) == ([], None)
    bobs.locator('form[data-round="3"]').get_by_label("Price").first.fill("30")  # 1,000
    bobs.locator('form[data-round="3"]').get_by_label("Quantity").first.fill("100")
    confirm(bobs)
    ask_price(bob, 4, 40)  # 2,000

    expect(bobs.locator(".verdict")).to_have_text("The model did better by 2\u202f400.00 in rounds 3 to 4")
    expect(adas.locator(".verdict")).to_have_text("You beat the model by 2\u202f100.00 in rounds 1 to 2")
    expect(fact(adas, "Your payment")).to_have_text("12.50 EUR")
    expect(fact(bobs, "Your payment")).to_have_text("8.00 EUR")
    expect(bobs.locator(".result")).to_contain_text("The seat was yours from round 3.")
    history = bob.at_seat("GET", "/history")
    assert [(each["round"], len(each["announcement"]["last_orders"])) for each in history] == [(3, 0), (4, 1)]
    assert bob.at_seat("GET", "/message")["awards"] == []
    for page in (adas, bobs):
        assert_fits(page)
        assert_accessible(page)

    expect(console.locator(".leaderboard tbody tr")).to_have_text(
        ["1Ada7\u202f500.005\u202f400.00+2\u202f100.00", "2Bob3\u202f000.005\u202f400.00\u22122\u202f400.00"]
    )
    expect(fact(console, "To pay in all")).to_have_text("20.50 EUR")
    expect(console.locator('[data-key="Payments"]')).to_contain_text("Points link names to pseudonyms")
    assert payments(console) == [["Ada", "7500", "12.5", "EUR", "1"], ["Bob", "3000", "8", "EUR", "1"]]
    without = payments(console, "Download them without points")
    assert without == [["Ada", "12.5", "EUR", "1"], ["Bob", "8", "EUR", "1"]]

    first, second = ada.me()["pseudonym"], bob.me()["pseudonym"]
    archive = zipfile.ZipFile(io.BytesIO(downloaded(console, "Download CSV files")))

    def exported(table, *columns):
        rows = rows_of(archive.read(f"{table}.csv"))
        return [tuple(row[name] for name in columns) for row in rows if row["seat"] == "you"]

    days = [(first, "3317"), (first, "4183"), (second, "1000"), (second, "2000")]
    assert exported("decisions", "pseudonym", "profit") == days
    assert exported("scores", "pseudonym", "profit") == [("", "10500")]
    assert exported("earnings", "pseudonym", "first_round", "last_round", "profit", "model_profit") == [
        (first, "1", "2", "7500", "5400"),
        (second, "3", "4", "3000", "5400"),
    ]
    assert set(exported("participants", "pseudonym", "payment")) == {(first, "12.5"), (second, "8")}
    assert all(points in game.get("/report.html").text for points in ("7,500.00", "3,000.00"))
    report = game.get(f"/auctions/game-{game.id}-1-1/report.html").text
    assert all(text in report for text in (f"person {first}, then {second}", "7,500.00", "3,000.00"))


def test_a_bid_that_stands_is_its_makers_and_is_not_repeated_for_a_silent_newcomer(hall):
    game = new_game(hall, DAYS.replace("days: 4", "days: 2"))
    ada = game.join("Ada")
    game.act("start")
    ask_price(ada, 1, 50, final=False)
    bob = game.join("Bob")
    game.act("free", group=1, seat="you")
    game.act("close")
    assert bob.announcement(2)["last_orders"] == []
    game.act("close")
    assert {row["name"]: row["points"] for row in game.compared()["leaderboard"]} == {"Ada": 3000, "Bob": 0}
    assert not gridgavel.replay(game.folder / "runs" / "group-1-auction-1").findings


def test_an_empty_seat_has_a_button_and_its_latecomer_reads_the_instructions_and_earns_from_then_on(
    tabs, hall
):
    # The model asks 47 on day 1. Ada asks 80 throughout and sells nothing.
    study = DAYS.replace("days: 4", "days: 3").replace("absolute: 70", "absolute: 27")
    game = new_game(hall, study, seats={"rival": {"player": "person"}}, instructions="Sell dear.")
    adas, ada = phone(tabs, game, "Ada")
    expect(adas.get_by_text("Sell dear.")).to_be_visible()
    game.act("start")
    ask_price(ada, 1, 80)
    expect(adas.locator('form[data-round="2"]')).to_be_visible()
    expect(adas.locator("#instructions p")).to_be_hidden()
    adas.locator("#instructions summary").click()
    expect(adas.locator("#instructions p")).to_be_visible()

    console = console_of(tabs, game)
    console.get_by_role("button", name="Offer to a latecomer").click()
    expect(console.get_by_text("until someone joins")).to_be_visible()
    bobs, bob = phone(tabs, game, "Bob")
    expect(bobs.locator('form[data-round="2"]')).to_be_visible()
    expect(bobs.get_by_text("Sell dear.")).to_be_visible()
    assert bob.at_seat("GET", "/history") == []
    assert_fits(bobs)
    for day in (2, 3):
        ask_price(bob, day, 60)
        ask_price(ada, day, 80)
    expect(fact(bobs, "Your total")).to_have_text("8\u202f000.00 points")


def test_a_latecomer_between_auctions_gets_nothing_of_the_last_and_is_waited_for(tabs, hall):
    game = new_game(hall, repeats=3, wait_seconds=600)
    ada = game.join("Ada")
    game.act("start")
    ada.send("ready")
    ada.offer(40)  # 40 x (100 - 50)
    ada.when(next_label="Auction 2 of 3")
    game.act("pause")
    bobs, bob = phone(tabs, game, "Bob")
    game.act("free", group=1, seat="alpha")
    expect(bobs.locator("#steps").get_by_text("Your first auction opens here")).to_be_visible()
    assert (bob.me()["seat_token"], bob.me()["results"]) == (None, [])
    game.act("resume")
    for lots, verdict in (30, "by 300.00"), (26, "by 400.00 over 2 auctions"):  # the model earns 1,200
        press(bobs, "I'm ready")
        offer(bobs, 1, lots)
        expect(bobs.locator(".verdict")).to_have_text(f"You beat the model {verdict}")
    expect(bobs.locator(".leaderboard tbody td:nth-child(3)")).to_have_text(
        ["2\u202f800.00", "2\u202f000.00"]
    )


def test_a_cancelled_game_shows_what_is_owed_and_a_deleted_one_leaves_no_name(tabs, hall):
    tabs.allow("40[19]")
    game = new_game(hall, repeats=2, payment=PAYMENT)
    adas, ada = phone(tabs, game, "Ada")
    game.act("start")
    ada.offer(40)
    ada.when(auction_label="Auction 2 of 2")
    bobs, _ = phone(tabs, game, "Bob")
    console = console_of(tabs, game)
    projector = tabs.open(game.links()["projector"]["url"])
    link = game.links()["class_link"]["url"]
    game.act("cancel")
    expect(fact(adas, "Your payment")).to_have_text("7.00 EUR")
    expect(fact(bobs, "Your payment")).to_have_text("5.00 EUR")
    expect(fact(console, "To pay in all")).to_have_text("12.00 EUR")
    expect(projector.get_by_text("Ada")).to_be_visible()

    bobs.goto(link)  # the next student at this computer
    expect(bobs.get_by_role("button", name="Continue as Bob")).to_be_visible()
    expect(fact(bobs, "Your payment")).to_have_count(0)
    game.when(lambda board: "pending" not in json.dumps(board))
    assert ask(hall, "DELETE", f"games/{game.id}").status_code == 204
    for page in (adas, bobs, console, projector):
        for name in ("Ada", "Bob"):
            expect(page.locator("body")).not_to_contain_text(name)


def test_show_up_fees_are_shown_when_a_game_is_cancelled_in_the_lobby(tabs, hall):
    game = new_game(hall, seats=BOTH, payment=PAYMENT)
    adas, _ = phone(tabs, game, "Ada")
    game.act("cancel")
    expect(fact(adas, "Your payment")).to_have_text("5.00 EUR")
    assert payments(console_of(tabs, game)) == [["Ada", "", "5", "EUR", "1"]]


def test_whoever_declines_consent_and_scans_again_starts_anew(tabs, hall):
    game = new_game(hall, consent="May we?")
    page, _ = phone(tabs, game, "Ada")
    press(page, "I do not agree")
    expect(page.get_by_text("You are not taking part")).to_be_visible()
    page.goto(game.links()["class_link"]["url"])
    expect(page.get_by_role("heading", name="Join the game")).to_be_visible()
    expect(page.get_by_text("Continue as")).to_have_count(0)
    give_name(page, "Ada")
    press(page, "I agree")
    expect(page.get_by_role("heading", name="You are in")).to_be_visible()
    assert body(game.get())["people"][1]["stage"] == "lobby"


def test_a_clocks_profit_goes_to_its_last_bidder_and_the_first_keeps_her_place(tabs, hall):
    game = new_game(hall, payment=PAYMENT)
    adas, ada = phone(tabs, game, "Ada")
    game.act("start")
    ada.offer(60)
    ada.announcement(2)
    bobs, _ = phone(tabs, game, "Bob")
    console = console_of(tabs, game)
    press(console, "Free the seat: seat “alpha”")
    console.get_by_role("dialog").get_by_role("button", name="Free the seat").click()
    offer(bobs, 2, 40)  # 40 x (90 - 50)
    expect(fact(bobs, "Your payment")).to_have_text("6.60 EUR")
    expect(fact(adas, "Your payment")).to_have_text("5.00 EUR")
    expect(adas.locator(".leaderboard tbody td:nth-child(3)")).to_have_text(["1\u202f600.00", "0.00"])


def test_a_pools_newcomer_is_told_nothing_of_the_day_before(tabs, hall):
    game = Game(hall, body(set_up(hall, case="classroom-pool", experiment={"wait_seconds": 0}))["id"])
    ada = game.join("Ada")
    game.act("start")
    ada.announcement(1)
    game.act("close")
    assert ada.announcement(2)["last_day"]
    bobs, bob = phone(tabs, game, "Bob")
    game.act("free", group=1, seat="you")
    expect(bobs.locator('form[data-round="2"]')).to_be_visible()
    assert (bob.announcement(2)["last_day"], bob.at_seat("GET", "/history")) == (None, [])
    game.act("cancel")


def test_an_empty_seats_button_names_the_latecomer_who_waits(tabs, hall):
    game = new_game(hall, seats=BOTH)
    game.join("Ada")
    game.act("start")
    bob = game.join("Bob")
    console_of(tabs, game).get_by_role("button", name="Seat Bob").click()
    assert bob.when(stage="seated")["group"] == 1
    game.act("cancel")
