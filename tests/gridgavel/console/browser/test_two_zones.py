"""A game of the exchange, from its set-up to its downloads."""

import io
import zipfile

import pytest

from tests.browsing import assert_accessible, expect
from tests.gridgavel.console.browser.test_class import downloaded, rows_of
from tests.gridgavel.console.browser.test_preparing_and_projecting import customise, opened

pytestmark = pytest.mark.browser


def test_two_zones_is_customised_and_played_by_a_person_and_models_to_its_downloads(tabs, hall):
    """With a border of 80 MW, the south's prices are still 10, 50 and 50. The rent is 2 x 80 x 40 a day."""
    console = customise(tabs, hall, "two-zones")
    expect(console.locator(".eyebrow").first).to_have_text("Day-ahead exchange")
    console.get_by_label("Days to play").fill("2")
    console.get_by_text("Border from “north” to “south”").click()
    console.get_by_label("Most that may flow, in MW").first.fill("80")
    assert_accessible(console)
    game = opened(hall, console)
    person = game.join("Ada")
    game.act("start")
    game.act("begin", group=1)
    offer = {"period": [1, 2, 3], "price": [10] * 3, "quantity": [200] * 3}
    assert person.announcement()["zone"] == "north"
    person.at_seat("PUT", "/bids/1", json={"steps": [offer]})
    game.in_round(2)
    expect(console.get_by_text("Price by period, on the last day").first).to_be_visible()
    game.act("to_model", group=1, seat="hydro")
    expect(console.locator("tr", has_text="north: 10.00 · south: 36.666")).to_have_count(1)
    archive = zipfile.ZipFile(io.BytesIO(downloaded(console, "Download CSV files")))
    flows = [float(row["quantity"]) for row in rows_of(archive.read("prices.csv")) if row["node"]]
    assert flows == [40, 80, 80] * 2
    assert b"Report of a game" in downloaded(console, "Download the report")
    auction = game.board()["groups"][0]["results"][0]["auction"]
    assert "congestion rent of 12,800" in game.get(f"/auctions/{auction}/report.html").text
