"""Whatever a newer release wrote is refused by its version, before its content, and left as it was."""

import json
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gridgavel import InputError
from tests.processes import gridgavel
from tests.promises.releases import THIS_RELEASE, command, copy_of, game_in

NEWER = 99
OPENERS = {
    "clock/run.json": ["replay clock", "report clock", "export clock", "run clock --resume"],
    "clock/auction.db": ["replay clock", "report clock", "export clock"],
    "server/auctions.db": ["replay server/auctions.db", "backup copy --store server/auctions.db"],
    "sweep/sweep.json": ["report sweep", "sweep sweep --resume", "sweep sweep --retry"],
    "game/game.json": ["report game", "export game"],
    "studies/pool.yaml": [
        "run studies/pool.yaml",
        "sweep studies/pool.yaml",
        "check-bidder http://127.0.0.1:1/ --study studies/pool.yaml",
    ],
    "studies/clock.yaml": ["wsc studies/clock.yaml"],
    "studies/sealed.yaml": ["plan studies/sealed.yaml"],
    "studies/spot.json": ["run studies/fitted.yaml"],
}
SERVICES = {
    "server/auctions.db": "serve --port 0 --store server/auctions.db",
    "server/auctions-games/game/game.json": "serve --port 0 --store server/auctions.db",
    "studies/station.yaml": "station studies/station.yaml --port 0",
}


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_of(THIS_RELEASE, tmp_path))
    game = game_in(Path())
    shutil.copytree(game.rename(game.with_name("game")), "game")


def make_newer(file):
    if file.suffix == ".db":
        with closing(sqlite3.connect(file)) as db:
            db.executescript(f"PRAGMA user_version = {NEWER}; ALTER TABLE events RENAME TO happenings")
    elif file.suffix == ".json":
        file.write_text(json.dumps({"novelty": 1} | json.loads(file.read_text()) | {"version": NEWER}))
    else:
        file.write_text(f"novelty: 1\n{file.read_text()}version: {NEWER}\n")


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(("file", "line"), [(file, line) for file in OPENERS for line in OPENERS[file]])
def test_a_command_refuses_it(file, line):
    make_newer(Path(file))
    before = everything()
    with pytest.raises(InputError, match=rf"version\b.* {NEWER}\b.*newer release"):
        command(*shlex.split(line))
    assert everything() == before


@pytest.mark.parametrize("file", SERVICES)
def test_a_service_refuses_to_start_on_it(file):
    make_newer(Path(file))
    before = everything()
    words = gridgavel(*SERVICES[file].split(), cwd=Path(), expect=2, GRIDGAVEL_TOKEN="t" * 40).stderr
    assert f" {NEWER}" in words
    assert "newer release" in words
    assert everything() == before
