"""Reading a user's YAML file or dict, changing it from the command line, and blaming the right line of it."""

import datetime
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from os import PathLike
from pathlib import Path, PurePath
from typing import Any

from gridgavel.formats.frames import StudyOrigin, saved_table
from gridgavel.formats.yaml_text import TOO_DEEP, line_of, parse_yaml, to_yaml
from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.limits import MAX_NESTING
from gridgavel_shared.settings import Origin, unknown
from gridgavel_shared.text import read_text

Overrides = Sequence[str] | Mapping[str, object]
"""`path=value` texts, as `--set` takes them, or a mapping of paths to values."""
Source = str | Path | Mapping[str, Any]
"""A document's file, or its content."""
_PLAIN = (type(None), bool, int, float, str, list, dict)
DICT = Path("the dict")
"""Stands for the file of a document that has none. Its paths are relative to the working directory."""


@dataclass(frozen=True)
class Document:
    """The content of a YAML file, with its overrides applied."""

    path: Path
    data: dict[str, Any]
    origin: Origin
    text: str
    overridden: tuple[Place, ...] = ()
    changed_by: str = "--set"
    """What an error calls the overrides."""
    digest: str | None = None
    """The SHA-256 of a dict, before its overrides. None for a file."""

    @property
    def source(self) -> Path:
        """What a stored run knows the document by: its file, or a name made from a dict's content."""
        return (Path(f"dict-{self.digest[:12]}") if self.digest else self.path).resolve()

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add this file's name, and the line at fault, to an input error."""
        try:
            yield
        except InputError as error:
            if any(error.place[: len(place)] == place for place in self.overridden):
                raise InputError(f"{self.path}, as changed by {self.changed_by}: {error}") from None
            line = line_of(self.text, error.place)
            where = f"{self.path}{f', line {line}' if line else ''}"
            applied = f", with {self.changed_by} applied" if self.overridden else ""
            raise InputError(f"{where}{applied}: {error}") from None

    def changed(self, overrides: Mapping[str, object], by: str) -> "Document":
        """A copy with further overrides. The text is not parsed again."""
        data = _copied(self.data)
        places = apply_overrides(data, overrides, f"{self.path}, as changed by {by}:")
        return replace(self, data=data, overridden=self.overridden + places, changed_by=by)


def path_of(given: object, takes: str) -> Path:
    """An argument as a path. `takes` says what else it may be, for the error."""
    if not isinstance(given, str | PathLike):
        raise InputError(f"{takes}, not {type(given).__name__}")
    return Path(given)


def load_document(source: Source, overrides: Overrides = ()) -> Document:
    if isinstance(source, Mapping):
        return _of_mapping(source, overrides)
    path = path_of(source, "expected a dict or the path of a YAML file")
    text = read_text(path)
    data = parse_yaml(text, str(path))
    if not isinstance(data, dict):
        found = "empty" if data is None else "not a mapping of keys to values"
        raise InputError(f"{path}: the file is {found}")
    overridden = apply_overrides(data, overrides)
    return Document(path, data, StudyOrigin(path.parent.resolve()), text, overridden)


def _of_mapping(given: Mapping[str, Any], overrides: Overrides) -> Document:
    try:
        data = _copied(given)
    except InputError as error:
        raise InputError(f"{DICT}: {error}") from None
    digest = hashlib.sha256(ascii(data).encode()).hexdigest()
    return Document(DICT, data, StudyOrigin(Path.cwd()), "", apply_overrides(data, overrides), digest=digest)


def dump_document(data: Mapping[str, Any]) -> str:
    return to_yaml(data)


def apply_overrides(data: dict[str, Any], overrides: Overrides, source: str = "--set") -> tuple[Place, ...]:
    """Set values in place, and return their places. In a list, a step is an `id`, a position or `*`."""
    pairs = (
        overrides.items()
        if isinstance(overrides, Mapping)
        else map(split_override, override_texts(overrides))
    )
    places: list[Place] = []
    for path, value in pairs:
        try:
            places += _set(data, str(path).split("."), value)
        except InputError as error:
            raise InputError(f"{source} {path}: {error}") from None
    return tuple(places)


