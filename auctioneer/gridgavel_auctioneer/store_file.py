"""The SQLite file of a store: its tables and version, and how it is opened, locked and copied."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from gridgavel_shared import databases
from gridgavel_shared.errors import GridgavelError, InputError, other_version

STORE_VERSION = 2
"""Version 1 has the same tables, with no packed rows."""
_APPLICATION_ID = int.from_bytes(b"Gavl")
_LOCK_SECONDS = 3
"""Long enough for an auctioneer that is stopping to let go."""

_SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    auction TEXT NOT NULL,
    seq INTEGER NOT NULL,
    at REAL NOT NULL,
    type TEXT NOT NULL,
    data TEXT NOT NULL, -- JSON, or a blob that packing.py has packed
    PRIMARY KEY (auction, seq)
);
-- An index of the log, kept in step with it, so that listing reads no events.
CREATE TABLE auctions (
    id TEXT PRIMARY KEY,
    title TEXT NOT NULL,
    market TEXT NOT NULL,
    status TEXT NOT NULL,
    round INTEGER NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {STORE_VERSION};
COMMIT;
"""


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """Open or create a store, as its only writer."""
    _look_without_touching(path)
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(f"{path.resolve()}.lock", timeout=_LOCK_SECONDS))
        except Timeout:
            raise GridgavelError(f"another auctioneer is using the store {path}") from None
        except OSError as error:
            raise InputError(f"cannot write the store {path}: {error.strerror}") from None
        db = stack.enter_context(_connect(path, "rwc"))
        try:
            # Before there is a write-ahead log, so that the file itself has the version.
            if _is_new(db, path):
                db.executescript(_SCHEMA)
            databases.start_log(db)
        except sqlite3.Error as error:
            raise InputError(f"cannot write the store {path}: {error}") from None
        stack.callback(databases.leave_one_file, db)
        yield db


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    _look_without_touching(path)
    with _connect(path, "ro") as db:
        try:
            if _is_new(db, path):
                raise InputError(f"{path} is an empty store")
        except sqlite3.Error as error:
            raise InputError(f"cannot read the store {path}: {error}") from None
        yield db


def raise_version(db: sqlite3.Connection) -> None:
    """Mark an older store in the transaction that adds to it, so that its own release now refuses it."""
    if db.execute("PRAGMA user_version").fetchone()[0] < STORE_VERSION:
        db.execute(f"PRAGMA user_version = {STORE_VERSION}")


def copy(db: sqlite3.Connection, name: str, path: Path) -> None:
    try:
        with _connect(path, "rwc") as copied:
            db.backup(copied)
            copied.execute("PRAGMA journal_mode = DELETE")
            (verdict,) = copied.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        raise GridgavelError(f"cannot copy {name}: {error}") from None
    if verdict != "ok":
        raise GridgavelError(f"{name} is damaged: {verdict}")


def _connect(path: Path, mode: str) -> "closing[sqlite3.Connection]":
    try:
        return databases.connect(path, mode)
    except sqlite3.Error as error:
        raise InputError(f"cannot open the store {path}: {error}") from None


def _look_without_touching(path: Path) -> None:
    """Refuse a newer store, or another program's file, before a lock or a journal is made beside it.

    Even a read-only connection may leave two files there. An immutable one reads the main file alone, and may
    find it half written, which is for the real connection to judge.
    """
    if path.is_file():
        with suppress(sqlite3.Error), _connect(path, "ro&immutable=1") as db:
            _is_new(db, path)


def _is_new(db: sqlite3.Connection, path: Path) -> bool:
    """Whether the file is empty. If it is not a store of a known version either, it is refused."""
    try:
        (application,), (version,) = (
            db.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
        )
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            raise InputError(f"{path} is not a Gridgavel store: {error}") from None
        raise
    if application != _APPLICATION_ID:
        if application or db.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise InputError(f"{path} is a database of some other program, not a Gridgavel store")
        return True
    if not 1 <= version <= STORE_VERSION:
        raise InputError(f"{path} is a store of version {other_version(version, STORE_VERSION)}")
    return False
