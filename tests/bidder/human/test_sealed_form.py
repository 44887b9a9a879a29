"""The form of the sealed-bid markets. Fills and earnings are worked by hand."""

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
from tests.bidder.human.seats import bids_of, round_form, say_ready, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import started

pytestmark = pytest.mark.browser

RESERVE_THEN_SPOT = """
market:
  kind: sealed
  days: 2
  round_seconds: 600
  markets:
    - {id: reserve, pricing: pay_as_bid, price_per: product, products: [{id: block, hours: 1-2, demand: 20}]}
    - {id: spot, products: [{id: h1, demand: 60}, {id: h2, demand: 120}]}
seats:
  - {id: you, capacity: 100, human: true, brief: {cost: [[40, 10], [60, 30]]}}
  - {id: rival, capacity: 100, strategy: cost, brief: {cost: 50}}
"""


def test_a_person_plays_two_markets_a_day_and_the_export_holds_what_was_typed(tabs, tmp_path):
    """The reserve takes 20 MW at 70.5, and with them half of the block that costs 10.

    In h1 the person then sells 60 MW at their own price, which cost 1,400; in h2, 80 MW at the rival's 50,
    which cost 2,000.
    """
    (tmp_path / "study.yaml").write_text(RESERVE_THEN_SPOT)
    with started("run", "study.yaml", "--out", "run", cwd=tmp_path) as run:
        page = say_ready(tabs.open(run.says(r"plays at (\S+)\s")[1], width=390))
        press(page, "Remove order 2")
        confirm(page)
        expect(price(page, "block, order 1")).to_have_attribute("aria-invalid", "true")
        price(page, "block, order 1").fill("70,5")
        assert figures(page.locator(".preview")) == {"Sold": 80, "Revenue": 2820, "Cost": 800, "Profit": 2020}
        confirm(page)

        last = round_form(page, 2).locator(".outcome")
        expect(last).to_contain_text("70.5 per MW.")
        assert figures(last) == {"Sold": 40, "Revenue": 1410, "Cost": 400, "Profit": 1010}
        page.get_by_label("Mark-up on cost").fill("10")
        assert would_earn(page, "32,99") == {"Sold": 40, "Revenue": 1319.6, "Cost": 400, "Profit": 919.6}
        assert would_earn(page, "33") == {"Sold": 160, "Revenue": 5280, "Cost": 4000, "Profit": 1280}
        assert_fits(page)
        confirm(page)

        last = round_form(page, 3).locator(".outcome")
        expect(last).to_contain_text("33 to 50 per MWh")
        assert figures(last) == {"Sold": 140, "Revenue": 5980, "Cost": 3400, "Profit": 2580}
        confirm(page)
        round_form(page, 4).get_by_label("One price").fill("45")
        confirm(page)

        result = page.locator(".result")
        expect(result).to_contain_text("Over 2 days")
        assert figures(result) == {"Sold": 360, "Revenue": 15500, "Cost": 7600, "Profit": 7900}
        assert figures(result.locator(".outcome"))["Profit"] == 3300
        assert_accessible(page)
        assert_fits(page)
        assert run.process.wait() == 0

    tables = gridgavel.export(tmp_path / "run", compare=False).tables()
    bids = exported(tables, "bids", "round", "item", "field", "value")
    typed = {}
    for number, product, field, value in bids:
        typed.setdefault((number, product), {}).setdefault(field, []).append(value)
    assert typed == {
        **{(number, "block"): {"quantity": [40], "price": [70.5]} for number in (1, 3)},
        **{(2, hour): {"quantity": [20, 60], "price": [11, 33]} for hour in ("h1", "h2")},
        **{(4, hour): {"quantity": [20, 60], "price": [45, 45]} for hour in ("h1", "h2")},
    }
    assert exported(tables, "decisions", "profit") == [(1010,), (2580,), (1010,), (3300,)]