def override_texts(texts: object, name: str = "overrides") -> list[str]:
    """An argument that is not a mapping, as `path=value` texts."""
    if not isinstance(texts, Iterable):
        raise InputError(f"{name} should be a dict of paths and values, not {type(texts).__name__}")
    return [texts] if isinstance(texts, str) else list(map(str, texts))


def split_override(override: str, option: str = "--set") -> tuple[str, object]:
    path, equals, value = override.partition("=")
    if not (equals and path.strip() and value.strip()):
        raise InputError(f"{option} takes path=value, such as market.stop=each_product, not {override!r}")
    return path.strip(), parse_yaml(value, f"{option} {path}", key=path.strip().rpartition(".")[2])


def _set(node: Any, steps: Sequence[str], value: object, depth: int = 1) -> list[Place]:
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    step, rest = steps[0], steps[1:]
    if not isinstance(node, dict | list):
        raise InputError(f"{node!r} is a single value, so it has no {step!r}; set it whole")
    if isinstance(node, list) and not rest and _is_new(node, step, value):
        node.append(_copied(value, depth))
        return [(len(node) - 1,)]
    places: list[Place] = []
    keys: Sequence[Any] = _positions(node, step) if isinstance(node, list) else [step]
    for key in keys:
        if not rest:
            node[key] = _copied(value, depth, key)
            places.append((key,))
        elif isinstance(node, dict) and node.get(key) is None:
            node[key] = {}
            _set(node[key], rest, value, depth + 1)
            places.append((key,))
        else:
            places += [(key, *place) for place in _set(node[key], rest, value, depth + 1)]
    return places


def _ids(items: list[Any]) -> dict[str, int]:
    return {str(item["id"]): at for at, item in enumerate(items) if isinstance(item, dict) and "id" in item}


def _is_new(items: list[Any], step: str, value: object) -> bool:
    """The id must be said twice, so that a misspelt one adds nothing."""
    is_named = isinstance(value, Mapping) and "id" in value and str(value["id"]) == step
    return is_named and step != "*" and step not in _ids(items)


def _positions(items: list[Any], step: str) -> Sequence[int]:
    ids = _ids(items)
    if step == "*":
        return range(len(items))
    if step in ids:
        return [ids[step]]
    if step.isdecimal() and len(step) < 10 and int(step) < len(items):
        return [int(step)]
    raise InputError(unknown("item", step, ids or map(str, range(len(items)))))


def _copied(node: object, depth: int = 0, key: object = None) -> Any:
    """With no part shared, and in the types of a file, so that a run can store its study."""
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if type(node) not in _PLAIN and (file := saved_table(node, key)):
        return file
    if hasattr(node, "tolist") and not isinstance(node, type):  # NumPy's and pandas' arrays and numbers
        node = node.tolist()
    if node is None or type(node) in (bool, int, float, str):
        return node
    if isinstance(node, Mapping):
        # PyYAML reads the key `on` as True.
        return {"on" if at is True else str(at): _part(str(at), value, depth) for at, value in node.items()}
    if isinstance(node, list | tuple | range):
        return [_part(position, item, depth) for position, item in enumerate(node)]
    if isinstance(node, str | PurePath | datetime.date):
        return str(node)
    if isinstance(node, Real | Decimal):
        return int(node) if isinstance(node, int) else float(node)
    raise InputError(f"a {type(node).__name__} is not a number, a text, a list or a mapping")


def _part(step: str | int, value: object, depth: int) -> Any:
    try:
        return _copied(value, depth + 1, step)
    except InputError as error:
        raise InputError(error.cause, () if error.cause == TOO_DEEP else (step, *error.place)) from None
