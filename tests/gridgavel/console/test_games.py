"""Games from their set-up to their end, on a real server."""

import csv
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import gridgavel
from tests.auctioneer.hosting import body, clock, refusal
from tests.gridgavel.console.playing import (
    BOTH,
    STUDY,
    Game,
    Person,
    ask,
    following,
    message,
    new_game,
    set_up,
)


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def seats_of(group):
    return {seat["id"]: seat for seat in group["seats"]}


def test_a_person_beats_the_model_is_paid_and_appears_in_the_data_under_a_pseudonym(server):
    payment = {"rate": 0.0031, "show_up_fee": 5, "round_to": 0.5, "currency": "CHF"}
    game = new_game(server, payment=payment)
    ada = game.join("=Ada <b>")
    game.act("start")
    assert ada.at_seat("GET", "/briefing")["brief"]["cost"]
    ada.offer(40)

    board, me = game.compared(), ada.me()
    figures = {"rank": 1, "points": 2000, "model_points": 1200, "lead": 800}
    assert board["leaderboard"] == [{"name": "=Ada <b>", **figures, "had_stand_in": False, "is_you": False}]
    assert (me["stage"], me["payment"]) == (
        "finished",
        {"amount": 11.5, "currency": "CHF", "is_final": True},
    )  # 11.20, rounded up
    assert [(each["profit"], each["model_profit"]) for each in me["results"]] == [(2000, 1200)]
    assert rows(game.get("/payments.csv").content) == [
        {"name": "'=Ada <b>", "points": "2000", "payment": "11.5", "currency": "CHF", "final": "1"}
    ]
    (ranked,) = rows(game.get("/leaderboard.csv").content)
    assert list(ranked.values())[:5] == ["1", "'=Ada <b>", "2000", "1200", "800"]
    with pytest.raises(gridgavel.InputError, match="holds a server's games; name one of them"):
        gridgavel.export(server.store.parent)

    shown = body(ask(server, "GET", "projector", game.links()["projector"]["code"]))
    assert (shown["ahead"], shown["compared"], shown["class_link"]) == (1, 1, None)

    with zipfile.ZipFile(io.BytesIO(game.get("/export.zip").content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert not any(b"Ada" in content for content in files.values())
    decisions = [(row["seat"], row["player"], row["pseudonym"]) for row in rows(files["decisions.csv"])]
    assert decisions == [("alpha", "person", me["pseudonym"]), ("beta", "model", "")]
    assert 'filename="two-sellers-' in (workbook := game.get("/export.xlsx")).headers["content-disposition"]
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(workbook.content)).namelist()

    assert gridgavel.export(game.folder).tables()["participants"].records()[0]["payment"] == 11.5

    auction = board["groups"][0]["results"][0]["auction"]
    of_game, of_auction = (game.get(f"{path}/report.html").text for path in ("", f"/auctions/{auction}"))
    finding = "1 of 1 person beat the model in their seat; on average, people earned 800 points more than"
    assert finding in of_game
    assert "After 1 round, buyers took 100 lots at 100.00 per lot." in of_auction
    assert gridgavel.report(game.folder).finding == f"{finding} the model. The mean price was 100.00."
    for page in (
        of_game,
        of_auction,
        gridgavel.report(next(game.folder.glob("runs/*"))).file.read_text("utf-8"),
    ):
        assert me["pseudonym"] in page
        assert not [secret for secret in ("=Ada", server.token, ada.token, game.code) if secret in page]
    assert not gridgavel.replay(game.folder / "runs" / "group-1-auction-1").findings
    stored = b"".join(file.read_bytes() for file in game.folder.rglob("*") if file.is_file())
    assert not any(
        secret.encode() in stored for secret in (server.token, ada.token, game.code, me["seat_token"])
    )

    used_up = game.try_join("Bob")
    assert (refusal(used_up), "Ask your host" in message(used_up)) == ((409, "wrong_status"), True)


def test_the_way_to_the_lobby_leads_through_consent_and_questions(server):
    question = {"text": "Price?", "choices": [90, 100], "answer": 100, "explanation": "See the rules."}
    game = new_game(server, consent="May we keep your bids?", questions=[question])
    ada, bob, cy = map(game.join, ("Ada", "Bob", "Cy"))
    assert ada.me()["questions"] == [{"text": "Price?", "choices": ["90", "100"]}]
    assert refusal(ada.send("answers", answers=["100"])) == (409, "wrong_status")
    assert refusal(game.try_act("start")) == (409, "wrong_status")

    assert body(ada.send("consent", agrees=True))["stage"] == "questions"
    assert body(ada.send("answers", answers=["90"]))["wrong"] == [
        {"question": 0, "explanation": "See the rules."}
    ]
    assert body(ada.send("answers", answers=[None]))["me"]["stage"] == "questions"
    assert refusal(ada.send("answers", answers=[])) == (422, "invalid")
    assert body(ada.send("answers", answers=["100"]))["me"]["stage"] == "lobby"
    assert body(bob.send("consent", agrees=False))["stage"] == "declined"
    assert "Bob" not in (game.folder / "game.json").read_text()

    people = game.act("start")["people"]
    assert [(each["stage"], each["wrong_answers"]) for each in people] == [
        ("seated", 1),
        ("declined", 0),
        ("consent", 0),
    ]
    cy.send("consent", agrees=True)
    assert body(cy.send("answers", answers=["100"]))["me"]["stage"] == "late"
    game.act("cancel")


def test_asking_twice_makes_one_person_and_a_name_is_given_once(server):
    game = new_game(server)
    first, again = (body(game.try_join(" Ada  L ", key="a random key")) for _ in range(2))
    assert first == again
    assert refusal(game.try_join("ada l")) == (409, "already_exists")
    assert [refusal(game.try_join(name)) for name in ("", "  ", "x" * 61, "a\0b")] == [(422, "invalid")] * 4
    assert body(ask(server, "GET", "join", game.code.lower().replace("-", "")))["title"] == "Two sellers"

    game.act("remove", person=game.board()["people"][0]["id"])
    assert "used up" in Person(game, first["token"]).me()["message"]
    assert game.join("Ada L").me()["joined"] == 1


def test_a_class_that_joins_at_once_loses_nobody_to_the_refusal_of_another(server):
    game = new_game(server)
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(game.try_join, [f"Name {number % 8}" for number in range(12)]))
    assert sorted(reply.status_code for reply in replies) == [201] * 8 + [409] * 4
    stored = json.loads((game.folder / "game.json").read_text())["people"]
    assert sorted(person["name"] for person in stored.values()) == [f"Name {number}" for number in range(8)]


