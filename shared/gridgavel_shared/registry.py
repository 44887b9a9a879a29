"""Things chosen by name: the built-in ones, and those that other packages add through entry points."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import EntryPoints, entry_points
from pkgutil import resolve_name
from typing import Generic, TypeVar, cast

T = TypeVar("T")


@dataclass(frozen=True)
class Registry(Generic[T]):
    """Maps names to `module:attribute`, and imports each only when it is asked for."""

    group: str
    built_in: Mapping[str, str]

    def names(self) -> list[str]:
        return sorted({*self.built_in, *self._added().names})

    def get(self, name: str) -> T | None:
        if name in self.built_in:
            return cast(T, resolve_name(self.built_in[name]))
        return next((cast(T, point.load()) for point in self._added().select(name=name)), None)

    def _added(self) -> EntryPoints:
        return _installed(self.group, tuple(sys.path))


@lru_cache(maxsize=64)
def _installed(group: str, path: tuple[str, ...]) -> EntryPoints:
    """Looking reads a file of every installed package, which takes longer than a small auction."""
    return entry_points(group=group)
