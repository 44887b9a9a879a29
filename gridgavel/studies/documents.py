"""Reading a user's YAML file, changing it from the command line, and blaming the right line of it."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, SequenceNode
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.settings import Origin, unknown
from gridgavel_shared.text import read_text

MAX_VALUES = 2_000_000
"""With anchors expanded: a few lines of nested aliases can stand for billions."""

Overrides = Sequence[str] | Mapping[str, object]
"""`path=value` texts, as `--set` takes them, or a mapping of paths to values."""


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

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add this file's name, and the line at fault, to an input error."""
        try:
            yield
        except InputError as error:
            if any(error.place[: len(place)] == place for place in self.overridden):
                raise InputError(f"{self.path}, as changed by {self.changed_by}: {error}") from None
            line = _line_of(_yaml().compose(self.text), error.place)
            where = f"{self.path}{f', line {line}' if line else ''}"
            applied = f", with {self.changed_by} applied" if self.overridden else ""
            raise InputError(f"{where}{applied}: {error}") from None

    def changed(self, overrides: Mapping[str, object], by: str) -> "Document":
        """A copy with further overrides. The text is not parsed again."""
        data = _plain(self.data)
        places = apply_overrides(data, overrides, f"{self.path}, as changed by {by}:")
        return Document(self.path, data, self.origin, self.text, self.overridden + places, by)


def load_document(path: Path, overrides: Overrides = ()) -> Document:
    text = read_text(path)
    data = _parse(text, str(path))
    if not isinstance(data, dict):
        found = "empty" if data is None else "not a mapping of keys to values"
        raise InputError(f"{path}: the file is {found}")
    overridden = apply_overrides(data, overrides)
    return Document(path, data, Origin(path.parent.resolve()), text, overridden)


def dump_document(data: Mapping[str, Any]) -> str:
    yaml, stream = _yaml(), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 110
    yaml.dump(data, stream)
    return stream.getvalue()


def apply_overrides(data: dict[str, Any], overrides: Overrides, source: str = "--set") -> tuple[Place, ...]:
    """Set values in place, and return their places. In a list, a step is an `id`, a position or `*`."""
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(split_override, overrides)
    places: list[Place] = []
    for path, value in pairs:
        try:
            places += _set(data, path.split("."), value)
        except InputError as error:
            raise InputError(f"{source} {path}: {error}") from None
    return tuple(places)


def split_override(override: str, option: str = "--set") -> tuple[str, object]:
    path, equals, value = override.partition("=")
    if not (equals and path.strip() and value.strip()):
        raise InputError(f"--set takes path=value, such as market.stop=each_product, not {override!r}")
    return path.strip(), _parse(value, f"{option} {path}")


def _set(node: Any, steps: Sequence[str], value: object) -> list[Place]:
    step, rest = steps[0], steps[1:]
    if not isinstance(node, dict | list):
        raise InputError(f"{node!r} is a single value, so it has no {step!r}; set it whole")
    places: list[Place] = []
    keys: Sequence[Any] = _positions(node, step) if isinstance(node, list) else [step]
    for key in keys:
        if not rest:
            node[key] = _plain(value)
            places.append((key,))
        elif isinstance(node, dict) and node.get(key) is None:
            node[key] = {}
            _set(node[key], rest, value)
            places.append((key,))
        else:
            places += [(key, *place) for place in _set(node[key], rest, value)]
    return places


def _positions(items: list[Any], step: str) -> Sequence[int]:
    ids = {str(item["id"]): at for at, item in enumerate(items) if isinstance(item, dict) and "id" in item}
    if step == "*":
        return range(len(items))
    if step in ids:
        return [ids[step]]
    if step.isdecimal() and int(step) < len(items):
        return [int(step)]
    raise InputError(unknown("item", step, ids or map(str, range(len(items)))))


class _Constructor(SafeConstructor):
    """Keys, ids and dates stay as they were typed: `007`, `1.10` and `2005` are names, not numbers."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        for key, value in node.value if isinstance(node, MappingNode) else ():
            for part in (key, value) if key.value == "id" else (key,):
                if part.id == "scalar" and part.value and not str(part.tag).endswith(":merge"):
                    part.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _yaml() -> YAML:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    return yaml


def _parse(text: str, source: str) -> Any:
    try:
        return _plain(_yaml().load(text))
    except MarkedYAMLError as error:
        cause = str(error.problem)
        if isinstance(error, DuplicateKeyError):
            cause = cause.partition(" with value")[0].removeprefix("found ")
        elif "'\\t'" in cause:
            cause = "a tab cannot indent YAML; use spaces"
        elif error.context and "flow" in error.context and error.context_mark:
            opened = error.context_mark.line + 1
            cause = f"{cause}; is the bracket that opens on line {opened} closed?"
        elif "\xa0" in text and "not allowed" in cause:
            cause = f"{cause}; the file has non-breaking spaces, which YAML does not take for spaces"
        elif error.context:
            cause = f"{error.context}, {cause}"
        raise InputError(f"{source}, line {error.problem_mark.line + 1}: {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: nested too deeply, or an anchor holds itself") from None
    except (YAMLError, InputError, ValueError, TypeError, LookupError, AssertionError) as error:
        raise InputError(f"{source}: not readable as YAML: {str(error).splitlines()[0]}") from None


def _plain(data: object) -> Any:
    """A copy with no part shared, so that an override of one seat leaves those with the same anchor alone."""
    values = 0

    def copy(node: object) -> Any:
        nonlocal values
        if (values := values + 1) > MAX_VALUES:
            raise InputError(f"it stands for more than {MAX_VALUES:,} values")
        if isinstance(node, Mapping):
            return {str(key): copy(value) for key, value in node.items()}
        if isinstance(node, list | tuple):
            return [copy(item) for item in node]
        return str(node) if isinstance(node, Path) else node

    return copy(data)


def _line_of(node: Node, place: Place) -> int | None:
    """The line of the deepest part of `place` that the file spells out."""
    line = None
    for step in place:
        if isinstance(node, MappingNode) and (
            pair := next((p for p in node.value if p[0].value == step), None)
        ):
            line, node = pair[0].start_mark.line + 1, pair[1]
        elif isinstance(node, SequenceNode) and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
            line = node.start_mark.line + 1
        else:
            break
    return line
