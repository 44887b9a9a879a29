"""A clock auction that is over in two rounds, and the ways in which tests reach its pages.

Demand is 100. At 60 every seat offers its 40 lots, so with three or more seats the price falls to 50.
A lot costs 30. If the offers at 50 come to 100 or less, each lot sold earns 20, and the model's 40 earn 800.
"""

import base64
import json

from tests.auctioneer.hosting import body

API = "/console/api"
MARKUP = "<img src=x onerror=alert(1)>\"'&amp;"


def study(seats=("north", "east", "south", "west"), title="Two rounds", **fields):
    products = [{"id": "base", "demand": 100, "start_price": 60}]
    seat = {"eligibility": 40, "human": True, "strategy": "threshold", "params": {"cost": 30}}
    return {
        "title": title,
        "market": {"kind": "clock", "products": products, "decrement": 10, "round_seconds": 600},
        "seats": [{"id": name, **seat} for name in seats],
        **fields,
    }


def alone(**fields):
    """One person, against models that offer 40 lots each at 60, and 25 each at 50."""
    played = study(["you"], **fields)
    rival = {"eligibility": 40, "strategy": "curve", "params": {"steps": {"base": [[10, 25], [55, 40]]}}}
    played["seats"] += [{"id": name, **rival} for name in ("river", "coast")]
    return played


class Game:
    """Made and steered through the console's routes, for tests of the other pages."""

    def __init__(self, hall, played, **setup):
        self.hall = hall
        files = {"study.yaml": base64.b64encode(json.dumps(played).encode()).decode()}
        upload = body(hall.ask("POST", f"{API}/uploads", json={"files": files}))["upload"]
        self.id = body(hall.ask("POST", f"{API}/games", json={"upload": upload, **setup}))["id"]
        self.links = body(hall.ask("GET", f"{API}/games/{self.id}/links"))

    def act(self, act, **fields):
        return body(self.hall.ask("POST", f"{API}/games/{self.id}/acts", json={"act": act, **fields}))

    def join(self, name):
        code = self.links["class_link"]["code"]
        return body(self.hall.ask("POST", f"{API}/join", code, json={"name": name}))["token"]

    def console(self, tabs, **options):
        page = open_console(tabs, self.hall, **options)
        page.locator(f'a[href="#/games/{self.id}"]').click()
        return page


def open_console(tabs, hall, **options):
    return tabs.open(f"{hall.running.address}/console/#{hall.token}", **options)


def upload(page, text):
    file = {"name": "study.yaml", "mimeType": "text/yaml", "buffer": text.encode()}
    page.get_by_label("Study files").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def give_name(page, name):
    page.get_by_label("Your name").fill(name)
    page.keyboard.press("Enter")


def offer(page, number, lots):
    page.locator(f'form[data-round="{number}"] input').first.fill(str(lots))
    page.keyboard.press("Enter")


def fact(page, label):
    return page.locator(f'dt:text-is("{label}") + dd')
