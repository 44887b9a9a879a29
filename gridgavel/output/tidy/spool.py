"""Rows that wait in a temporary file, so that a table of any length takes little memory."""

import io
import pickle
import tempfile
import threading
import weakref
import zlib
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

from gridgavel.output.tidy.table import Row
from gridgavel_shared.errors import GridgavelError

_BATCH_ROWS = 500
_BYTES_IN_MEMORY = 64 * 1024
"""A smaller spool opens no file."""


class Spool:
    """The rows of any number of tables, as compressed batches in one file that has no name."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115  (it lives as long as its rows)
        weakref.finalize(self, _discard, self._file)
        self._lock = threading.Lock()
        self._batches: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))
        """By table: each batch's start and size in turn."""
        self._counts = Counter[str]()

    def add(self, table: str, rows: Iterable[Row]) -> None:
        rows = iter(rows)
        while batch := list(islice(rows, _BATCH_ROWS)):
            packed = zlib.compress(pickle.dumps(batch), 1)
            try:
                self._batches[table].extend((self._file.seek(0, io.SEEK_END), self._file.write(packed)))
                self._file.flush()
            except OSError as error:
                raise GridgavelError(
                    f"cannot write a temporary file: {error.strerror}; make room, or set TMPDIR"
                ) from None
            self._counts[table] += len(batch)

    def rows(self, table: str) -> Sequence[Row]:
        return _SpooledRows(self, table, self._counts[table])

    def read(self, table: str) -> Iterator[Row]:
        batches = self._batches[table]
        for start, size in zip(batches[::2], batches[1::2], strict=True):
            with self._lock:
                self._file.seek(start)
                packed = self._file.read(size)
            yield from pickle.loads(zlib.decompress(packed))


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # closing writes what a full disk had refused
        file.close()


@dataclass(frozen=True)
class _SpooledRows(Sequence[Row]):
    """One table's rows, for iterating. An index reads them all, and a pickle holds them as a list."""

    spool: Spool
    table: str
    length: int

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Row]:
        return self.spool.read(self.table)

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def __reduce__(self) -> tuple[type, tuple[list[Row]]]:
        return list, (list(self),)
