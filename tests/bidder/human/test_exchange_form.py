"""The exchange's form. Prices and earnings are worked by hand."""

import re

import pytest

from tests.auctioneer.hosting import body
from tests.bidder.human.blocks import MARKUP, assert_refused, figures, press, price, quantity, would_earn
from tests.bidder.human.seats import bids_of, receipt, round_form, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect

pytestmark = pytest.mark.browser


def steps(periods, *offers):
    rows = [(period, asked, mw) for period in range(1, periods + 1) for mw, asked in offers]
    return {"steps": [dict(zip(("period", "price", "quantity"), zip(*rows, strict=True), strict=True))]}


def test_a_block_is_paradoxically_rejected_and_then_accepted_in_part(server, tabs):
    """The south needs 130 MW, gets 30 from the north at 5, and a rival there offers 60 at 10 and 60 at 60.

    A block of 50 MW at 30 would bring the price down to 10, so it is rejected at a price of 60, where it
    would have gained 50 * 30 * 2 hours. On day 2 it may be accepted in part, and sells the 40 MW that are
    needed. Any price from 10 to 60 would suit the steps, and it is their middle. The seat's cost is 20.
    """
    borders = [{"from": MARKUP, "to": "south", "capacity": 30}]
    zones = [MARKUP, {"id": "south", "demand": 130}]
    market = {"kind": "exchange", "zones": zones, "borders": borders, "periods": 2, "days": 2}
    seats = [
        {"id": "you", "terms": {"zone": "south", "capacity": 50}, "brief": {"cost": 20}},
        {"id": "north", "terms": {"zone": MARKUP}},
        {"id": "rival", "terms": {"zone": "south"}},
    ]
    auction = server.start({"market": market | {"round_seconds": 600}, "seats": seats})

    def others_bid(day):
        body(auction.bid("north", day, steps(2, (100, 5))))
        body(auction.bid("rival", day, steps(2, (60, 10), (60, 60))))

    others_bid(1)
    page = tabs.open(seat_link(auction, "you"), width=390, charts=True)
    page.get_by_label("Mark-up on cost").fill("50")
    expect(price(page, "Steps, step 1")).to_have_value("30")
    assert would_earn(page, "40") == {"Sold": 100, "Revenue": 4000, "Cost": 2000, "Profit": 2000}
    press(page, "Add a block")
    price_field = page.get_by_label("Price", exact=True)
    assert_refused(price_field, "4001", "The most allowed is 4")
    price_field.fill("30")
    assert_refused(quantity(page, "Block 1, row 1"), "50", "You offer 100\u00a0MW in period 1, and have 50")
    assert_refused(page.get_by_label("to period"), "3", "The most allowed is 2")
    page.get_by_label("to period").fill("2")
    page.get_by_text("Today's demand and borders").first.click()
    press(page, "Remove Steps")
    expect(page.locator(".at-deadline")).to_contain_text("Block 1")
    confirm(page)

    last = round_form(page, 2).locator(".outcome")
    expect(last).to_contain_text(f"were 60 in south, 5 in {MARKUP}. You traded nothing")
    expect(last).to_contain_text(
        "Block 1 was rejected, although at these prices it would have gained 3 000.00"
    )
    others_bid(2)
    page.get_by_text("More terms").click()
    assert_refused(page.get_by_label("Minimum ratio"), "50", "The most allowed is 1")
    page.get_by_label("Minimum ratio").fill("0,5")
    assert_accessible(page)
    assert_fits(page)
    confirm(page)

    result = page.locator(".result")
    expect(result).to_contain_text("were 35 in south")
    assert figures(result) == {"Sold": 80, "Revenue": 2800, "Cost": 1600, "Profit": 1200}
    result.locator(".merit .chart").scroll_into_view_if_needed()
    expect(result).to_contain_text("Accepted: 80 of 100 MWh")
    expect(result.locator(".merit .legend")).to_contain_text("Your blocks")
    expect(result.get_by_role("row", name="2 40 35.00 5.00 30")).to_be_visible()
    assert_accessible(page)
    assert_fits(page)


def test_every_kind_of_order_is_sent_as_typed_and_carried_over_a_clock_change(server, tabs):
    """At 50, for 24 hours: the plant sells 40 MW for 30 each and 600 a day, and 10 MW worth 70 are bought."""
    market = {"kind": "exchange", "zones": ["A", "B"], "start": "2025-10-25", "days": 2, "period_minutes": 15}
    plant = {"id": "gas", "zone": "B", "capacity": 40, "cost": 30, "min_output": 10, "fixed_cost": 600}
    brief = {"plants": [plant], "values": {"A": [[10, 70]]}}
    seats = [{"id": "you", "brief": brief}, {"id": "rival"}]
    auction = server.start({"market": market | {"round_seconds": 600}, "seats": seats})
    page = tabs.open(seat_link(auction, "you"), width=390)
    expect(page.locator(".brief")).to_contain_text("at least 10 MW if it runs")
    earned = would_earn(page, "50")
    assert (earned["Cost"], earned["Worthtoyou"], earned["Profit"]) == (29400, 16800, 23400)

    assert_refused(page.get_by_label("Minimum volume"), "41", "The steps come to only 40")
    page.get_by_label("Minimum volume").fill("15")
    page.get_by_label("Bid each period separately for Steps").check()
    page.get_by_label("Period of Steps").select_option(index=95)
    price(page, "Steps, period 96, step 1").fill("65")
    for number, first in ((1, "9"), (2, "93")):
        press(page, "Add a block")
        page.get_by_label(f"Block {number}, row 1: from period").fill(first)
        quantity(page, f"Block {number}, row 1").fill("5")
        page.get_by_label("Price", exact=True).last.fill("20")
    for number in (1, 2):
        page.get_by_text(f"More terms of Block {number}").click()
        page.get_by_label("Parent").nth(number - 1).select_option(f"Block {3 - number}")
    parent = page.get_by_label("Parent").first
    expect(parent).to_have_accessible_description(re.compile("The parents run in a circle"))
    parent.select_option("")
    page.get_by_label("Exclusive group").last.select_option("Group 1")
    page.reload()
    round_form(page, 1)
    assert_accessible(page)
    assert_fits(page)
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    bid = bids_of(auction, "you")[-1][1]
    assert (bid["steps"][0]["zone"], bid["steps"][0]["side"]) == ("A", "buy")
    assert bid["steps"][0]["price"] == [70] * 95 + [65]
    (gas,) = bid["complex_orders"]
    assert (gas["zone"], gas["fixed_term"], gas["min_volume"]) == ("B", 600, [15] * 96)
    assert [(each.get("parent"), each.get("group")) for each in bid["blocks"]] == [
        (None, None),
        ("Block 1", "Group 1"),
    ]

    body(auction.bid("rival", 1, {}))
    round_form(page, 2)
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    bid = bids_of(auction, "you")[-1][1]
    assert bid["steps"][0]["price"] == [70] * 99 + [65]
    assert [each["quantity"] for each in bid["blocks"]] == [[0] * 8 + [5] * 92, [0] * 96 + [5] * 4]
