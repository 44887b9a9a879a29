"""Opening an SQLite file, in the same way for the stores of auctions and of sweeps."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path


def connect(path: Path, mode: str) -> "closing[sqlite3.Connection]":
    """Open a database. `mode` is SQLite's: `ro`, or `rwc` to write and create."""
    uri = path.resolve().as_uri()
    if not uri.startswith("file:///"):  # a Windows share, whose server SQLite takes only as part of the path
        uri = uri.replace("file://", "file:////", 1)
    db = sqlite3.connect(f"{uri}?mode={mode}", uri=True, check_same_thread=False)
    db.execute("PRAGMA fullfsync = ON")  # on macOS, a plain fsync leaves the data in the drive's cache
    return closing(db)


def start_log(db: sqlite3.Connection) -> None:
    """Write ahead, so that readers do not block, and have each commit on disk when it returns."""
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = FULL")


def leave_one_file(db: sqlite3.Connection) -> None:
    """Fold the write-ahead log in, so that a stopped store can be copied alone and read where it is."""
    with suppress(sqlite3.Error):  # a reader has it open, and the log stays
        db.execute("PRAGMA busy_timeout = 0")
        db.execute("PRAGMA journal_mode = DELETE")
