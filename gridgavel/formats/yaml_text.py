"""From YAML to plain data and back. Names stay as typed, and nothing is built but JSON's types."""

import functools
import io
import reprlib
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any

from ruamel.yaml import YAML, ScalarNode
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from gridgavel.formats.yaml_nodes import (
    LARGE,
    LIMIT,
    TAG,
    TOO_DEEP,
    Fault,
    Node,
    compose,
    new_yaml,
    tag_finder,
)
from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.limits import MAX_DOCUMENT_BYTES, MAX_NESTING

__all__ = ["TOO_DEEP", "line_of", "parse_yaml", "to_yaml"]

_WIDTH = 110
_TEXTS = {f"{TAG}{name}" for name in ("str", "timestamp", "value", "merge")}
_FIGURES = {f"{TAG}{name}" for name in ("null", "bool", "int", "float")}
_NAMING = {"title", "file", "sheet", "column", "seat", "product", "node", "from_node", "to_node", "answer"}
_LISTING_NAMES = {"nodes", "units", "products", "energy_markets", "choices"}
"""Under these keys, `007` and `1.10` refer to ids, which are text."""

_Figures = Callable[[str, str], tuple[object, bool]]
"""From a tag and a text: the value, and whether it would be written in another way."""


def parse_yaml(text: str, source: str, key: str = "") -> Any:
    """`key` is that of which the text is the value, if it is not a whole document."""
    if len(text) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{source} is over {LIMIT}")
    yaml = new_yaml()
    try:
        root = compose(text, yaml)
        return root and _value(_figure_reader(yaml), root, key, depth=0)
    except Fault as fault:
        raise InputError(f"{source}{f', line {fault.line}' if fault.line else ''}: {fault}") from None
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        raise InputError(f"{source}, line {line}: {_cause(error, text)}") from None
    except ReaderError as error:
        line, cause = text.count("\n", 0, error.position) + 1, "is a control character; delete it"
        raise InputError(f"{source}, line {line}: {chr(error.character)!r} {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: {TOO_DEEP}") from None
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:  # a bad escape or directive
        raise InputError(f"{source}: not readable as YAML: {str(error)[:200].strip()}") from None


def to_yaml(data: Mapping[str, object]) -> str:
    yaml, stream = new_yaml(), io.StringIO()
    if len(repr(data)) > LARGE and (text := _by_libyaml(yaml, data)):
        return text
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = _WIDTH
    yaml.dump(data, stream)
    return stream.getvalue()


def _by_libyaml(yaml: YAML, data: Mapping[str, object]) -> str | None:
    """Much the same text, many times as quickly. How a value is spelt is still decided by YAML 1.2."""
    import yaml as pyyaml

    tag_of, representer = tag_finder(yaml), pyyaml.representer.SafeRepresenter()

    @functools.lru_cache(100_000, typed=True)
    def scalar(value: object) -> pyyaml.Event:
        if not isinstance(value, str):
            return pyyaml.ScalarEvent(None, None, (True, False), representer.represent_data(value).value)
        style = None if value.isprintable() else '"'
        return pyyaml.ScalarEvent(None, None, (tag_of(value) == f"{TAG}str", True), value, style=style)

    def events(whole: Any) -> Iterator[pyyaml.Event]:
        is_mapping = isinstance(whole, Mapping)
        parts = [part for pair in whole.items() for part in pair] if is_mapping else whole
        is_flat = not any(issubclass(kind, Mapping | list | tuple) for kind in set(map(type, parts)))
        start = pyyaml.MappingStartEvent if is_mapping else pyyaml.SequenceStartEvent
        yield start(None, None, True, flow_style=is_flat)
        if is_flat:
            yield from map(scalar, parts)
        else:
            for part in parts:
                yield from events(part) if isinstance(part, Mapping | list | tuple) else [scalar(part)]
        yield pyyaml.MappingEndEvent() if is_mapping else pyyaml.SequenceEndEvent()

    if not pyyaml.__with_libyaml__:
        return None
    opening = pyyaml.StreamStartEvent(), pyyaml.DocumentStartEvent()
    stream = chain(opening, events(data), (pyyaml.DocumentEndEvent(), pyyaml.StreamEndEvent()))
    return str(pyyaml.emit(stream, Dumper=pyyaml.CSafeDumper, width=_WIDTH, allow_unicode=True))


