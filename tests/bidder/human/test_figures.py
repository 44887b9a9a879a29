"""What a person is shown of a round that is over, on a phone. The figures are worked by hand."""

import re

import pytest

from tests.auctioneer.hosting import body, clock
from tests.bidder.human.blocks import price, quantity
from tests.bidder.human.seats import bids_of, receipt, round_form, say_ready, seat_link
from tests.browsing import assert_accessible, assert_fits, confirm, expect
from tests.processes import started

pytestmark = pytest.mark.browser

BARS = """(chart) => Object.fromEntries(chart.data.filter(({type}) => type === "bar").map(
  ({name, x, y, width}) => [name, x.map((mid, at) => [mid - width[at] / 2, mid + width[at] / 2, y[at]])]))"""


def on_a_phone(tabs, link, charts=False):
    page = tabs.open(link, charts=charts)
    page.set_viewport_size({"width": 390, "height": 664})
    return page


def rows(part, caption):
    """The body of the table with this caption, even if it is folded."""
    listed = part.locator(f'[aria-label="{caption}"] tbody tr')
    listed.first.wait_for(state="attached")
    texts = listed.evaluate_all("(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))")
    return [" | ".join(row).replace("\u202f", "").replace("\u2013", "-") for row in texts]


def bars(part):
    """The merit order's, by name, each as its first MW, its last and its price."""
    chart = part.locator(".merit .chart")
    chart.scroll_into_view_if_needed()
    chart.locator(".bars").first.wait_for(state="attached")
    return chart.evaluate(BARS)


AS_BID = """
market:
  kind: sealed
  days: 2
  pricing: pay_as_bid
  round_seconds: 600
  products: [{id: energy, demand: [150, 250]}]
seats:
  - {id: you, capacity: 100, human: true, brief: {cost: 20}, strategy: markup, params: {markup: 0.25}}
  - {id: river, capacity: 100, strategy: cost, brief: {cost: 10}}
  - {id: gas, capacity: 100, strategy: cost, brief: {cost: 50}}
"""


def test_pay_as_bid_shows_the_offers_what_was_paid_and_the_model_on_the_page_and_the_terminal(tabs, tmp_path):
    """The person sells 50 MW at 30, and then 100 at 40, for a profit of 2,500. At 25 the model earns 750.

    Sellers get 1,000 + 1,500 and 1,000 + 4,000 + 2,500: 25 for each of 400 MWh, under margins of 30 and 50.
    """
    (tmp_path / "study.yaml").write_text(AS_BID)
    with started("run", "study.yaml", "--out", "run", cwd=tmp_path) as run:
        page = say_ready(on_a_phone(tabs, run.says(r"plays at (\S+)\s")[1], charts=True))
        price(page, "energy, order 1").fill("30")
        confirm(page)

        last = round_form(page, 2).locator(".outcome")
        last.get_by_text("Everyone's accepted offers").click()
        assert rows(last, "The offers in figures") == ["10.00 | - | 100 | -", "30.00 | 50 | - | 50"]
        assert bars(last) == {
            "Others": [[0, 100, 10]],
            "Yours": [[100, 150, 30]],
            "Yours, unsold": [[150, 200, 30]],
        }
        assert_fits(page)
        assert_accessible(page)
        price(page, "energy, order 1").fill("40")
        confirm(page)

        result = page.locator(".result")
        assert rows(result, "The whole auction by product") == ["energy | 25.00 | 150 | +2500.00"]
        assert rows(result, "Your orders") == ["energy | 40.00 | 100 of 100 | accepted"]
        expect(result.get_by_role("group", name="Your orders")).to_be_visible()
        assert bars(result) == {"Others": [[0, 100, 10], [200, 250, 50]], "Yours": [[100, 200, 40]]}
        expect(page.locator(".history thead")).to_contain_text("Highest accepted price")
        expect(page.locator(".verdict")).to_have_text("You beat the model by 1\u202f750.00")
        assert run.process.wait() == 0
        assert re.search(
            r"paid +marginal price.*\n.*\n +energy +25.00 +30.00 to 50.00", run.output.read_text()
        )
        tabs.allow("ERR_CONNECTION_REFUSED")
        page.reload()
        expect(page.locator(".profit-bars")).to_have_text("You2\u202f500.00Model750.00")


def pool(server):
    """Two periods, with demands of 150 and 260 MW."""
    units = [{"id": "coal", "max_output": 100}, {"id": "gas", "max_output": 50, "must_run": True}]
    costs = {"coal": {"blocks": [[100, 20]]}, "gas": {"blocks": [[50, 30]]}}
    seats = [
        {"id": "you", "terms": {"units": units}, "brief": {"costs": costs}},
        {"id": "rival", "terms": {"units": [{"id": "other", "max_output": 200}]}},
    ]
    market = {"kind": "pool", "days": 2, "periods": 2, "demand": [150, 260], "round_seconds": 600}
    return server.start({"market": market, "seats": seats})


