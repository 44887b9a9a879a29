"""What a sweep varies: the `sweep` block of a study, and the combinations that it stands for."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, JsonValue, field_validator, model_validator

from gridgavel.formats.documents import Document
from gridgavel.output.tidy import Cell
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject, Message
from gridgavel_shared.settings import Lots, Mistake, Name, Settings, parse, unknown

MAX_RUNS = 10_000_000
_MAX_SEEDS = 1_000_000
_FIXED = ("version", "title", "seed", "data_folder", "experiment", "sweep")

Levels = Annotated[dict[Name, JsonObject | None], Field(min_length=1)]
"""By name: the paths that each sets, and their values."""


class SweepBlock(Settings):
    """What `gridgavel sweep` varies."""

    seeds: Annotated[Lots, Field(ge=1, le=_MAX_SEEDS)] | Annotated[tuple[Lots, ...], Field(min_length=1)] = 1
    """The seeds for each combination: how many, counting up from the study's own, or a list of them."""
    vary: dict[Name, Annotated[list[JsonValue], Field(min_length=1)] | Levels] = Field(default_factory=dict)
    """The factors of the grid. Each is a path with its values, or any name with levels that set paths."""
    players: dict[Name, Levels] = Field(default_factory=dict)
    """The seats of a payoff table. Each has its strategies by name, as paths and their values."""
    payoff: Literal["profit", "value"] = "profit"
    """What a player is paid in that table: its profit, or that profit adjusted for risk."""

    @field_validator("vary", mode="before")
    @classmethod
    def _gives_several(cls, vary: object) -> object:
        for name, given in vary.items() if isinstance(vary, dict) else ():
            is_levels = isinstance(given, dict) and all(isinstance(v, dict | None) for v in given.values())
            if not (given and (is_levels or isinstance(given, list))):
                cause = "should be a list of values, such as [0.5, 1], or levels, such as {low: {PATH: 0.5}}"
                raise Mistake(f"{cause}, not {spelt(given)}", name)
        return {} if vary is None else vary

    @model_validator(mode="after")
    def _repeats_nothing(self) -> Self:
        if isinstance(self.seeds, tuple) and len(set(self.seeds)) < len(self.seeds):
            raise Mistake("names a seed twice, which would count its runs twice", "seeds")
        for name, values in self.vary.items():
            if name in self.players:
                raise Mistake("is also a player; give it another name", "vary", name)
            seen = set()
            for position, text in enumerate(map(spelt, values) if isinstance(values, list) else ()):
                if text in seen:
                    raise Mistake(f"has the value {text} twice", "vary", name, position)
                seen.add(text)
        return self


class Factor(Message):
    """One axis of the grid."""

    name: str
    labels: tuple[bool | int | float | str, ...]
    changes: tuple[JsonObject, ...]
    """For each label: paths and their values."""
    is_player: bool = False


class SweepGrid(Message):
    """A sweep's factors and seeds. A combination takes one level of each factor."""

    factors: tuple[Factor, ...]
    """The last turns fastest."""
    seeds: tuple[int, ...]
    payoff: Literal["profit", "value"]

    @property
    def size(self) -> int:
        """In combinations, which count from 1."""
        return math.prod(len(factor.labels) for factor in self.factors)

    @property
    def runs(self) -> int:
        return self.size * len(self.seeds)

    @property
    def players(self) -> tuple[Factor, ...]:
        return tuple(factor for factor in self.factors if factor.is_player)

    @property
    def cells(self) -> int:
        """In one payoff table. The players come last, so its combinations follow each other."""
        return math.prod(len(player.labels) for player in self.players)

    def _levels(self, combination: int) -> list[tuple[Factor, int]]:
        levels, rest = [], combination - 1
        for factor in reversed(self.factors):
            rest, level = divmod(rest, len(factor.labels))
            levels.append((factor, level))
        return levels[::-1]

    def settings(self, combination: int) -> dict[str, Cell]:
        return {factor.name: factor.labels[level] for factor, level in self._levels(combination)}

    def changes(self, combination: int) -> JsonObject:
        """In the order in which they apply."""
        changes: JsonObject = {}
        for factor, level in self._levels(combination):
            later = factor.changes[level]
            changes = {path: value for path, value in changes.items() if path not in later} | later
        return changes


def spelt(value: object) -> str:
    """A value as it could be written in a study."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def label_of(settings: Mapping[str, Cell]) -> str:
    return ", ".join(f"{name}={spelt(label)}" for name, label in settings.items()) or "the study as written"


class _Seeded(Settings):
    seed: Lots


def grid_of(document: Document) -> SweepGrid:
    with document.blame():
        first = parse(_Seeded, {"seed": document.data.get("seed", 0)}).seed
        with within("sweep"):
            given = document.data.get("sweep") or {}
            if not isinstance(given, dict):
                raise InputError("should be a mapping, with `vary`, `seeds` or `players`")
            block = parse(SweepBlock, given)
            factors = [_varied(name, values) for name, values in block.vary.items()]
            factors += (_player(name, levels, document) for name, levels in block.players.items())
            _refuse_ineffective(factors)
            seeds = (
                sorted(block.seeds) if isinstance(block.seeds, tuple) else range(first, first + block.seeds)
            )
            grid = SweepGrid(factors=tuple(factors), seeds=tuple(seeds), payoff=block.payoff)
            if grid.runs > MAX_RUNS:
                raise InputError(f"asks for {grid.runs:,} runs; the limit is {MAX_RUNS:,}")
    return grid


def _varied(name: str, given: Sequence[JsonValue] | Mapping[str, JsonObject | None]) -> Factor:
    if isinstance(given, Mapping):
        return Factor(name=name, labels=tuple(given), changes=tuple(each or {} for each in given.values()))
    labels = tuple(value if isinstance(value, int | float) else spelt(value) for value in given)
    if any(isinstance(label, float) and not math.isfinite(label) for label in labels):
        raise InputError("may hold only finite numbers", ("vary", name))
    return Factor(name=name, labels=labels, changes=tuple({name: value} for value in given))


def _player(name: str, strategies: Mapping[str, JsonObject | None], document: Document) -> Factor:
    listed = document.data.get("seats")
    seats = (
        [str(s.get("id")) if isinstance(s, dict) else "" for s in listed] if isinstance(listed, list) else []
    )
    if name not in seats:
        raise InputError(unknown("seat", name, seats), ("players", name))
    own = f"seats.{seats.index(name) if '.' in name else name}"
    changes = tuple(
        {
            path if _root(path) in ("market", "seats") else f"{own}.{path}": to
            for path, to in (each or {}).items()
        }
        for each in strategies.values()
    )
    return Factor(name=name, labels=tuple(strategies), changes=changes, is_player=True)


def _refuse_ineffective(factors: Sequence[Factor]) -> None:
    """Refuse a path that cannot change a run, as its rows would differ in their labels alone."""
    for position, factor in enumerate(factors):
        with within("players" if factor.is_player else "vary", factor.name):
            for path in dict.fromkeys(path for change in factor.changes for path in change):
                if _root(path) in _FIXED:
                    hint = "give `seeds`" if path == "seed" else "a path starts with `market` or `seats`"
                    raise InputError(f"{path} cannot be varied; {hint}")
                for later in factors[position + 1 :]:
                    if all(_replaces(change, path) for change in later.changes):
                        raise InputError(f"{path} is set again by {later.name}, so it would have no effect")


def _root(path: str) -> str:
    return path.partition(".")[0]


def _replaces(paths: Iterable[str], path: str) -> bool:
    return any(f"{path}.".startswith(f"{each}.") for each in paths)
