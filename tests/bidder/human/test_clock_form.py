"""The clock's form. Earnings are worked by hand."""

import re

import pytest

import gridgavel
from tests.auctioneer.hosting import body, clock, lots
from tests.bidder.human.seats import bids_of, receipt, round_form, say_ready, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import started

pytestmark = pytest.mark.browser


def assert_explained(field, words):
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description(re.compile(re.escape(words)))


def test_a_person_plays_the_classroom_case_by_keyboard_and_the_export_holds_what_was_typed(tabs, tmp_path):
    """From the table in the case: 45 lots stop the clock at 50, and earn 1,050."""
    typed = {1: 60, 2: 55, 3: 48, 4: 45}
    start = ("--set", "market.products.0.start_price=65")
    with started("run", "classroom-clock", *start, "--out", "run", cwd=tmp_path) as run:
        page = say_ready(tabs.open(run.says(r"plays at (\S+)\s")[1], width=390))
        for number, count in typed.items():
            expect(round_form(page, number).get_by_role("heading", level=2)).to_be_focused()
            page.keyboard.press("Tab")
            page.keyboard.type(str(count))
            if number == 4:
                expect(page.locator(".profit")).to_have_text("+1\u202f050.00")
                assert_fits(page)
            page.keyboard.press("Enter")
        expect(page.locator(".result")).to_contain_text("You sold 45 lots")
        expect(page.locator(".profit")).to_have_text("+1\u202f050.00")
        assert_accessible(page)
        assert_fits(page)
        assert run.process.wait() == 0
    expect(page.get_by_text("Reconnecting")).to_be_hidden()

    tables = gridgavel.export(tmp_path / "run").tables()
    own = {
        name: [row for row in tables[name].records() if row["seat"] == "you"] for name in ("bids", "scores")
    }
    assert {row["round"]: row["value"] for row in own["bids"]} == typed
    assert own["scores"][0]["profit"] == 1050


def test_several_products_restricted_lots_and_exit_prices(server, tabs):
    spec = clock(round_seconds=600, exit_prices="on", disclose="supply", publish=["demand", "reserve_price"])
    spec["market"]["products"] = [
        {"id": "base", "demand": 50, "start_price": 100},
        {"id": "peak", "demand": 20, "start_price": 120, "delivery": {"start": "2005-01", "end": "2012-12"}},
    ]
    spec["seats"][0]["brief"] = {"cost": {"base": [[25, 35], [60, 83]], "peak": 90}}
    auction = server.start(spec)
    page = tabs.open(seat_link(auction, "alpha"), width=390)
    base, peak = page.get_by_label("Lots of base"), page.get_by_label("Lots of peak")

    base.fill("50")
    confirm(page)
    assert_explained(peak, "Enter a number, or 0 for none")
    expect(peak).to_be_focused()
    for text, reason in {
        "ten": "in digits",
        "2,5": "whole number",
        "-1": "least",
        "11": "61 lots in all",
    }.items():
        peak.fill(text)
        confirm(page)
        assert_explained(peak, reason)
        expect(peak).to_have_value(text)
    assert not bids_of(auction, "alpha")
    peak.press("ArrowDown")
    confirm(page)
    body(auction.bid("beta", 1, {"lots": {"base": 60, "peak": 0}}))

    form = round_form(page, 2)
    for words in (
        "Down from 100.00",
        "Supply last round: 110 lots",
        "Demand: 20 lots",
        "Jan 2005 to Dec 2012",
    ):
        expect(form).to_contain_text(words)
    peak.fill("9")
    assert_explained(peak, "at least 10 lots")
    peak.fill("10")
    exit_price = page.get_by_label("Exit price for base")
    expect(exit_price).to_be_hidden()
    base.fill("40")
    for text, reason in {
        "89": "least allowed is 90",
        "92,505": "two things",
        "92.505": "steps of 0.01",
    }.items():
        exit_price.fill(text)
        assert_explained(exit_price, reason)
    assert_accessible(page)
    assert_fits(page)
    exit_price.fill("92,5")
    # 40 * 90 + 10 * 120, less 25 * 35 + 15 * 83 + 10 * 90
    expect(page.locator(".profit")).to_have_text("+1\u202f780.00")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    bid = {"lots": {"base": 40, "peak": 10}, "exit_prices": {"base": 92.5}}
    assert bids_of(auction, "alpha")[-1] == (2, bid, True)

    # Alpha's 10 withdrawn lots are kept: 50 * 92.5 + 10 * 120, less 25 * 35 + 25 * 83 + 10 * 90.
    body(auction.bid("beta", 2, {"lots": {"base": 0, "peak": 0}}))
    expect(page.locator(".result .profit")).to_have_text("+1\u202f975.00")


def test_the_sealed_round_scenarios_and_contracts(server, tabs):
    spec = clock(round_seconds=600, sealed_round={"lots": 20})
    spec["market"]["products"][0]["buyers"] = {"north": 75, "south": 25}
    scenarios = {"probabilities": [3, 1], "prices": {"base": [40, 120]}}
    spec["seats"][0]["brief"] = {"scenarios": scenarios, "hours": {"base": 2}}
    auction = server.start(spec)
    for seat in ("alpha", "beta"):
        body(auction.bid(seat, 1, lots(60)))
    page = tabs.open(seat_link(auction, "alpha"))
    expect(page.get_by_role("heading", name="Final sealed round")).to_be_visible()
    price = page.get_by_label("Your price for 60 lots of base")
    price.fill("100.01")
    assert_explained(price, "most allowed is 100")
    price.fill("82,5")
    # 120 MWh at 82.5, against a mean spot price of 60
    expect(page.locator(".profit")).to_have_text("+2\u202f700.00")
    expect(page.locator(".earnings")).to_contain_text("from \u22124\u202f500.00 to +5\u202f100.00")
    confirm(page)
    body(auction.bid("beta", 2, lots(60, offer_prices={"base": 95})))
    expect(page.locator(".result .profit")).to_have_text("+2\u202f700.00")
    contracts = page.get_by_role("table", name="Your contracts").locator("tbody tr")
    expect(contracts).to_have_text(["northbase457\u202f425.00", "southbase152\u202f475.00"])


def test_numbers_are_read_as_people_type_them(server, tabs):
    page = tabs.open(f"{server.running.address}/play/")
    meanings = {"12,5": 12.5, "12.5": 12.5, " 7 ": 7, "1 234,5": 1234.5, ",5": 0.5, "\u22123": -3, "0": 0}
    meanings |= {"": None, "  ": None}
    meanings |= dict.fromkeys(
        ["1,2,3", "1.000,5", "1e3", "0x10", "-", ".", "1 2", "Infinity", "9" * 400], "NaN"
    )
    script = """async (texts) => {
        const { parseNumber } = await import("./numbers.js");
        return texts.map(parseNumber).map((number) => (Number.isNaN(number) ? "NaN" : number));
    }"""
    assert dict(zip(meanings, page.evaluate(script, list(meanings)), strict=True)) == meanings