def test_a_person_is_pushed_each_turn_of_their_game(server):
    game = new_game(server, wait_seconds=600)
    ada = game.join("Ada")
    with following(server, "me/live", ada.token) as own:
        own(lambda me: me["joined"] == 1)
        game.join("Bob")
        own(lambda me: me["joined"] == 2)
        game.act("start")
        number = own(lambda me: me["seat_token"] and me["wait_seconds_left"])["group"]
        game.act("pause", group=number)
        own(lambda me: me["is_paused"] and me["wait_seconds_left"] is None)
        ada.send("ready")
        assert own(lambda me: me["is_ready"])["is_waiting"]
        game.act("resume")
        own(lambda me: not (me["is_waiting"] or me["is_paused"]))
        ada.offer(40)
        me = own(lambda me: me["results"] and me["results"][0]["comparison"] == "ready")
        assert (me["stage"], me["leaderboard"][0]["is_you"]) == ("finished", True)
        game.act("cancel")  # Bob's group is still waiting
        own(lambda me: me["stage"] == "cancelled")
    groups = game.when(lambda board: all(group["results"] for group in board["groups"]))["groups"]
    assert {group["results"][0]["status"] for group in groups} == {"finished", "cancelled"}
    assert game.get("/export.zip").status_code == 200


def test_a_group_that_cannot_store_its_auction_says_so_and_tries_again_when_resumed(server):
    game = new_game(server)
    ada = game.join("Ada")
    (obstacle := game.folder / "runs").write_text("")
    game.act("start")
    ada.offer(40)
    assert (
        "cannot write the run" in game.when(lambda board: board["status"] == "paused")["groups"][0]["problem"]
    )
    obstacle.unlink()
    game.act("resume")
    assert ada.when(stage="finished")["points"] == 2000


def test_a_game_that_is_over_can_be_deleted_with_its_names_and_links(server):
    game, other = new_game(server), new_game(server)
    ada = game.join("Ada")
    game.act("start")
    assert refusal(ask(server, "DELETE", f"games/{game.id}")) == (409, "wrong_status")
    ada.offer(40)
    game.compared()
    assert ask(server, "DELETE", f"games/{game.id}").status_code == 204
    assert (game.folder.exists(), other.folder.exists()) == (False, True)
    assert refusal(game.get()) == (404, "not_found")
    assert refusal(ada.send("ready")) == refusal(game.try_join("Bob")) == (401, "unauthorized")
    assert game.id not in ask(server, "GET", "games").text + ask(server, "GET", "runs").text


