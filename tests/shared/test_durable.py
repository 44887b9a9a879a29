"""What macOS and Windows ask of a file that must last. Their system calls are stood in for."""

import errno
import os
import sqlite3
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from gridgavel.sweeps.store import RunStore
from gridgavel_auctioneer.events import RoundOpened
from gridgavel_auctioneer.store import Store
from gridgavel_shared import durable

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins rest on POSIX")


def failing(number):
    def call(*arguments):
        raise OSError(number, os.strerror(number))

    return call


def on(platform, monkeypatch):
    monkeypatch.setattr(durable, "sys", SimpleNamespace(platform=platform))


def test_macos_flushes_the_drives_cache_for_the_file_and_then_its_folder(tmp_path, monkeypatch):
    flushed = []
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda fd, how: flushed.append((os.fstat(fd).st_ino, how)))
    on("darwin", monkeypatch)
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    durable.write_durably(file := tmp_path / "game.json", b"new")
    assert flushed == [(file.stat().st_ino, 51), (tmp_path.stat().st_ino, 51)]

    fcntl.fcntl, synced = failing(errno.ENOTSUP), []  # as on a share
    monkeypatch.setattr(os, "fsync", synced.append)
    durable.write_durably(file, b"newer")
    assert (len(synced), file.read_bytes()) == (2, b"newer")


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    (file := tmp_path / "game.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(OSError, match="space"):
        durable.write_durably(file, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_windows_replaces_a_file_once_its_reader_lets_go(tmp_path, monkeypatch):
    attempts = iter([failing(errno.EACCES), failing(errno.EACCES), Path.replace])
    on("win32", monkeypatch)
    monkeypatch.setattr(Path, "replace", lambda draft, path: next(attempts)(draft, path))
    durable.write_durably(file := tmp_path / "game.json", b"new")
    assert file.read_bytes() == b"new"


class OnAShare(type(Path())):
    """POSIX takes a leading `//` for `/`, so the first folder stands for the server."""

    def resolve(self, strict=False):
        return OnAShare("//" + str(self).lstrip("/"))

    def as_uri(self):
        return PureWindowsPath(str(self)).as_uri()


@pytest.mark.parametrize("kind", [Store, RunStore])
def test_a_store_opens_on_a_share_and_commits_past_the_drives_cache(tmp_path, kind):
    path = OnAShare(tmp_path, "50% of #1?.db")
    with kind.writing(path) as store:
        asked = ("fullfsync", "synchronous", "journal_mode")
        assert [store._db.execute(f"PRAGMA {name}").fetchone()[0] for name in asked] == [1, 2, "wal"]
    with kind.reading(path) as store:
        assert not (store.auctions() if kind is Store else store.counts())
    assert path.is_file()


def test_the_store_calls_no_function_newer_than_sqlites_json(tmp_path):
    called = set()

    def note(action, _, name, *rest):
        if action == sqlite3.SQLITE_FUNCTION:
            called.add(name)
        return sqlite3.SQLITE_OK

    with Store.writing(tmp_path / "store.db") as store:
        store._db.set_authorizer(note)
        store.append([("a", 1.0, RoundOpened(round=1, announcements={}))])
        list(store.counted_bids("a", 1))
        store.past_rounds("a", "alpha", 1, 1)
        store.try_writing()
    assert called == {"instr", "json_extract", "max", "zeroblob"}
