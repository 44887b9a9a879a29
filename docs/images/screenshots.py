"""Make the pictures in the guide to hosting a class, by playing one: python -m docs.images.screenshots"""

import shutil
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright
from websockets.sync.client import connect

from tests.auctioneer.hosting import body, serving
from tests.browsing import confirm
from tests.processes import eventually

HERE = Path(__file__).parent
ADDRESS = "http://lecture.example.edu:8000"
"""Only shown, in the links."""
PLANS = {
    "Amara": (55, 30),
    "Bruno": (35, 40),
    "Chen": (50, 40),
    "Dalia": (45, 50),
    "Emil": (60, 10),
    "Farah": (50, 44),
    "Goran": (40, 55),
}
"""The price at which each scripted player cuts back from 60 lots, and the lots that they keep."""


class Player:
    def __init__(self, server, code, name, lines):
        self.server, self.plan = server, PLANS[name]
        self.token = body(server.ask("POST", "/console/api/join", code, json={"name": name}))["token"]
        address = f"{server.running.address.replace('http', 'ws')}/console/api/me/live"
        # With an open line, the console shows them as present.
        lines.enter_context(connect(address, proxy=None, max_queue=None)).send(self.token)

    def take_seat(self):
        self.seat = eventually(
            lambda: body(self.server.ask("GET", "/console/api/me", self.token))["seat_token"]
        )
        body(self.server.ask("POST", "/console/api/me/ready", self.token, json={}))

    def play(self, rounds):
        price, kept = self.plan
        for number in rounds:
            message = body(self.server.ask("GET", "/seat/message", self.seat, params={"after": number - 1}))
            if message["type"] == "result":
                return
            lots = 60 if message["products"][0]["price"] > price else kept
            body(self.server.ask("PUT", f"/seat/bids/{number}", self.seat, json={"lots": {"energy": lots}}))


def shoot(page, name, charts=0):
    page.bring_to_front()
    for place in range(charts):
        page.locator(".js-plotly-plot").nth(place).wait_for()
    page.wait_for_timeout(700)  # for the last update, and the charts' layout
    page.screenshot(path=HERE / f"{name}.png")


def play_a_class(server, browser, lines):
    def tab(path, width, height):
        page = browser.new_page(viewport={"width": width, "height": height}, reduced_motion="reduce")
        page.set_default_timeout(90_000)
        page.goto(f"{server.running.address}{path}")
        return page

    console = tab(f"/console/#{server.token}", 1200, 940)
    console.locator("[data-case=classroom-clock] button").click()
    code = console.locator(".code").inner_text()
    players = [Player(server, code, name, lines) for name in PLANS]
    phone = tab(f"/join/#{code}", 390, 720)
    phone.get_by_label("Your name").fill("Hana")
    phone.get_by_role("button", name="Join").click()
    link = console.get_by_role("link", name="Open the projector").get_attribute("href")
    projector = tab(f"/console/{link}", 1024, 600)
    projector.get_by_text("8 people joined").wait_for()
    shoot(projector, "projector")

    console.get_by_role("button", name="Start the game").click()
    phone.get_by_role("button", name="I'm ready").click()
    for player in players:
        player.take_seat()
    for player, reached in zip(players, (5, 7, 6, 5, 4, 6, 7), strict=True):
        player.play(range(1, reached + 1))
        player.next_round = reached + 1
    for number in range(1, 10):
        if number == 5:
            shoot(console, "console-live", charts=2)
        phone.locator(f'form[data-round="{number}"] input').first.fill("45" if number == 9 else "60")
        confirm(phone)
    for player in players:
        player.play(range(player.next_round, 20))

    console.get_by_text("3 of 8").wait_for()
    console.get_by_text("Replaying").wait_for(state="detached")
    console.set_viewport_size({"width": 1200, "height": 780})
    shoot(console, "console-results", charts=1)
    phone.locator(".verdict").wait_for()
    phone.evaluate("scrollTo(0, 0)")
    shoot(phone, "phone-result")


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        serving(Path(folder), "--public-url", ADDRESS) as served,
        sync_playwright() as playwright,
        ExitStack() as lines,
    ):
        play_a_class(served, playwright.chromium.launch(executable_path=shutil.which("chromium")), lines)
