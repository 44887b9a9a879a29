"""What the deployment's files say, and what its studies should come to."""

import json
import re
from pathlib import Path
from urllib.parse import urlsplit

from ruamel.yaml import YAML

import gridgavel
from tests.bidder.human.seats import say_ready
from tests.browsing import expect
from tests.gridgavel.console.browser.lesson import offer

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
COMPOSE = ROOT / "docker-compose.yml"
BIDDERS = ("wsc", "sequential", "cost", "wizard")


def read(path):
    return YAML(typ="safe").load(path)


def compose(profile=None, **variables):
    """The file with its variables filled in, as Compose does it, and the services of one profile or none."""

    def value(match):
        return "$" if match[0] == "$$" else str(variables.get(match[1], match[2]))

    whole = read(re.sub(r"\$\$|\$\{(\w+):-(.*?)\}", value, COMPOSE.read_text()))
    listed = whole["services"].items()
    services = {name: each for name, each in listed if profile in each.get("profiles", [None])}
    return whole | {"services": services}


def result_in_one_process(name, folder):
    """The study with each bidder's private file written into it, and no service."""
    study = read(DEPLOY / "studies" / f"{name}.yaml")
    for seat in study["seats"]:
        private = DEPLOY / "bidders" / urlsplit(seat.pop("url")).hostname / f"{study['market']['kind']}.yaml"
        seat |= next(own for own in read(private)["seats"] if own["id"] == seat["id"])
    whole = folder / f"{name}-whole.yaml"
    whole.write_text(json.dumps(study | {"data_folder": str(DEPLOY / "bidders" / "wsc")}))
    return gridgavel.run(whole, in_process=True, out=folder / f"{name}-whole").result.to_json()


def play_the_human_study(page):
    """The rivals offer 100, 100, 80 and 40 lots as the price falls from 90 to 60, so 60 lots stop it there.

    They fetch 3,600, and cost 40 x 20 + 20 x 35.
    """
    say_ready(page)
    for number, lots in enumerate((70, 70, 70, 60), 1):
        offer(page, number, lots)
    expect(page.locator(".result")).to_contain_text("You sold 60 lots")
    expect(page.locator(".result .profit")).to_have_text("+2\u202f100.00")