def test_the_pool_shows_each_periods_merit_order_and_each_units_output_up_to_the_last_day(server, tabs):
    """The rival offers 100 MW at 10 and 100 at 30, as gas does until it asks 25 in day 2's second period."""
    auction = pool(server)
    rival = {"units": {"other": {"blocks": [[100, 10], [100, 30]]}}}
    page = on_a_phone(tabs, seat_link(auction, "you"))
    quantity(page, "coal, block 1").fill("80")
    confirm(page)
    body(auction.bid("rival", 1, rival))

    last = round_form(page, 2).locator(".outcome")
    last.get_by_text("Everyone's offers").click()
    assert rows(last, "The offers in figures") == ["10.00 | - | 100", "20.00 | 80 | -", "30.00 | 50 | 100"]
    page.get_by_label("Bid each period separately for gas").check()
    price(page, "gas, period 2, block 1").fill("25")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    last.get_by_label("Period shown").select_option("Period 2")
    expect(receipt(page)).to_contain_text("Bid received")
    body(auction.bid("rival", 2, rival))

    result = page.locator(".result")
    assert rows(result, "Day 2 by unit") == ["coal | 130 | 50 | 80", "gas | 50 | 0 | 50"]
    expected = ["10.00 | - | 100", "20.00 | 80 | -", "25.00 | 50 | -", "30.00 | - | 100"]
    assert rows(result, "The offers in figures") == expected
    expect(result.get_by_text("gas: 50\u00a0MW at 25 to 30")).to_be_visible()
    assert_fits(page)


def test_unticking_keeps_each_periods_blocks_even_through_a_reload(server, tabs):
    auction = pool(server)
    page = on_a_phone(tabs, seat_link(auction, "you"))
    separately = page.get_by_label("Bid each period separately for gas")
    separately.check()
    price(page, "gas, period 2, block 1").fill("35,5")
    separately.uncheck()
    price(page, "gas, block 1").fill("31")
    confirm(page)
    expect(receipt(page)).to_contain_text("Bid received")
    assert bids_of(auction, "you")[-1][1]["units"]["gas"]["blocks"] == [[50, 31]]
    page.reload()
    separately.check()
    expect(price(page, "gas, period 1, block 1")).to_have_value("31")
    expect(price(page, "gas, period 2, block 1")).to_have_value("35,5")


def test_the_profit_stands_beside_the_pinned_button_and_follows_the_bid(server, tabs):
    """Each lot gains 100 - 50."""
    spec = clock(round_seconds=600)
    spec["seats"][0]["brief"] = {"cost": 50}
    page = on_a_phone(tabs, seat_link(server.start(spec), "alpha"))
    round_form(page, 1).get_by_role("textbox").fill("40")
    page.evaluate("scrollTo(0, 0)")
    profit, button = page.locator(".send .facts"), page.get_by_role("button", name="Confirm bid")
    expect(profit).to_contain_text("Possible profit+2\u202f000.00")
    for part in (profit, button):
        expect(part).to_be_in_viewport(ratio=1)
    assert profit.bounding_box()["x"] + profit.bounding_box()["width"] <= button.bounding_box()["x"]


def test_the_clocks_rules_name_a_reserve_price_only_where_there_is_one(server, tabs):
    spec = clock(publish=["reserve_price"])
    rules = on_a_phone(tabs, seat_link(server.create(spec), "alpha")).locator(".rules")
    expect(rules).to_contain_text("Prices per lot start at 100")
    expect(rules).not_to_contain_text("reserve")
    spec["market"]["products"].append({"id": "peak", "demand": 10, "start_price": 90, "reserve_price": 80})
    rules = on_a_phone(tabs, seat_link(server.create(spec), "alpha")).locator(".rules")
    expect(rules).to_contain_text("a reserve price: 80 for peak.")


DELIVERED = """
market:
  kind: clock
  round_seconds: 600
  products: [{id: base, demand: 10, start_price: 70, delivery: {start: 2005-01, end: 2005-12}}]
seats:
  - {id: you, eligibility: 10, human: true, brief: {cost: 50, hours: {base: 8760}}}
"""


def test_a_lot_that_is_delivered_for_months_is_explained_and_its_payment_has_a_unit(tabs, tmp_path):
    """Ten lots at 70 are paid 700 an hour, and gain 20 in each of 8,760 hours."""
    (tmp_path / "study.yaml").write_text(DELIVERED)
    with started("run", "study.yaml", "--out", "run", cwd=tmp_path) as run:
        page = on_a_phone(tabs, run.says(r"plays at (\S+)\s")[1])
        expect(page.locator(".rules")).to_contain_text("A lot is 1 MW, on average")
        round_form(say_ready(page), 1).get_by_role("textbox").fill("10")
        confirm(page)
        expect(page.locator(".result .profit")).to_have_text("+1\u202f752\u202f000.00")
        assert run.process.wait() == 0
        assert re.search(r"payment per hour *\n.*\n +you +10 +700.00", run.output.read_text())