def test_a_seat_that_buys_and_sells_in_24_products_is_told_each_fault_beside_its_field(server, tabs):
    hours = [{"id": MARKUP}, *({"id": f"h{hour}"} for hour in range(2, 25))]
    markets = [
        {"id": "spot", "products": hours},
        {"id": "reserve", "products": [{"id": "night", "hours": "1-2", "demand": 5}]},
    ]
    limits = {"tick": 0.5, "quantity_tick": 1, "price_floor": -10, "price_cap": 100, "round_seconds": 600}
    brief = {"cost": {MARKUP: 20}, "values": {"h2": [[10, 60], [10, 40]]}}
    seats = [{"id": "you", "terms": {"capacity": 50}, "brief": brief}, {"id": "rival", "terms": {}}]
    market = {"kind": "sealed", "setting": "simultaneous", "markets": markets, **limits}
    auction = server.start({"market": market, "seats": seats})
    page = tabs.open(seat_link(auction, "you"), width=390)
    form = round_form(page, 1)
    for product in (MARKUP, "night"):
        form.locator("summary", has_text=product).click()
    first = f"{MARKUP}, order 1"
    assert_refused(price(page, first), "20,25", "Use steps of 0.5")
    assert_refused(price(page, first), "101", "The most allowed is 100")
    assert_refused(price(page, first), "twenty", "in digits")
    price(page, first).fill("-2,5")

    shortcut = page.get_by_label("One price in spot")
    shortcut.press_sequentially("150")
    confirm(page)
    expect(shortcut).to_be_focused()
    shortcut.fill("")
    expect(price(page, first)).to_have_value("-2,5")

    press(page, "Add an order to night")
    price(page, "night, order 1").fill("30")
    assert_refused(quantity(page, "night, order 1"), "5", "Your offers for hour 1 come to 55")
    assert_accessible(page)
    assert_fits(page)
    quantity(page, first).fill("45")
    page.get_by_label("If the price in reserve is").fill("30")
    page.get_by_label("If the price in spot is").fill("50")
    # 45 MW at 50 that cost 20; 5 MW for two hours at 30, with no stated cost; 10 MW bought at 50, worth 60.
    expected = {"Sold": 55, "Bought": 10, "Netrevenue": 2050, "Cost": 900, "Worthtoyou": 600, "Profit": 1750}
    assert figures(page.locator(".preview")) == expected
    confirm(page)

    body(auction.bid("rival", 1, {"orders": [{"product": "h2", "price": 50, "quantity": 30}]}))
    result = page.locator(".result")
    expect(result).to_contain_text(MARKUP)
    expected = {"Sold": 10, "Bought": 10, "Youpay": 200, "Cost": 0, "Worthtoyou": 600, "Profit": 400}
    assert figures(result) == expected
    _, bid, _ = bids_of(auction, "you")[-1]
    assert [tuple(order.values()) for order in bid["orders"]] == [
        (MARKUP, "sell", -2.5, 45),
        ("h2", "buy", 60, 10),
        ("h2", "buy", 40, 10),
        ("night", "sell", 30, 5),
    ]
    assert page.locator("main img").count() == 0


def test_no_profit_is_shown_for_more_than_the_blocks_of_a_seat_with_no_capacity(tabs, tmp_path):
    (tmp_path / "study.yaml").write_text(
        "market: {kind: sealed, round_seconds: 600, products: [{id: energy, demand: 100}]}\n"
        "seats: [{id: you, human: true, brief: {cost: [[30, 5]]}}]"
    )
    with started("run", "study.yaml", "--out", "run", cwd=tmp_path) as run:
        page = say_ready(tabs.open(run.says(r"plays at (\S+)\s")[1], width=390))
        assert would_earn(page, "20")["Profit"] == 30 * 15
        quantity(page, "").fill("40")
        assert would_earn(page, "20") == {"Sold": 40, "Revenue": 800}
        expect(page.locator(".preview")).to_contain_text("more than you can deliver")
