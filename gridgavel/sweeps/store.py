"""Every finished run and benchmark of a sweep, in SQLite: on disk as each ends, and read back in order."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from pydantic import ValidationError

from gridgavel.sweeps.tasks import Task, TaskResult
from gridgavel_shared import databases
from gridgavel_shared.errors import GridgavelError, InputError

_SCHEMA = """
CREATE TABLE IF NOT EXISTS runs (
    combination INTEGER, seed INTEGER, status TEXT, needs TEXT, reply TEXT, PRIMARY KEY (combination, seed));
CREATE TABLE IF NOT EXISTS benchmarks (key TEXT PRIMARY KEY, status TEXT, reply TEXT);
"""
_JOINED = "SELECT runs.reply, benchmarks.reply FROM runs LEFT JOIN benchmarks ON needs = key"

Finished = tuple[TaskResult, TaskResult | None]
"""A run, and its benchmark if that has been tried."""


class RunStore:
    """The database of a sweep's finished runs and benchmarks."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    @classmethod
    @contextmanager
    def writing(cls, path: Path) -> Iterator[Self]:
        try:
            with databases.connect(path, "rwc") as connection:
                connection.isolation_level = None
                databases.start_log(connection)
                connection.executescript(_SCHEMA)
                try:
                    yield cls(connection)
                finally:
                    databases.leave_one_file(connection)
        except sqlite3.OperationalError as error:
            raise GridgavelError(f"cannot write to {path}: {error}") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path} is damaged: {error}") from None

    @classmethod
    @contextmanager
    def reading(cls, path: Path) -> Iterator[Self]:
        try:
            with databases.connect(path, "ro") as connection:
                yield cls(connection)
        except sqlite3.DatabaseError as error:
            raise InputError(f"cannot read the runs in {path}: {error}") from None
        except ValidationError:
            raise InputError(f"{path} is damaged: it holds a run that cannot be read") from None

    def keep(self, reply: TaskResult) -> None:
        task, text = reply.task, reply.model_dump_json()
        if task.benchmark:
            self._db.execute("INSERT INTO benchmarks VALUES (?, ?, ?)", (task.benchmark, reply.status, text))
        else:
            row = task.combination, task.seed, reply.status, reply.needs, text
            self._db.execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?)", row)

    def delete_unless_ok(self) -> None:
        for table in ("runs", "benchmarks"):
            self._db.execute(f"DELETE FROM {table} WHERE status != 'ok'")

    def has_run(self, combination: int, seed: int) -> bool:
        query = "SELECT 1 FROM runs WHERE combination = ? AND seed = ?"
        return bool(self._db.execute(query, (combination, seed)).fetchall())

    def has_benchmark(self, key: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM benchmarks WHERE key = ?", (key,)).fetchall())

    def missing_benchmarks(self) -> list[Task]:
        query = """SELECT combination, seed, needs FROM runs
                   WHERE needs IS NOT NULL AND needs NOT IN (SELECT key FROM benchmarks) GROUP BY needs"""
        return [Task(combination=c, seed=seed, benchmark=key) for c, seed, key in self._db.execute(query)]

    def counts(self) -> dict[str, int]:
        """Of runs, by status."""
        return dict(self._db.execute("SELECT status, COUNT(*) FROM runs GROUP BY status").fetchall())

    def runs(self, combination: int | None = None) -> Iterator[Finished]:
        """By combination, and then by seed."""
        if combination is None:
            return self._read(f"{_JOINED} ORDER BY combination, seed")
        return self._read(f"{_JOINED} WHERE combination = ? ORDER BY seed", combination)

    def run(self, combination: int, seed: int) -> Finished | None:
        return next(self._read(f"{_JOINED} WHERE combination = ? AND seed = ?", combination, seed), None)

    def _read(self, query: str, *values: int) -> Iterator[Finished]:
        for run, benchmark in self._db.execute(query, values):
            yield TaskResult.model_validate_json(run), benchmark and TaskResult.model_validate_json(benchmark)
