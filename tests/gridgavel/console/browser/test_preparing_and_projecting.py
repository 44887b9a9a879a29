"""What a host sets up is what people are told, and the host's screens say what is so."""

import re

import psutil
import pytest

from tests.auctioneer.hosting import clock, lots, refusal, serving
from tests.browsing import assert_accessible, assert_fits, expect
from tests.gridgavel.console import playing
from tests.gridgavel.console.browser.lesson import Game, alone, fact, open_console, press, study
from tests.promises.test_full_disk import limited

pytestmark = pytest.mark.browser


def customise(tabs, hall, case, **options):
    page = open_console(tabs, hall, **options)
    expect(page.locator("[data-case]").first).to_be_visible()
    page.goto(f"{hall.running.address}/console/#/new/{case}")
    return page


def opened(hall, page):
    press(page, "Open the lobby")
    page.wait_for_url(re.compile("#/games/"))
    return playing.Game(hall, page.url.rpartition("/")[2])


def seated(tabs, hall, game, *names):
    """Each person's page, at the rules."""
    tokens = [game.join(name).token for name in names]
    game.act("start")
    pages = [tabs.open(f"{hall.running.address}/join/#{token}", width=390) for token in tokens]
    for page in pages:
        expect(page.locator(".story").first).to_contain_text("Earn as much as you can")
    return pages


@pytest.mark.parametrize(
    ("case", "rival", "changes", "told", "outdated"),
    [
        (
            "classroom-sealed",
            "harbour",
            {"Sellers are paid": "One price for all (uniform)", "Demand in MW": "150, 250"},
            ["trade at one price", "150 to 250 MW"],
            "price that it asked|its own price|200 to 500",
        ),
        (
            "classroom-pool",
            "north",
            {"Sellers are paid": "Each its own price (pay-as-bid)", "Days to play": "2"},
            ["paid what it asked", "2 days"],
            "same price|one more MW|five days|5 days",
        ),
        (
            "classroom-clock",
            "river",
            {"Lots that buyers want": "80", "Sellers may name an exit price": "Yes"},
            ["want 80 lots", "you may name an exit price"],
            "100 lots",
        ),
    ],
)
def test_people_in_any_seat_are_told_the_rules_as_customised_and_no_others(
    tabs, hall, case, rival, changes, told, outdated
):
    console = customise(tabs, hall, case, width=390)
    for label, value in changes.items():
        field = console.get_by_label(label, exact=True)
        if value[0].isdigit():
            field.fill(value)
        else:
            field.select_option(label=value)
    console.get_by_label(f"Player of {rival}").select_option("person")
    console.reload()
    expect(console.get_by_role("heading", name="Market rules")).to_be_visible()
    assert_fits(console)
    game = opened(hall, console)
    for page in seated(tabs, hall, game, "Ada", "Bob"):
        for words in told:
            expect(page.get_by_role("main")).to_contain_text(words)
        assert not re.search(outdated, page.locator("body").text_content())
    game.act("cancel")


def test_a_refused_rule_is_explained_at_its_field_and_a_treatment_overrides_a_mended_one(tabs, hall):
    tabs.allow("422")
    console = customise(tabs, hall, "classroom-sealed")
    demand, cap = console.get_by_label("Demand in MW"), console.get_by_label("Highest price allowed")
    demand.fill("1,000")
    cap.fill("-5")
    press(console, "Open the lobby")
    expect(demand).to_have_accessible_description(re.compile("Put a comma and a space between numbers"))
    demand.fill("350")
    press(console, "Open the lobby")
    expect(cap).to_be_focused()
    expect(cap).to_have_accessible_description(re.compile("Must be above the price floor, 0"))
    assert_accessible(console)
    cap.fill("90")
    console.locator("summary", has_text="Treatments").click()
    press(console, "Add a treatment")
    console.keyboard.type("uniform")
    press(console, "Add a change")
    console.get_by_label("Setting").select_option(label="Sellers are paid")
    console.get_by_label("Value", exact=True).select_option(label="One price for all (uniform)")
    game = opened(hall, console)
    [page] = seated(tabs, hall, game, "Ada")
    for words in ("trade at one price", "demand is 350 MW", "from 0 to 90"):
        expect(page.get_by_role("main")).to_contain_text(words)
    game.act("cancel")


def test_a_person_in_a_study_of_models_gets_a_note_and_a_persons_time(tabs, hall):
    console = customise(tabs, hall, "three-sellers")
    expect(console.get_by_label("Time for each round")).to_have_value("120")  # models have 30
    game = opened(hall, console)
    [page] = seated(tabs, hall, game, "Ada")
    expect(page.locator(".story").first).to_contain_text("You bid for “alpha”")
    game.act("cancel")


