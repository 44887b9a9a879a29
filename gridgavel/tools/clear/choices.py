"""What `clear` is asked to do, and who is told of its progress."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from gridgavel.formats.documents import Overrides
from gridgavel.formats.importers.system import System
from gridgavel_shared.errors import InputError
from gridgavel_shared.solver import Progress


class ExchangeChoices(NamedTuple):
    """Each field is named after its flag, and is None if that is not given."""

    borders: object
    neighbour: object
    add: object
    replace: object
    remove: object
    scale: object


@dataclass(frozen=True)
class Choices:
    """Each field but the last is named after its flag."""

    pricing: str | None
    overrides: Overrides
    gap: float | None
    time_limit: float | None
    seed: int | None
    matched: bool
    sheet: str | None
    decimal: str | None
    exchange: ExchangeChoices


class Watcher:
    """Is told what is about to be cleared, and how far the search has come. This one shows nothing."""

    def begin(self, system: System) -> None:
        """A power system."""

    def begin_day(self, summary: str) -> None:
        """A day of the exchange."""

    def see(self, progress: Progress) -> None:
        """On the exchange, the cost is the welfare with its sign turned."""


def refuse(why: str, **options: object) -> None:
    """Raise at the first of the options that is given."""
    for flag, value in options.items():
        if value is not None:
            raise InputError(f"--{flag} {why}")


def each_of(given: object) -> list[object]:
    """The values of an option that may be repeated."""
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def pairs_of(given: object, flag: str, example: str) -> list[tuple[str, object]]:
    """The same for `NAME=VALUE`, which may also be a dict."""
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs: dict[str, object] = {}
    for text in each_of(given):
        name, _, value = text.partition("=") if isinstance(text, str) else ("", "", "")
        if not (name and value):
            shown = repr(text) if isinstance(text, str) else f"a {type(text).__name__} alone"
            raise InputError(f"{flag} takes a name and a value, such as {example}, not {shown}")
        if name in pairs:
            raise InputError(f"{flag} names {name!r} twice; keep one")
        pairs[name] = value
    return list(pairs.items())