def test_a_leftover_seat_is_its_models_until_the_host_frees_it_for_a_latecomer(server):
    game = new_game(server, seats=BOTH)
    ada = game.join("Ada")
    game.act("start")
    ada.offer(60)
    leftover = next(seat["id"] for seat in game.in_round(2)["seats"] if seat["player"] == "model")
    ada.offer(60, 2)
    bob, cy = game.join("Bob"), game.join("Cy")
    assert (bob.me()["stage"], bob.me()["seat_token"]) == ("late", None)

    game.in_round(3)
    game.act("free", group=1, seat=leftover)
    assert (bob.me()["seat"], cy.me()["stage"]) == (leftover, "late")
    assert bob.at_seat("GET", "")["is_called"] is False
    bob.offer(40, 3)
    ada.offer(60, 3)
    board = game.compared()
    margin = {"alpha": 80 - 50, "beta": 80 - 75}
    expected = {"Ada": 60 * margin[ada.me()["seat"]], "Bob": 40 * margin[leftover], "Cy": None}
    assert {person["name"]: person["points"] for person in board["people"]} == expected


def test_the_host_pauses_extends_and_closes_one_group_or_all(server):
    game = new_game(server)
    people = [game.join("Ada"), game.join("Bob")]
    game.act("start")
    for number in (1, 2):
        game.in_round(1, number)

    assert [group["status"] for group in game.act("pause", group=2)["groups"]] == ["running", "paused"]
    assert {(me["group"], me["is_paused"]) for me in map(Person.me, people)} == {(1, False), (2, True)}
    groups = game.act("extend", seconds=1000)["groups"]
    assert [group["auction"]["seconds_left"] > 1000 for group in groups] == [True, False]
    assert game.act("pause")["status"] == "paused"
    assert refusal(game.try_act("close")) == (409, "round_closed")
    assert refusal(game.try_act("pause", group=3)) == (404, "not_found")
    assert game.act("resume")["status"] == "running"

    game.act("close", group=1)  # alpha is silent and withdraws, which stops the clock
    groups = game.when(lambda board: board["groups"][0]["status"] == "finished")["groups"]
    assert [seat["profit"] for seat in groups[0]["results"][0]["seats"]] == [0, 1500]
    assert groups[1]["status"] == "running"
    assert game.act("cancel")["groups"][1]["auction"]["status"] == "cancelled"
    assert {each.me()["stage"] for each in people} == {"cancelled"}
    assert refusal(game.try_act("resume")) == (409, "wrong_status")


def test_a_seat_is_handed_to_its_model_and_back(server):
    game = new_game(server, seats=BOTH)
    people = [game.join("Ada"), game.join("Bob")]
    game.act("start")
    alpha, beta = sorted(people, key=lambda person: person.me()["seat"])
    game.in_round(1)

    assert seats_of(game.act("to_model", group=1, seat="alpha")["groups"][0])["alpha"]["player"] == "model"
    assert alpha.me()["is_model_playing"]
    beta.offer(60)
    game.in_round(2)
    game.when(lambda board: seats_of(board["groups"][0])["alpha"]["has_bid"])
    game.act("to_person", group=1, seat="alpha")
    beta.offer(60, 2)
    assert not seats_of(game.in_round(3))["alpha"]["has_bid"]
    assert refusal(game.try_act("to_model", group=1, seat="gamma")) == (404, "not_found")
    assert refusal(game.try_act("remove", person=alpha.me()["pseudonym"])) == (409, "wrong_status")
    game.act("cancel")


def test_practice_earns_nothing_repeats_have_their_own_seeds_and_treatments_apply(server):
    treatments = [{"id": "low"}, {"id": "high/er", "set": ["market.products.base.start_price=120"]}]
    game = new_game(
        server, practice=1, repeats=2, treatments=treatments, wait_seconds=600, leaderboard="pseudonyms"
    )
    people = [game.join("Ada"), game.join("Bob")]
    game.act("start")
    for label in ("Practice", "Auction 1 of 2", "Auction 2 of 2"):
        for person in people:
            person.when(is_waiting=True, next_label=label)
        people[0].send("ready")
        people[0].when(is_waiting=False, auction_label=label)
        assert people[1].me()["is_waiting"]
        game.act("begin")
        for person in people:
            person.when(auction_label=label)
            person.offer(40)

    board = game.compared()
    points = {board["groups"][each["group"] - 1]["treatment"]: each["points"] for each in board["people"]}
    assert points == {"low": 2 * 40 * 50, "high/er": 2 * 40 * 70}
    assert not any(name in json.dumps(people[0].me()) for name in ("Bob", "high/er"))
    seeds = [
        [
            body(server.ask("GET", f"/auctions/{each['auction']}/events"))[0]["event"]["spec"]["seed"]
            for each in group
        ]
        for group in (group["results"] for group in board["groups"])
    ]
    assert (seeds[0], len(set(seeds[0])), seeds[0][1]) == (seeds[1], 3, 0)


def test_a_group_goes_on_by_itself_when_nobody_says_they_are_ready(server):
    game = new_game(server, wait_seconds=0.05)
    ada = game.join("Ada")
    game.act("start")
    assert ada.announcement()["round"] == 1
    game.act("cancel")


