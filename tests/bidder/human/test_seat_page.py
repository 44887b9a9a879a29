"""The page's shell, on the small clock auction of `hosting`. The person is alpha."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import body, clock, lots, serving, tender
from tests.bidder.human.seats import bids_of, receipt, round_form, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import eventually, free_port, kill, started

pytestmark = pytest.mark.browser


def unhurried(**rules):
    return clock(round_seconds=600, **rules)


def field(page):
    return page.get_by_label("Lots of base")


def test_a_revision_is_a_draft_until_it_is_confirmed_and_survives_a_reload(server, tabs):
    auction = server.create(unhurried())
    page = tabs.open(seat_link(auction, "alpha"), width=390)
    expect(page.get_by_role("heading", name="Read the rules first")).to_be_visible()
    expect(page.get_by_text("descending clock")).to_be_visible()
    assert_accessible(page)
    auction.post("start")
    expect(field(page)).to_have_value("")

    field(page).fill("50")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received: 50 lots at 100.00")
    field(page).fill("45")
    expect(receipt(page)).to_contain_text("Draft saved: 45 lots")
    body(auction.bid("beta", 1, lots(60)))
    assert auction.summary()["seats"][0]["awaited"]

    field(page).fill("61")
    page.reload()
    expect(field(page)).to_have_value("61")
    expect(field(page)).to_have_accessible_description(re.compile("at most 60 lots"))
    expect(receipt(page)).to_contain_text("Draft saved: 45 lots")

    field(page).fill("45")
    confirm(page)
    expect(round_form(page, 2)).to_contain_text("Previous bid received")
    assert bids_of(auction, "alpha")[-3:] == [(1, lots(50), True), (1, lots(45), False), (1, lots(45), True)]


def test_on_a_phone_the_first_tap_offers_every_lot_and_confirming_needs_no_scrolling(server, tabs):
    page = tabs.open(seat_link(server.start(unhurried()), "alpha"), width=375)
    page.set_viewport_size({"width": 375, "height": 560})
    expect(page.get_by_role("button", name="Confirm bid")).to_be_in_viewport(ratio=1)
    page.get_by_label("One lot more").click()
    expect(receipt(page)).to_contain_text("Draft saved: 60 lots")
    page.get_by_label("One lot fewer").click()
    expect(field(page)).to_have_value("59")


def test_a_number_that_is_half_typed_is_no_draft_even_in_the_last_seconds(server, tabs):
    auction = server.start(unhurried())
    page = tabs.open("about:blank")
    page.clock.install(time=0)
    page.goto(seat_link(auction, "alpha"))
    field(page).focus()
    # The leap drops the live line. If it came back, it would set the countdown again at any moment.
    page.evaluate("() => { window.WebSocket = class { close() {} }; }")
    page.clock.pause_at(700)  # the page's clock stands still from here on, and says that time is up
    page.keyboard.type("4")
    page.clock.run_for(2000)
    page.keyboard.type("5")  # no digit can follow, with 60 lots
    page.clock.run_for(1)
    expect(receipt(page)).to_contain_text("Draft saved: 45 lots")
    field(page).fill("4")
    field(page).blur()
    page.clock.run_for(1)
    expect(receipt(page)).to_contain_text("Draft saved: 4 lots")
    field(page).fill("3")
    page.clock.run_for(2500)
    expect(receipt(page)).to_contain_text("Draft saved: 3 lots")
    assert bids_of(auction, "alpha") == [(1, lots(count), False) for count in (45, 4, 3)]


def test_two_tabs_on_one_seat_show_one_bid_and_a_double_click_confirms_one_round(server, tabs):
    auction = server.start(unhurried())
    first, second = (tabs.open(seat_link(auction, "alpha")) for _ in range(2))
    field(first).fill("55")
    expect(field(second)).to_have_value("55")
    field(second).fill("52")
    expect(field(first)).to_have_value("52")

    # The first click closes the round, so the second lands on the next round's button.
    body(auction.bid("beta", 1, lots(60)))
    confirm(first)
    round_form(second, 2)
    button = round_form(first, 2).get_by_role("button", name="Confirm bid")
    button.hover()
    first.mouse.down(click_count=2)
    first.mouse.up(click_count=2)
    field(first).fill("51")
    button.dblclick()
    expect(receipt(second)).to_contain_text("Bid received: 51 lots at 90.00")
    assert [bid for bid in bids_of(auction, "alpha") if bid[2]] == [(1, lots(52), True), (2, lots(51), True)]


def test_a_bid_that_arrives_after_the_close_is_said_to_be_late(server, tabs):
    auction = server.start(unhurried(on_silence="repeat"))
    body(auction.bid("alpha", 1, lots(60, final=False)))
    body(auction.bid("beta", 1, lots(60)))
    page = tabs.open(seat_link(auction, "alpha"))
    tabs.allow("409")
    held = []
    page.route("**/seat/bids/1", lambda route: held.append(route))
    field(page).fill("10")
    confirm(page)
    expect(receipt(page)).to_contain_text("Sending")
    eventually(lambda: page.title() and held)
    auction.post("deadline", seconds_left=0)
    round_form(page, 2)
    held[0].continue_()
    expect(page.locator(".news")).to_have_text(
        "Round 1 closed before your bid arrived. Your last saved bid counted: 60 lots at 100.00"
    )
    assert bids_of(auction, "alpha") == [(1, lots(60), False)]


def test_the_countdown_follows_the_server_and_a_timeout_counts_the_draft_or_the_default(server, tabs):
    auction = server.start(unhurried(seats=["alpha", "beta", "gamma"]))
    page = tabs.open(seat_link(auction, "alpha"))
    field(page).fill("40")
    expect(receipt(page)).to_contain_text("Draft saved")
    auction.post("pause")
    expect(page.get_by_role("timer")).to_contain_text("Paused")
    auction.post("resume")
    auction.post("deadline", seconds_left=7200)
    expect(page.get_by_role("timer")).to_contain_text(re.compile(r"2:00:00|1:59:\d\d"))

    def time_out(number):
        for seat in ("beta", "gamma"):
            body(auction.bid(seat, number, lots(60)))
        auction.post("deadline", seconds_left=0.3)

    time_out(1)
    news = page.locator(".news")
    expect(news).to_have_text("Time ran out in round 1. Your last saved bid counted: 40 lots at 100.00")
    expect(receipt(page)).to_contain_text("If time runs out, this counts: 0 lots")
    time_out(2)
    expect(news).to_have_text("Time ran out in round 2. The default bid counted: 0 lots at 90.00")
    expect(page.get_by_role("heading", name="The others are still bidding")).to_be_visible()
    auction.post("cancel")
    expect(page.get_by_role("heading", name="The auction was cancelled")).to_be_focused()


def test_pages_come_back_after_a_restart_directly_and_through_the_page_service(tabs, tmp_path):
    tabs.allow("ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket connection|502")
    port = free_port()
    with started("page", "--auctioneer", f"http://127.0.0.1:{port}", "--port", 0, cwd=tmp_path) as service:
        with serving(tmp_path, port=port) as server:
            auction = server.start(unhurried())
            alpha = tabs.open(seat_link(auction, "alpha"))
            beta = tabs.open(f"{service.address}/#{auction.tokens['beta']}")
            field(beta).fill("58")
            expect(receipt(beta)).to_contain_text("Draft saved")
            field(alpha).wait_for()
            kill(server.running.family())
            server.running.process.wait()

        for page in (alpha, beta):
            expect(page.get_by_text("Reconnecting")).to_be_visible()
        field(alpha).fill("57")
        for page in (alpha, beta):
            confirm(page)
            expect(receipt(page)).to_contain_text("Not received yet")

        with serving(tmp_path, port=port):
            for page, offered in ((alpha, "57"), (beta, "58")):
                round_form(page, 2)
                expect(field(page)).to_have_value(offered)
                expect(page.get_by_text("Reconnecting")).to_be_hidden()
                expect(page.get_by_text("Previous bid received")).to_be_visible()


def test_a_wrong_link_says_what_to_do_and_the_right_one_then_works(server, tabs):
    auction = server.start(unhurried())
    link = seat_link(auction, "alpha")
    page = tabs.open(link.partition("/#")[0], width=390)
    expect(page.get_by_role("heading", name="This link is not complete")).to_be_visible()
    page.goto(link[:-3])
    expect(page.get_by_role("heading", name="This link does not open a seat")).to_be_visible()
    expect(page.get_by_text("ask the host for a new one")).to_be_visible()
    assert_accessible(page)
    page.goto(link)
    round_form(page, 1)


def test_names_stay_text_and_nothing_of_another_seat_reaches_the_page(server, tabs):
    markup = '<img src=x onerror="throw 1"><b>&amp;'
    spec = unhurried(seats=[f"me{markup}", "rival-7719"])
    spec |= {"title": markup}
    spec["market"]["products"] = [
        {"id": markup, "demand": 7013, "start_price": 100, "reserve_price": 93.17},
        {"id": "__proto__", "demand": 1, "start_price": 100},
    ]
    spec["seats"][0]["brief"] = {"note": markup, markup: [markup], "cost": {markup: 20}}
    spec["seats"][1] |= {"brief": {"note": "rival's secret", "cost": 61.83}, "terms": {"eligibility": 88231}}
    auction = server.create(spec)
    page = tabs.open("about:blank", charts=True)
    replies = []
    page.on(
        "response",
        lambda reply: "/seat/" in reply.url and "/play/" not in reply.url and replies.append(reply),
    )
    page.goto(seat_link(auction, f"me{markup}"))
    auction.post("start")
    page.get_by_label(f"Lots of {markup}").fill("30")
    page.get_by_label("Lots of __proto__").fill("1")
    confirm(page)
    body(auction.bid("rival-7719", 1, {"lots": {markup: 77419, "__proto__": 0}}))
    round_form(page, 2)
    page.locator(".chart").scroll_into_view_if_needed()
    expect(page.locator(".legendtext")).to_have_text([markup, "__proto__"])
    expect(page.get_by_role("heading", level=1)).to_have_text(markup)
    assert_accessible(page)
    in_the_round = page.content()
    confirm(page)
    body(auction.bid("rival-7719", 2, {"lots": {markup: 6553, "__proto__": 0}}))
    expect(page.locator(".result")).to_contain_text("You sold 31 lots")

    assert page.locator("img, b").count() == 0
    page.set_viewport_size({"width": 390, "height": 844})
    assert_fits(page)
    told = " ".join([*tabs.heard, *(reply.text() for reply in replies), in_the_round, page.content()])
    assert '"type":"result"' in told
    assert '"defaulted"' in told
    for secret in ("rival", "61.83", "88231", "77419", "6553", "7013", "93.17"):
        assert not re.search(rf"(?<![\w.]){re.escape(secret)}(?!\d)", told.replace("\u202f", ""))


def test_advice_is_logged_only_when_asked_for_and_a_model_can_take_over(server, tabs, tmp_path):
    (tmp_path / "model.yaml").write_text(
        "market: {kind: clock, products: [{id: base, demand: 100, start_price: 100}]}\n"
        "seats: [{id: alpha, eligibility: 60, strategy: curve, params: {steps: {base: [[50, 47]]}}}]\n"
    )
    with started("station", "model.yaml", "--port", 0, cwd=tmp_path) as station:
        spec = unhurried()
        spec["seats"][0] |= {"shadow": f"{station.address}/", "advice": True}
        auction = server.start(spec)
        page = tabs.open(seat_link(auction, "alpha"))
        show = page.get_by_role("button", name="Show the model's bid")
        expect(show).to_be_enabled()
        assert not auction.events("advice_seen")
        assert '"base":47' not in "".join(tabs.heard)
        show.click()
        expect(page.locator(".advice")).to_contain_text("47 lots at 100.00")
        assert len(auction.events("advice_seen")) == 1
        page.keyboard.press("Enter")
        expect(field(page)).to_have_value("47")
        page.keyboard.press("Enter")
        expect(receipt(page)).to_contain_text("Bid received: 47 lots")

        body(auction.post("assignments", seat="alpha", url=f"{station.address}/"))
        expect(page.get_by_role("heading", name="A model is playing this seat")).to_be_visible()
        body(auction.post("assignments", seat="alpha", url=None))
        expect(field(page)).to_have_value("47")


def test_a_market_with_no_form_is_played_in_json_and_a_refusal_keeps_the_text(server, tabs, tmp_path):
    spec = tender(tmp_path)
    spec["market"]["round_seconds"] = 600
    auction = server.start(spec)
    body(auction.bid("beta", 1, {"price": 80}))
    page = tabs.open(seat_link(auction, "alpha"), width=390)
    tabs.allow("422")
    text = page.get_by_label("Your bid, as JSON")
    text.fill("{price: 1")
    expect(text).to_have_accessible_description(re.compile("one JSON object"))
    text.fill('{"price":   101}')
    confirm(page)
    expect(text).to_have_accessible_description(re.compile("the cap is 100"))
    expect(text).to_have_value('{"price":   101}')
    assert_fits(page)
    text.fill('{"price": 72.5}')
    confirm(page)
    expect(page.locator(".result tbody tr")).to_have_text("unitSold172.50")


def test_advice_that_is_asked_for_before_the_shadow_has_bid_is_waited_for(server, tabs):
    with listening() as bidders, ThreadPoolExecutor(1) as thread:
        has_thought, spec = threading.Event(), unhurried()
        shadow = bidders.add(lambda call: has_thought.wait(60) and call.reply(lots(42)))
        spec["seats"][0] |= {"shadow": shadow.url, "advice": True}
        auction = server.start(spec)
        asked = thread.submit(server.ask, "POST", "/seat/advice/1", auction.tokens["alpha"])
        page = tabs.open(seat_link(auction, "alpha"))
        page.get_by_role("button", name="Show the model's bid").click()
        expect(page.locator(".advice")).to_contain_text("as soon as it comes")
        assert not asked.done()
        has_thought.set()
        expect(page.locator(".advice")).to_contain_text("42 lots at 100.00")
        assert body(asked.result()) == lots(42)