@pytest.mark.parametrize("way", ["folder", "files"])
def test_a_study_with_a_table_in_a_subfolder_is_uploaded_and_played(tabs, hall, tmp_path, way):
    scripted = playing.STUDY.replace(
        "threshold, params: {cost: 75}", "script, params: {table: data/bids.csv}"
    )
    files = {"mine.yaml": scripted, "data/bids.csv": "round,base\n1,30\n", "old/mine.yaml": playing.STUDY}
    for name, text in (files | {".git/HEAD": "", "gridgavel-data/host.token": ""}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    console = open_console(tabs, hall)
    if way == "folder":
        console.get_by_label("Or its whole folder").set_input_files(tmp_path)
    else:
        console.get_by_label("Study files").set_input_files([tmp_path / name for name in list(files)[:2]])
    console.get_by_label("Player of alpha").select_option("model")
    game = opened(hall, console)
    game.act("start")
    assert game.compared()["groups"][0]["results"][0]["prices"] == [{"id": "base", "price": 100}]  # 60 + 30
    assert {path.name for path in (game.folder / "study").iterdir()} <= {"mine.yaml", "data", "old"}


@pytest.mark.parametrize(("rules", "price"), [({}, "53.00"), ({"sealed_round": {"lots": 0}}, "52.00")])
def test_the_projector_shows_the_price_that_an_exit_or_a_sealed_offer_set(tabs, hall, rules, price):
    """At 50 only 60 lots of the 100 are offered, so 40 that left at 53 are kept."""
    played = study(["north", "south"], experiment={"wait_seconds": 0})
    played["market"] |= {"exit_prices": True, **rules}
    for seat in played["seats"]:
        seat["eligibility"] = 60
    game = playing.Game(hall, Game(hall, played).id)
    projector = tabs.open(game.links()["projector"]["url"])
    ada, bob = game.join("Ada"), game.join("Bob")
    game.act("start")
    ada.offer(60)
    bob.offer(60)
    ada.offer(60, 2)
    expect(fact(projector, "Price per lot")).to_have_text("50.00")
    bob.at_seat("PUT", "/bids/2", json=lots(0, exit_prices={"base": 53}))
    expect(fact(projector, "Price per lot")).to_have_text("53.00")
    for person, held in ((ada, 60), (bob, 0)) if rules else ():
        person.announcement(3)
        person.at_seat("PUT", "/bids/3", json=lots(held, offer_prices={"base": 52}))
    expect(projector.locator(".heading .badge")).to_have_text("Finished")
    expect(fact(projector, "Price per lot")).to_have_text(price)


def test_the_projectors_leaderboard_fits_the_screen_with_long_names_and_stand_ins(tabs, hall):
    game = Game(hall, alone(title="A long title " * 12, experiment={"wait_seconds": 0}))
    for number in range(9):
        game.join(f"Maria Wilhelmina von Hohenberg {number}")
    game.act("start")
    for group in range(1, 9):
        game.act("to_model", group=group, seat="you")
    projector = tabs.open(game.links["projector"]["url"], charts=True)
    expect(fact(projector, "Beat the model")).to_have_text("0 of 8")
    expect(projector.locator(".js-plotly-plot .point")).to_have_count(2)
    expect(projector.get_by_text("A model stood in")).to_have_count(1)
    for width, height in (1280, 720), (1024, 768), (1920, 1080):
        projector.set_viewport_size({"width": width, "height": height})
        expect(projector.locator(".leaderboard abbr")).to_have_count(8)
        for part in (".leaderboard tbody tr", ".leaderboard td:last-child", "main > p", ".xtitle"):
            expect(projector.locator(part).last).to_be_in_viewport(ratio=0.99)
        assert projector.evaluate("document.documentElement.scrollHeight") <= height
        assert_fits(projector)
    assert_accessible(projector)
    game.act("cancel")


def test_signing_out_takes_the_names_off_every_tab_of_the_console(tabs, hall):
    game = Game(hall, alone())
    game.join("Zenobia")
    first, second = game.console(tabs), game.console(tabs)
    press(second, "Remove Zenobia")
    expect(second.get_by_role("dialog")).to_contain_text("Zenobia")
    press(first, "Sign out")
    expect(second.get_by_label("Host token")).to_be_visible()
    expect(second.locator("body")).not_to_contain_text("Zenobia")
    first.get_by_label("Host token").fill(hall.token)
    press(first, "Sign in")
    expect(second.get_by_role("heading", name="1 person joined")).to_be_visible()


@pytest.mark.skipif(not psutil.LINUX, reason="needs Linux's prlimit")
def test_the_host_is_told_of_a_full_disk_until_there_is_room(tabs, tmp_path):
    with serving(tmp_path) as hall:
        run = hall.start(clock(round_seconds=600) | {"title": "From a command"})
        game = Game(hall, alone(experiment={"wait_seconds": 0}))
        ada = playing.Person(playing.Game(hall, game.id), game.join("Ada"))
        game.act("start")
        ada.announcement()
        pages = [game.console(tabs), open_console(tabs, hall)]
        pages[1].get_by_role("link", name="From a command").click()
        expect(fact(pages[0], "Bids in")).to_have_text("2 of 3")
        with limited(hall.store.parent, psutil.Process(hall.running.process.pid)):
            assert refusal(run.bid("alpha", 1, lots(60))) == (503, "store_failed")
            bid = hall.ask("PUT", "/seat/bids/1", ada.me()["seat_token"], json=lots(40))
            assert refusal(bid) == (503, "store_failed")
            for page in pages:
                expect(page.locator(".notice.bad")).to_contain_text("cannot write to its disk")
                expect(page.get_by_role("timer")).to_have_count(0)
        for page in pages:
            expect(page.get_by_role("timer")).to_be_visible()
            expect(page.locator(".notice.bad")).to_have_count(0)
            page.close()
