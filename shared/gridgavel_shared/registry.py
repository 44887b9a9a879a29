"""Things chosen by name: the built-in ones, and those that other packages add through entry points."""

import inspect
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from pkgutil import resolve_name
from typing import Generic, TypeVar, cast

from gridgavel_shared.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Registry(Generic[T]):
    """A map from names to `module:attribute`, each imported only when it is asked for."""

    group: str
    built_in: Mapping[str, str]
    base: type | None = None
    """What a plug-in must be a complete subclass of."""

    def names(self) -> list[str]:
        return sorted({*self.built_in, *self._added().names})

    def get(self, name: str) -> T | None:
        if name in self.built_in:
            return cast(T, resolve_name(self.built_in[name]))
        points = self._added().select(name=name)
        if len(points) > 1:
            packages = " and ".join(sorted(map(_package, points)))
            raise InputError(f"the plug-ins {packages} both add {name!r} to {self.group}; uninstall one")
        return next(map(self._load, points), None)

    def working(self) -> dict[str, T]:
        """All but the broken plug-ins, whose faults show when they are asked for by name."""
        found = {}
        for name in self.names():
            with suppress(InputError):
                found[name] = cast(T, self.get(name))
        return found

    def _load(self, point: EntryPoint) -> T:
        entry = f"the plug-in {_package(point)} adds {point.name!r} as {point.value}"
        try:
            found = point.load()
        except Exception as error:
            raise InputError(f"{entry}, which cannot be loaded: {type(error).__name__}: {error}") from None
        if self.base:
            if not (isinstance(found, type) and issubclass(found, self.base)):
                raise InputError(f"{entry}, which is not a subclass of {self.base.__name__}")
            unset = [name for name in inspect.get_annotations(self.base) if not hasattr(found, name)]
            if missing := sorted([*unset, *getattr(found, "__abstractmethods__", ())]):
                raise InputError(f"{entry}, which lacks {', '.join(missing)}")
        return cast(T, found)

    def _added(self) -> EntryPoints:
        return _installed(self.group, tuple(sys.path))


def _package(point: EntryPoint) -> str:
    return point.dist.name if point.dist else point.module


@lru_cache(maxsize=64)
def _installed(group: str, path: tuple[str, ...]) -> EntryPoints:
    """The installed entry points. Finding them takes longer than a small auction."""
    return entry_points(group=group)
