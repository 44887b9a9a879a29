"""An immutable sequence that is cheap to extend."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Generic, TypeVar

T = TypeVar("T")

_CHUNK = 256


@dataclass(frozen=True)
class History(Generic[T]):
    """An item for each round so far. It shares its items in chunks with the history that it came from."""

    _chunks: tuple[tuple[T, ...], ...] = ()
    _latest: tuple[T, ...] = ()

    def plus(self, item: T) -> "History[T]":
        if len(self._latest) < _CHUNK:
            return History(self._chunks, (*self._latest, item))
        return History((*self._chunks, self._latest), (item,))

    def __iter__(self) -> Iterator[T]:
        return chain(*self._chunks, self._latest)