def test_each_seat_has_a_link_and_one_that_is_opened_late_still_leads_to_its_seat(server):
    game = new_game(server, seats=BOTH, links="seats")
    links = {each["seat"]: each for each in game.links()["people"]}
    assert (game.code, list(links)) == (None, ["alpha", "beta"])
    assert links["beta"]["link"]["url"] == f"https://lab.example.org/a/join/#{links['beta']['link']['code']}"
    assert links["beta"]["link"]["qr"].startswith("data:image/svg+xml")

    game.act("remove", person=links["alpha"]["person"])
    assert Person(game, links["alpha"]["link"]["code"]).me()["stage"] == "removed"
    beta, alpha = (Person(game, each["link"]["code"]) for each in game.links()["people"])
    assert body(beta.send("name", name="Bob"))["stage"] == "lobby"
    game.act("start")
    assert seats_of(game.in_round(1))["alpha"]["player"] == "model"
    assert body(alpha.send("name", name="Ada"))["seat"] == "alpha"
    assert not alpha.at_seat("GET", "")["is_called"]
    game.act("cancel")


def test_nobody_waits_for_a_leftover_seat_that_has_no_model(server):
    game = new_game(
        server, STUDY.replace("strategy: threshold, params: {cost: 75}", "human: true"), links="seats"
    )
    ada = Person(game, game.links()["people"][0]["link"]["code"])
    ada.send("name", name="Ada")
    game.act("start")
    ada.offer(60)
    assert ada.when(stage="finished")["points"] == 60 * 50


def test_the_feeds_follow_a_game_and_the_projectors_holds_no_secret(server):
    study = STUDY.replace("demand: 100,", "demand: 103, reserve_price: 93.21,")
    game = new_game(server, study, treatments=[{"id": "hidden"}])
    with (
        following(server, f"games/{game.id}/live") as host,
        following(server, "projector/live", game.links()["projector"]["code"]) as projector,
    ):
        ada = game.join("Ada")
        with following(server, "me/live", ada.token) as own:
            host(lambda board: board["people"] and board["people"][0]["connected"])
            game.act("start")
            own(lambda me: me["seat_token"])
        ada.offer(60)
        ada.offer(50, 2)
        board = host(lambda board: any(c["revision"] == 2 for g in board["groups"] for c in g["charts"]))
        shown = projector(lambda it: any(c["revision"] == 2 for g in it["groups"] for c in g["charts"]))

    prices, quantities = board["groups"][0]["charts"]
    (line,) = prices["series"]
    assert (line["name"], line["x"], line["y"]) == ("base", [1, 2, 3], [100, 90, 80])  # round 3 is open
    assert [series["y"] for series in quantities["series"]] == [[120, 110], [103, 103]]
    assert (shown["groups"][0]["charts"], shown.pop("class_link")["code"]) == ([prices], game.code)
    secrets = ("103", "93.21", "hidden", "alpha", game.id)
    assert not any(secret in json.dumps(shown) for secret in secrets)
    game.act("cancel")


@pytest.mark.parametrize(("case", "days"), [("classroom-pool", 5), ("classroom-sealed", 10)])
def test_models_alone_play_a_bundled_case_and_its_prices_are_charted(server, case, days):
    game = Game(server, body(set_up(server, case=case, seats={"you": {"player": "model"}}))["id"])
    game.act("start")
    group = game.compared()["groups"][0]
    assert group["charts"][0]["series"][0]["x"] == list(range(1, days + 1))
    assert group["charts"][0]["y_title"] != "Price per MW"  # both cases are priced per MWh
    assert group["results"][0]["seats"][0]["profit"] > 0


def test_an_auction_that_someone_else_created_is_listed_steered_and_exported(server):
    hosted = server.create(clock(round_seconds=600))
    path = f"runs/{hosted.id}"
    assert body(ask(server, "GET", "runs"))[0]["id"] == hosted.id
    with following(server, f"{path}/live") as run:
        body(ask(server, "POST", f"{path}/acts", json={"act": "start"}))
        hosted.play_out("alpha", "beta")
        board = run(lambda board: board["auction"]["status"] == "finished")
    assert board["auction"]["prices"] == [{"id": "base", "price": 70}]
    assert board["charts"][0]["series"][0]["y"] == [100, 90, 80, 70]
    with zipfile.ZipFile(io.BytesIO(ask(server, "GET", f"{path}/export.zip").content)) as archive:
        assert len(rows(archive.read("decisions.csv"))) == 2 * 4
    assert "After 4 rounds, buyers took" in ask(server, "GET", f"{path}/report.html").text
    assert refusal(ask(server, "GET", "runs/nothing")) == (404, "not_found")
