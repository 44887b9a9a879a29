"""Where each release's files and messages are kept, and how to use them."""

import shutil
from importlib.metadata import version
from pathlib import Path

from typer.testing import CliRunner

from gridgavel.cli import app

RECORDED = Path(__file__).with_name("recorded")
SNAPSHOTS = RECORDED / "surface"
THIS_RELEASE = version("gridgavel")
RELEASES = sorted({THIS_RELEASE, *(folder.name for folder in RECORDED.glob("[0-9]*"))})
MARKETS = ("clock", "pool", "sealed")


def copy_of(release, folder):
    """Tests work on copies, since opening a store may write beside it."""
    assert (RECORDED / release).is_dir(), f"release {release} is not recorded; run `make record`"
    return shutil.copytree(RECORDED / release, folder / release)


def game_in(release_folder):
    return next(release_folder.glob("server/*/*/game.json")).parent


def command(*arguments):
    """The standard output of a command that is called in this process. Its error is raised."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout
