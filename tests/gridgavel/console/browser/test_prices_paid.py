"""The end of a pay-as-bid game, as the person and the host see it."""

import json

import pytest

from gridgavel.console.state import GameState
from tests.bidder.human.blocks import price
from tests.browsing import confirm, expect
from tests.gridgavel.console import playing
from tests.gridgavel.console.browser.lesson import Game, press

pytestmark = pytest.mark.browser


def test_a_game_ends_with_the_last_orders_the_model_and_the_price_that_was_paid(tabs, hall):
    """River sells 100 MW at 10, and the person 50 at 40: 3,000 for 150 MWh. The model asks its cost of 20."""
    seats = [
        {"id": "you", "capacity": 100, "human": True, "strategy": "cost", "brief": {"cost": 20}},
        {"id": "river", "capacity": 100, "strategy": "cost", "brief": {"cost": 10}},
    ]
    market = {"kind": "sealed", "pricing": "pay_as_bid", "products": [{"id": "energy", "demand": 150}]}
    game = Game(hall, {"market": market | {"round_seconds": 600}, "seats": seats})
    page = tabs.open(f"{hall.running.address}/join/#{game.join('Ada')}", width=390)
    game.act("start")
    press(page, "I'm ready")
    price(page, "energy, order 1").fill("40")
    confirm(page)
    expect(page.get_by_role("row", name="energy 40.00 50 of 100 in part")).to_be_visible()
    expect(page.get_by_role("row", name="energy 20.00 50")).to_be_visible()
    expect(page.locator(".verdict")).to_have_text("You beat the model by 1\u202f000.00")

    console = game.console(tabs)
    expect(console.locator("tr", has_text="energy: 20.00")).to_have_count(1)
    hosted = playing.Game(hall, game.id)
    assert "The mean price was 20.00" in hosted.get("/report.html").text

    stored = json.loads((hosted.folder / "game.json").read_text()) | {"version": 1}
    stored["groups"][0]["sittings"][0]["ending"]["prices"][0]["price"] = 40  # as the first release had it
    (hosted.folder / "game.json").write_text(json.dumps(stored))
    assert GameState.read(hosted.folder).groups[0].auctions[0].ending.prices[0].price == 20
