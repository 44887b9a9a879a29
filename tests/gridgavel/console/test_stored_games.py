"""Games that release 0.1.0 stored, in each of which Ada's seat was freed for Bob on the third of four days.

Ada earned 3,000 and 4,000, and Bob 1,000. In the finished game he then earned 2,000,
and was given all 10,000. A point is worth 0.001, and the show-up fee is 5.
"""

import json
import shutil
from pathlib import Path

import gridgavel
from tests.auctioneer.hosting import serving
from tests.gridgavel.console.playing import Game, Person

FINISHED, UNFINISHED = "dfecdc96", "f75e6a47"


def owed(board):
    return {each["name"]: (each["points"], each["payment"]) for each in board["people"]}


def test_an_ended_auction_keeps_its_points_and_an_open_one_is_shared_by_round(tmp_path):
    shutil.copytree(Path(__file__).with_name("stored") / "freed-seats", tmp_path / "gridgavel-data")
    with serving(tmp_path) as server:
        game = Game(server, FINISHED)
        assert owed(game.board()) == {"Ada": (None, 5), "Bob": (10_000, 15)}
        assert game.get("/report.html").status_code == 200
        ada, bob = (each["id"] for each in game.board()["people"])
        tables = gridgavel.export(game.folder).tables()
        decisions = [row["pseudonym"] for row in tables["decisions"].records() if row["seat"] == "you"]
        assert decisions == [ada, ada, bob, bob]
        assert [(row["pseudonym"], row["profit"]) for row in tables["earnings"].records()] == [(bob, 10_000)]

        game = Game(server, UNFINISHED)
        (link,) = game.links()["people"]
        orders = [{"product": "energy", "price": 40, "quantity": 100}]
        Person(game, link["link"]["code"]).at_seat("PUT", "/bids/4", json={"orders": orders})
        assert owed(game.compared()) == {"Ada": (7000, 12), "Bob": (3000, 8)}
        stored = json.loads((game.folder / "game.json").read_text())
        assert stored["version"] == 2
        assert {"places", "sittings"} <= stored["groups"][0].keys()
