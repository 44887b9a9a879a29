"""A copy of a store and of its console's games, made while the auctioneer goes on."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from gridgavel import defaults
from gridgavel.console.state import GAME_FILE
from gridgavel_auctioneer.store import Store
from gridgavel_shared import durable
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.protocol.envelope import JsonObject

_TRIES = 10


@dataclass(frozen=True)
class Backup:
    """A copy of a store, and how many auctions and games it holds."""

    store: Path
    """The copy, which `serve --store` opens as it is."""
    auctions: int
    games: int

    def to_json(self) -> JsonObject:
        return {"store": str(self.store), "auctions": self.auctions, "games": self.games}


def backup(folder: str | Path, *, store: str | Path = defaults.STORE) -> Backup:
    """Write a new folder that holds what a kill at one moment would have left, less the host's token."""
    to, store = Path(folder), Path(store)
    if store.is_dir():
        example = store / Path(defaults.STORE).name
        raise InputError(f"{store} is a folder; --store names the store's file, such as {example}")
    if not store.is_file():
        raise InputError(f"there is no store {store}; name it with --store")
    if to.exists():
        raise InputError(f"{to} exists already; a backup goes into a new folder")
    if to.resolve().is_relative_to(defaults.games_folder(store)):
        raise InputError(f"{to} lies within the games that are to be copied; choose another folder")
    try:
        to.parent.mkdir(parents=True, exist_ok=True)
        for _ in range(_TRIES):
            with tempfile.TemporaryDirectory(dir=to.parent, prefix=f".{to.name}-") as scratch:
                if _copies_one_moment(store, draft := Path(scratch, "copy")):
                    durable.sync_tree(draft)
                    durable.replace(draft, to)
                    durable.sync(to.parent)
                    break
        else:
            raise GridgavelError("the games kept changing while they were copied; try again, or pause them")
    except OSError as error:
        raise GridgavelError(f"cannot write the backup {to}: {error.strerror or error}") from None
    with Store.reading(copy := to / store.name) as opened:
        return Backup(copy, len(opened.auctions()), len(_states(defaults.games_folder(copy))))


def _copies_one_moment(store: Path, draft: Path) -> bool:
    """The store is copied in one transaction. The games fit it if none of them has moved on meanwhile."""
    games = defaults.games_folder(store)
    before = _states(games)
    draft.mkdir()
    with Store.reading(store) as opened:
        opened.copy_to(draft / store.name)
    try:
        for game in before:
            shutil.copytree(games / game, draft / games.name / game, copy_function=shutil.copyfile)
    except (shutil.Error, FileNotFoundError):
        if _states(games) == before:
            raise
    return _states(games) == before


def _states(games: Path) -> dict[str, bytes]:
    return {file.parent.name: file.read_bytes() for file in games.glob(f"*/{GAME_FILE}")}
