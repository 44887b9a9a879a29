"""From YAML to plain data and back. Names stay as typed, and nothing is built but JSON's types."""

import io
import reprlib
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.limits import MAX_DOCUMENT_BYTES, MAX_NESTING

TOO_DEEP = f"nested too deeply; the limit is {MAX_NESTING} levels"
_BYTES_A_VALUE = 16
"""What a value counts for beside its text, so that a document holds two million at most."""

_TAG = "tag:yaml.org,2002:"
_TEXTS = {f"{_TAG}{name}" for name in ("str", "timestamp", "value", "merge")}
_FIGURES = {f"{_TAG}{name}" for name in ("null", "bool", "int", "float")}
_NAMING = {"title", "file", "sheet", "column", "seat", "product", "node", "from_node", "to_node", "answer"}
_LISTING_NAMES = {"nodes", "units", "products", "energy_markets", "choices"}
"""Under these keys, `007` and `1.10` refer to ids, which are text."""


def parse_yaml(text: str, source: str, key: str = "") -> Any:
    """`key` is that of which the text is the value, if it is not a whole document."""
    limit = f"the limit of {MAX_DOCUMENT_BYTES // 2**20} MB for YAML"
    if len(text) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{source} is over {limit}")
    yaml = _yaml()
    try:
        root = yaml.compose(text)
        if root is not None and _size(root, {}) > MAX_DOCUMENT_BYTES:
            raise InputError(f"{source}: with its aliases written out, it is over {limit}")
        return root and _value(yaml, root, key, depth=0)
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        raise InputError(f"{source}, line {line}: {_cause(error, text)}") from None
    except ReaderError as error:
        line, cause = text.count("\n", 0, error.position) + 1, "is a control character; delete it"
        raise InputError(f"{source}, line {line}: {chr(error.character)!r} {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: nested too deeply, or an anchor holds itself") from None
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:  # a bad escape or directive
        raise InputError(f"{source}: not readable as YAML: {str(error)[:200].strip()}") from None


def to_yaml(data: Mapping[str, object]) -> str:
    yaml, stream = _yaml(), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 110
    yaml.dump(data, stream)
    return stream.getvalue()


def line_of(text: str, place: Place) -> int | None:
    """The line of the deepest part of `place` that the text spells out."""
    node, line = _yaml().compose(text), None
    for step in place:
        if isinstance(node, MappingNode) and (
            pair := next((pair for pair in node.value if pair[0].value == step), None)
        ):
            line, node = pair[0].start_mark.line + 1, pair[1]
        elif isinstance(node, SequenceNode) and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
            line = node.start_mark.line + 1
        else:
            break
    return line


def _yaml() -> YAML:
    yaml = YAML(typ="safe", pure=True)
    yaml.composer.warn_double_anchors = False
    return yaml


def _size(node: Node, known: dict[int, int]) -> int:
    """With aliases written out: a few lines of them can stand for billions of values."""
    if isinstance(node, ScalarNode):
        return _BYTES_A_VALUE + len(node.value)
    if id(node) not in known:
        parts = (
            [part for pair in node.value for part in pair] if isinstance(node, MappingNode) else node.value
        )
        known[id(node)] = _BYTES_A_VALUE + sum(_size(part, known) for part in parts)
    return known[id(node)]


def _value(yaml: YAML, node: Node, key: str, depth: int) -> Any:
    """No part is shared, so that an override of one seat leaves those with the same anchor alone."""
    if isinstance(node, ScalarNode):
        return _scalar(yaml, node, key)
    if node.tag not in (f"{_TAG}seq", f"{_TAG}map"):
        raise _tagged(node)
    if depth >= MAX_NESTING:
        raise _fault(node, TOO_DEEP)
    if isinstance(node, SequenceNode):
        key = "node" if key in _LISTING_NAMES else key
        return [_value(yaml, item, key, depth + 1) for item in node.value]
    # A key may be a path, as under a sweep's `vary`.
    return {
        name: _value(yaml, value, name.rpartition(".")[2], depth + 1)
        for name, value in _entries(node).items()
    }


def _entries(node: Node) -> dict[str, Node]:
    """Its own, over those that `<<` brings in, of which the earlier win."""
    if not isinstance(node, MappingNode):
        raise _fault(node, "`<<` takes a mapping, or a list of mappings")
    merged: dict[str, Node] = {}
    own: dict[str, Node] = {}
    lines: dict[str, int] = {}
    for key, value in node.value:
        if not isinstance(key, ScalarNode):
            raise _fault(key, "a key should be a name, not a list or a mapping; is a bracket doubled?")
        if (name := _text(key)) in lines:
            raise _fault(key, f'duplicate key "{name[:200]}", also on line {lines[name]}; keep one')
        lines[name] = key.start_mark.line + 1
        if key.tag != f"{_TAG}merge":
            own[name] = value
            continue
        for other in reversed(value.value if isinstance(value, SequenceNode) else [value]):
            merged |= _entries(other)
    return merged | own


def _scalar(yaml: YAML, node: ScalarNode, key: str) -> object:
    if node.tag in _TEXTS or (key == "id" and node.value):
        return _text(node)
    if node.tag not in _FIGURES:
        raise _tagged(node)
    try:
        value = yaml.constructor.construct_object(node)
        is_respelled = isinstance(value, bool) or (value is not None and str(value) != node.value)
    except (ValueError, LookupError):
        raise _fault(
            node, f"{reprlib.repr(node.value)} cannot be read as a number; put text in quotes"
        ) from None
    return node.value if key in _NAMING and is_respelled else value


def _text(node: ScalarNode) -> str:
    """JSON writes a rare character as two escapes, which are joined here."""
    try:
        return str(node.value).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise _fault(node, f"{reprlib.repr(node.value)} has an escape that is half of a character") from None


def _tagged(node: Node) -> MarkedYAMLError:
    return _fault(node, f"the tag {str(node.tag)[:60]!r} is not read; put text that starts with ! in quotes")


def _fault(node: Node, cause: str) -> MarkedYAMLError:
    return MarkedYAMLError(problem=cause, problem_mark=node.start_mark)


def _cause(error: MarkedYAMLError, text: str) -> str:
    """The parser's words, with the slip that is most often behind them."""
    cause, context = str(error.problem), str(error.context or "")
    if "escape" in cause:
        return "a backslash starts an escape between double quotes; write a path with / or in single quotes"
    if "'\\t'" in cause:
        return "a tab cannot indent YAML; use spaces"
    if "single document" in context:
        return "a second document starts here; delete this `---`, or keep one document in a file"
    if "alias" in cause + context:
        return f"{cause}; put text that starts with * in quotes"
    if "flow" in context and error.context_mark:
        return f"{cause}; is the bracket that opens on line {error.context_mark.line + 1} closed?"
    if "\xa0" in text and "not allowed" in cause:
        return f"{cause}; the file has non-breaking spaces, which YAML does not take for spaces"
    if "not allowed" in cause:
        return f"{cause}; check this line's indentation, and put text that has a colon in quotes"
    return f"{context}, {cause}" if context else cause
