"""A server that is killed in the middle of a game."""

import signal

import pytest

import gridgavel
from gridgavel.console.registry import GameRegistry
from gridgavel_auctioneer.tokens import Tokens
from tests.auctioneer.hosting import body, serving
from tests.gridgavel.console.playing import Game, ask, new_game
from tests.processes import eventually, is_alive


def test_a_game_goes_on_after_a_kill_with_its_people_models_and_comparisons(tmp_path):
    with serving(tmp_path) as server:
        game, waiting = new_game(server, repeats=2), new_game(server)
        people, cy = [game.join("Ada"), game.join("Bob")], waiting.join("Cy")
        game.act("start")
        ada, bob = sorted(people, key=lambda person: person.me()["group"])
        ada.offer(40)
        ada.when(auction_label="Auction 2 of 2")
        ada.offer(60)
        game.in_round(2)
        game.in_round(1, group=2)
        game.act("pause", group=2)
        family = eventually(lambda: len(found := server.running.family()) > 1 and found)
        server.running.process.kill()
        eventually(lambda: not any(map(is_alive, family)))  # the replays' process leaves by itself

    (damaged := game.folder.with_name("damaged")).mkdir()
    (damaged / "game.json").write_text('{"version": 1}')
    with serving(tmp_path) as server:
        game.server = waiting.server = server
        assert "game.json is damaged" in server.running.errors.read_text()
        assert (Game(server, game.id).code, cy.me()["stage"], bob.me()["is_paused"]) == (
            game.code,
            "lobby",
            True,
        )
        ada.offer(30, 2)  # at 90, with beta's model back and offering its 60
        game.act("to_model", group=2, seat="alpha")
        game.act("resume")
        board = game.compared()
        assert [(rank["points"], rank["model_points"]) for rank in board["leaderboard"]] == [
            (2000 + 30 * 40, 2400),
            (2400, 2400),
        ]
        assert board["groups"][0]["charts"][0]["series"][0]["y"] == [100, 90]
        assert (len(body(server.ask("GET", "/auctions"))), body(ask(server, "GET", "runs"))) == (4, [])

        family = server.running.family()
        server.running.process.send_signal(signal.SIGINT)
        assert server.running.process.wait(30) == 0
        assert not any(map(is_alive, family))
        assert "Traceback" not in server.running.errors.read_text()


def test_a_game_of_a_newer_release_is_refused_and_left_as_it_is(tmp_path):
    (folder := tmp_path / "auctions-games" / "0123abcd").mkdir(parents=True)
    (file := folder / "game.json").write_text('{"version": 3}')
    for read in (
        gridgavel.export,
        gridgavel.report,
        lambda _: GameRegistry(tmp_path / "auctions.db", Tokens("any")),
    ):
        with pytest.raises(gridgavel.InputError, match=r"version 3, .* a newer release, so upgrade"):
            read(folder)
    assert [(each, each.read_text()) for each in tmp_path.rglob("*") if each.is_file()] == [
        (file, '{"version": 3}')
    ]
