"""The pool's form. Schedules and earnings are worked by hand."""

import pytest

import gridgavel
from tests.auctioneer.hosting import body
from tests.bidder.human.blocks import (
    MARKUP,
    assert_refused,
    exported,
    figures,
    press,
    price,
    quantity,
    would_earn,
)
from tests.bidder.human.seats import bids_of, receipt, round_form, say_ready, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import started

pytestmark = pytest.mark.browser


def test_a_person_plays_the_classroom_case_and_the_export_holds_what_was_typed(tabs, tmp_path):
    """Rivals offer 300 MW at 10 and 100 each at 25, 40 and 50. Coal costs 20; gas 30, and 2,000 to start.

    Day 1, at demands of 350, 550 and 650 MW: coal makes 50, 120 and 150 MW at prices of 22.5, 40 and 45.
    Day 2 has 750 MW in the evening, and gas at 35 makes the 100 MW more. Periods last 8 hours.
    """
    with started("run", "classroom-pool", "--set", "market.days=2", "--out", "run", cwd=tmp_path) as run:
        page = say_ready(tabs.open(run.says(r"plays at (\S+)\s")[1], width=390))
        page.get_by_label("Mark-up on cost").fill("100")
        expect(price(page, "gas, block 1")).to_have_value("60")
        quantity(page, "coal, block 1").fill("120")
        price(page, "coal, block 1").fill("22,5")
        press(page, "Add a block to coal")
        expect(quantity(page, "coal, block 2")).to_have_value("80")
        price(page, "coal, block 2").fill("45")
        assert would_earn(page, "30") == {"Sold": 2880, "Revenue": 86400, "Cost": 57600, "Profit": 28800}
        assert would_earn(page, "60.5")["Sold"] == 4800, "gas would gain 1,200, which does not pay its start"
        assert would_earn(page, "70") == {"Sold": 7200, "Revenue": 504000, "Cost": 170000, "Profit": 334000}
        confirm(page)

        last = round_form(page, 2).locator(".outcome")
        expect(last).to_contain_text("22.5 · 40 · 45 per MWh")
        assert figures(last) == {"Sold": 2560, "Revenue": 101400, "Cost": 51200, "Profit": 50200}
        page.get_by_label("Bid each period separately for gas").check()
        price(page, "gas, period 3, block 1").fill("35")
        assert_fits(page)
        confirm(page)

        result = page.locator(".result")
        expect(result).to_contain_text("Over 2 days")
        assert figures(result) == {"Sold": 5920, "Revenue": 238800, "Cost": 128400, "Profit": 110400}
        assert figures(result.locator(".outcome"))["Profit"] == 60200
        assert_fits(page)
        assert run.process.wait() == 0
    assert '"type":"result"' in tabs.heard[-1]
    assert not [frame for frame in tabs.heard if "nuclear" in frame or "lignite" in frame]

    tables = gridgavel.export(tmp_path / "run", compare=False).tables()
    bids = exported(tables, "bids", "field", "round", "item", "period", "step", "value")
    typed = {field: {row[1:] for row in bids if row[0] == field} for field in ("quantity", "price")}
    assert typed["price"] == {
        *((day, "coal", None, step, asked) for day in (1, 2) for step, asked in ((1, 22.5), (2, 45))),
        (1, "gas", None, 1, 60),
        *((2, "gas", period, 1, asked) for period, asked in ((1, 60), (2, 60), (3, 35))),
    }
    assert {(item, step, mw) for _, item, _, step, mw in typed["quantity"]} == {
        ("coal", 1, 120),
        ("coal", 2, 80),
        ("gas", 1, 100),
    }
    assert exported(tables, "decisions", "profit") == [(50200,), (60200,)]
    assert exported(tables, "scores", "profit") == [(110400,)]


def large_pool(server):
    """24 periods, five units and a load. The silent rival keeps the round open."""
    units = [
        {"id": MARKUP, "min_output": 20, "max_output": 100, "must_run": True},
        {"id": "pump", "min_output": -30, "max_output": 0},
        *({"id": name, "max_output": 50} for name in ("constructor", "hydro", "wind")),
    ]
    costs = {unit["id"]: {"blocks": [[unit["max_output"] or 30, 10]]} for unit in units}
    costs["wind"]["availability"] = [50, 0] * 12
    brief = {"costs": costs, "values": {"smelter": {"blocks": [[40, 80]]}}}
    seats = [
        {"id": "you", "terms": {"units": units, "loads": [{"id": "smelter"}]}, "brief": brief},
        {"id": "rival", "terms": {"units": [{"id": "other", "max_output": 500}]}},
    ]
    return server.start({"market": {"kind": "pool", "demand": 200, "round_seconds": 600}, "seats": seats})