def line_of(text: str, place: Place) -> int | None:
    """The line of the deepest part of `place` that the text spells out."""
    node, line = compose(text, new_yaml()) if place else None, None
    for step in place:
        if node is None or isinstance(node.value, str):
            break
        if node.is_mapping and (pair := next((pair for pair in node.pairs() if pair[0].value == step), None)):
            line, node = pair[0].line, pair[1]
        elif not node.is_mapping and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
            line = node.line
        else:
            break
    return line


def _figure_reader(yaml: YAML) -> _Figures:
    @functools.lru_cache(100_000)
    def read(tag: str, text: str) -> tuple[object, bool]:
        value = yaml.constructor.yaml_constructors[tag](yaml.constructor, ScalarNode(tag, text))
        return value, isinstance(value, bool) or (value is not None and str(value) != text)

    return read


def _value(figures: _Figures, node: Node, key: str, depth: int) -> Any:
    """No part is shared, so that an override of one seat leaves those with the same anchor alone."""
    if isinstance(node.value, str):
        return _scalar(figures, node, key)
    if node.tag not in (f"{TAG}seq", f"{TAG}map"):
        raise _tagged(node)
    if depth >= MAX_NESTING:
        raise _fault(node, TOO_DEEP)
    if not node.is_mapping:
        key = "node" if key in _LISTING_NAMES else key
        return [_value(figures, item, key, depth + 1) for item in node.value]
    # A key may be a path, as under a sweep's `vary`.
    return {
        name: _value(figures, value, name.rpartition(".")[2], depth + 1)
        for name, value in _entries(node).items()
    }


def _entries(node: Node) -> dict[str, Node]:
    """Its own, over those that `<<` brings in, of which the earlier win."""
    if not node.is_mapping:
        raise _fault(node, "`<<` takes a mapping, or a list of mappings")
    merged: dict[str, Node] = {}
    own: dict[str, Node] = {}
    lines: dict[str, int] = {}
    for key, value in node.pairs():
        if not isinstance(key.value, str):
            raise _fault(key, "a key should be a name, not a list or a mapping; is a bracket doubled?")
        if (name := _text(key)) in lines:
            raise _fault(key, f'duplicate key "{name[:200]}", also on line {lines[name]}; keep one')
        lines[name] = key.line
        if key.tag != f"{TAG}merge":
            own[name] = value
            continue
        for other in reversed([value] if value.is_mapping or isinstance(value.value, str) else value.value):
            merged |= _entries(other)
    return merged | own


def _scalar(figures: _Figures, node: Node, key: str) -> object:
    if node.tag in _TEXTS or (key == "id" and node.value):
        return _text(node)
    if node.tag not in _FIGURES:
        raise _tagged(node)
    try:
        value, is_respelled = figures(node.tag, node.value)
    except (ValueError, LookupError):
        raise _fault(
            node, f"{reprlib.repr(node.value)} cannot be read as a number; put text in quotes"
        ) from None
    return node.value if key in _NAMING and is_respelled else value


def _text(node: Node) -> str:
    """JSON writes a rare character as two escapes, which are joined here."""
    try:
        return str(node.value).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise _fault(node, f"{reprlib.repr(node.value)} has an escape that is half of a character") from None


def _tagged(node: Node) -> Fault:
    return _fault(node, f"the tag {str(node.tag)[:60]!r} is not read; put text that starts with ! in quotes")


def _fault(node: Node, cause: str) -> Fault:
    return Fault(cause, node.line)


def _cause(error: MarkedYAMLError, text: str) -> str:
    """The parser's words, with the slip that is most often behind them."""
    cause, context = str(error.problem), str(error.context or "")
    if "escape" in cause:
        return "a backslash starts an escape between double quotes; write a path with / or in single quotes"
    if "'\\t'" in cause:
        return "a tab cannot indent YAML; use spaces"
    if "alias" in cause + context:
        return f"{cause}; put text that starts with * in quotes"
    if "flow" in context and error.context_mark:
        return f"{cause}; is the bracket that opens on line {error.context_mark.line + 1} closed?"
    if "\xa0" in text and "not allowed" in cause:
        return f"{cause}; the file has non-breaking spaces, which YAML does not take for spaces"
    if "not allowed" in cause:
        return f"{cause}; check this line's indentation, and put text that has a colon in quotes"
    return f"{context}, {cause}" if context else cause
