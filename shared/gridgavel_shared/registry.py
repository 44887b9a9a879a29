"""Things chosen by name: the built-in ones, and those that other packages add through entry points."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Generic, TypeVar, cast

T = TypeVar("T")


@dataclass(frozen=True)
class Registry(Generic[T]):
    """Maps names to `module:attribute`, and imports each only when it is asked for."""

    group: str
    built_in: Mapping[str, str]

    def names(self) -> list[str]:
        return sorted({*self.built_in, *entry_points(group=self.group).names})

    def get(self, name: str) -> T | None:
        if name in self.built_in:
            return cast(T, resolve_name(self.built_in[name]))
        return next((cast(T, point.load()) for point in entry_points(group=self.group, name=name)), None)