def test_faults_in_a_large_bid_are_brought_into_view_and_outlive_a_reload(server, tabs):
    auction = large_pool(server)
    page = tabs.open(seat_link(auction, "you"), width=390)
    fold = round_form(page, 1).locator("summary", has_text=MARKUP).first
    fold.click()
    page.get_by_label("Bid each period separately").check()
    periods = page.get_by_label("Period of")
    periods.select_option(index=16)
    press(page, "Add a block")
    second = f"{MARKUP}, period 17, block 2"
    assert_refused(quantity(page, second), "60", "The blocks come to 110")
    assert_refused(quantity(page, second), "-1", "The least allowed is 0")
    quantity(page, second).fill("30")
    assert_refused(price(page, second), "", "Enter a number")
    assert_refused(price(page, second), "9,5", "ask 10 or more")
    periods.select_option(index=0)
    fold.click()
    expect(fold).to_contain_text("To complete or correct")

    page.reload()
    confirm(page)
    expect(price(page, second)).to_be_focused()
    expect(price(page, second)).to_have_value("9,5")
    price(page, second).fill("12")
    press(page, "Copy to later periods")
    page.locator("summary", has_text="More terms").click()
    assert_refused(page.get_by_label("Availability"), "90", "The blocks reach only 80")
    assert_accessible(page)
    assert_fits(page)
    page.get_by_label("Availability").fill("")

    tabs.allow("422")
    page.locator("summary", has_text="Energy caps").click()
    press(page, "Add a cap")
    cap = page.get_by_label("cap 1: at most")
    cap.fill("100")
    confirm(page)
    expect(page.locator(".fault", has_text="bound to make 480 MWh")).to_be_visible()  # 20 MW must run
    cap.fill("5000")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    _, bid, _ = bids_of(auction, "you")[-1]
    offer = bid["units"][MARKUP]
    assert offer["blocks_by_period"] == [[[100, 10]]] * 16 + [[[50, 10], [30, 12]]] * 8
    assert offer["availability"] == [100] * 16 + [80] * 8
    assert bid["units"]["wind"]["availability"] == [50, 0] * 12
    assert bid["loads"] == {"smelter": {"blocks": [[40, 80]]}}
    assert bid["energy_caps"] == [{"first": 1, "last": 24, "energy": 5000}]
    assert page.locator("main img").count() == 0


def test_the_form_holds_every_part_of_a_bid(server, tabs):
    auction = large_pool(server)
    units = {
        MARKUP: {
            "blocks_by_period": [[[20, -5], [80, 0.125 + period]] for period in range(24)],
            "start_up_price": [[0, 500], [8, 900]],
            "min_output": [20] * 23 + [35],
            "no_load_price": -2,
        },
        "pump": {"blocks": [], "availability": -31},
        "constructor": {"blocks": [[50, 7]], "availability": 20, "reserve_price": 3},
        "hydro": {"blocks": [[50, 0]], "start_up_price": {"hot": 1, "cold": 2, "hours": 3}},
        "wind": {"blocks": [], "availability": 0},
    }
    loads = {"smelter": {"blocks_by_period": [[[5, 30], [5, 60]], []] * 12}}
    caps = [{"first": 2, "last": 5, "energy": 900}]
    body(auction.bid("you", 1, {"units": units, "loads": loads, "energy_caps": caps, "final": False}))
    page = tabs.open(seat_link(auction, "you"))
    press(page, "Open or close all")
    expect(page.get_by_label("Cold start")).to_have_value("2")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    (_, draft, _), (_, confirmed, is_final) = bids_of(auction, "you")
    assert is_final
    assert confirmed == draft


SHORT_OF_WATER = """
market: {kind: pool, periods: 2, demand: 100, round_seconds: 600}
seats:
  - {id: base, strategy: cost, units: [{id: coal, max_output: 200, cost: {blocks: [[200, 20]]}}]}
  - id: you
    human: true
    units: [{id: hydro, max_output: 90, cost: {blocks: [[30, 5]], availability: 30}}]
    brief: {energy_caps: [{first: 1, last: 2, energy: 100}]}
"""


def test_no_profit_is_shown_for_more_than_the_unit_has_and_a_true_cap_is_in_the_first_bid(tabs, tmp_path):
    (tmp_path / "study.yaml").write_text(SHORT_OF_WATER)
    with started("run", "study.yaml", "--out", "run", cwd=tmp_path) as run:
        page = say_ready(tabs.open(run.says(r"plays at (\S+)\s")[1], width=390))
        assert would_earn(page, "20")["Profit"] == 60 * 15
        quantity(page, "hydro, block 1").fill("40")
        assert would_earn(page, "20") == {"Sold": 80, "Revenue": 1600}
        expect(page.locator(".preview")).to_contain_text("more than you can deliver")
        expect(page.locator(".brief")).to_contain_text("can deliver 30 MWAt most 100 MWh in periods 1 to 2.")
        confirm(page)
        expect(page.locator(".result")).to_contain_text("The auction has ended")
        assert figures(page.locator(".result")) == {"Sold": 80, "Revenue": 1600}
        assert run.process.wait() == 0
    scores = gridgavel.export(tmp_path / "run").tables()
    assert exported(scores, "scores", "undelivered", "profit") == [(20, 900)]
    assert ("energy_cap", 100) in exported(scores, "bids", "field", "value")
