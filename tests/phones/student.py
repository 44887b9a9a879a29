"""A student who plays a classroom case from its class link, in any browser.

The pages are driven by their visible words, through a `phone` with `open(url)`, `run(script)`, `find(xpath)`,
`tap(element)`, `type(element, text)` and `screenshot()`. `find` gives only what is displayed.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from tests.auctioneer.hosting import body
from tests.gridgavel.console.browser.lesson import API
from tests.processes import eventually

WIDTH, HEIGHT = 390, 664  # CSS pixels: a phone's screen, less its browser's bars
_SCROLL = 500  # less than the height between the pinned bars
_ARE_CHARTS_DRAWN = """[...document.querySelectorAll(".chart")].every((chart) => {
    const { top, bottom } = chart.getBoundingClientRect();
    return top >= innerHeight || bottom <= 0 || !chart.checkVisibility() || chart.querySelector("svg .trace");
})"""


@dataclass(frozen=True)
class Play:
    heading: str
    """Of each round, with its number."""
    bids: list[dict[str, int]]
    """What is typed in each round, by words in the field's label."""
    profit: str


# The clock's and the sealed case's profits are worked out at the top of their files. In the pool, with coal
# at cost and gas priced out, the five days' prices are 20 25 40, 20 25 50, 20 40 70, 10 20 25 and 20 50 70.
# Their margins over coal's cost of 20 come to 215, on 200 MW for 8 hours.
PLAYS = {
    "classroom-clock": Play("Round {}", [{"Lots of energy": lots} for lots in [60] * 8 + [45]], "1 050.00"),
    "classroom-sealed": Play(
        "Day {} of 10", [{"price": price} for price in (43, 49, 32, 43, 54, 32, 49, 54, 43, 49)], "24 800.00"
    ),
    "classroom-pool": Play(
        "Day {} of 5", [{"coal, block 1: price": 20, "gas, block 1: price": 200}] * 5, "344 000.00"
    ),
}


class Student:
    def __init__(self, phone, game):
        self.phone, self.game = phone, game

    def words(self):
        return re.sub(r"\s+", " ", self.phone.run("document.body.innerText"))

    def waits_for(self, what, condition):
        try:
            return eventually(condition, seconds=40)
        except AssertionError:
            self.keep_screenshot("failure")
            raise AssertionError(f"waited in vain for {what} on a page that says: {self.words()}") from None

    def sees(self, xpath):
        return self.waits_for(xpath, lambda: self.phone.find(xpath))[0]

    def reads(self, heading):
        self.sees(f'//*[self::h1 or self::h2][starts-with(normalize-space(), "{heading}")]')

    def presses(self, name):
        self.phone.tap(self.sees(f'//button[normalize-space() = "{name}"][not(@disabled)]'))

    def fills(self, label, text):
        self.phone.type(self.sees(f'//input[@id = //label[contains(., "{label}")]/@for]'), str(text))

    def checks_screen(self, moment):
        """Scroll through the page, as a chart is drawn only once it is in view."""
        for screen in range(self.phone.run("document.documentElement.scrollHeight") // _SCROLL + 1):
            self.phone.run(f"scrollTo({{top: {screen * _SCROLL}, behavior: 'instant'}})")
            self.waits_for("the charts", lambda: self.phone.run(_ARE_CHARTS_DRAWN))
            self.keep_screenshot(f"{moment}-{screen + 1}")
        assert self.phone.run("innerWidth") == WIDTH
        excess = self.phone.run("document.documentElement.scrollWidth - document.documentElement.clientWidth")
        assert excess <= 0, f"the page scrolls sideways by {excess} pixels at '{moment}'"
        assert not re.search(r"\b(undefined|null|NaN|Invalid Date)\b|\[object ", self.words()), self.words()

    def keep_screenshot(self, moment):
        if folder := os.environ.get("SCREENSHOTS"):
            self.phone.run(
                "new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))"
            )
            Path(folder).mkdir(parents=True, exist_ok=True)
            name = f"{type(self.phone).__name__.lower()}-{self.game}-{moment}.png"
            Path(folder, name).write_bytes(self.phone.screenshot())


def play(phone, server, case):
    """Open a lobby as the host, play it to the result as a student, and return the class link."""
    plan, student = PLAYS[case], Student(phone, case)
    game = f"{API}/games/{body(server.ask('POST', f'{API}/games', json={'case': case}))['id']}"
    link = body(server.ask("GET", f"{game}/links"))["class_link"]["url"]

    phone.open(link)
    student.fills("Your name", "Ada")
    student.checks_screen("1-join")
    student.presses("Join")
    student.reads("You are in")
    body(server.ask("POST", f"{game}/acts", json={"act": "start"}))
    student.reads("The rules")
    student.checks_screen("2-rules")
    student.presses("I'm ready")

    for number, bid in enumerate(plan.bids, 1):
        student.reads(plan.heading.format(number))
        for label, amount in bid.items():
            student.fills(label, amount)
        if number in (1, len(plan.bids)):
            student.checks_screen(f"3-round-{number}")
        student.presses("Confirm bid")

    student.reads("Thank you for playing")
    student.sees('//h2[contains(., "the model") or contains(., "The model")]')
    student.checks_screen("4-result")
    assert f"Profit +{plan.profit}" in student.words(), student.words()  # worked out by the page
    assert f"Your total {plan.profit}" in student.words(), student.words()  # worked out by the server
    return link
