"""From YAML text to a tree of nodes, at a cost that is bounded as it is read.

ruamel.yaml's parser decides what is YAML 1.2, but takes about 50 µs for each value. So a large text is tried
on libyaml first, which is twenty times as quick and refuses a few forms of 1.2.
"""

import functools
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML, ScalarNode
from ruamel.yaml.events import CollectionEndEvent, CollectionStartEvent
from ruamel.yaml.reader import ReaderError

from gridgavel_shared.limits import MAX_DOCUMENT_BYTES, MAX_NESTING

TAG = "tag:yaml.org,2002:"
TOO_DEEP = f"nested too deeply; the limit is {MAX_NESTING} levels"
LIMIT = f"the limit of {MAX_DOCUMENT_BYTES // 2**20} MB for YAML"
LARGE = 20_000
"""Characters. Below this, libyaml would save less time than its import takes."""

_BYTES_A_VALUE = 16
"""What a value counts for beside its text, so that a document holds two million at most."""
_DEEPEST = 100
"""As written. That is more than the limit of nesting, since `<<` adds no level to the data."""
_READ_OTHERWISE = re.compile("[\r\x85\u2028\u2029\ufeff]|^%(?!YAML 1[.]2)", re.MULTILINE)
"""By libyaml: these line breaks and marks, and any directive but that of YAML 1.2."""
_ODD_ANCHOR = re.compile(r"[&*][\w-]+[:?%@`]")
"""libyaml ends the name of an anchor at these, and YAML 1.2 does not."""


class Fault(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(slots=True, eq=False)
class Node:
    tag: str
    value: Any
    """Text, or a list of nodes. A mapping's has keys and values in turn."""
    line: int
    is_mapping: bool = False

    def pairs(self) -> Iterable[tuple["Node", "Node"]]:
        return zip(self.value[::2], self.value[1::2], strict=True)


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not been read."""

    node: Node
    anchor: str | None
    size_before: int
    first: Any = None
    """Where its first entry starts."""
    last: Any = None


def new_yaml() -> YAML:
    return YAML(typ="safe", pure=True)


def tag_finder(yaml: YAML) -> Callable[[str], str]:
    """A function that gives the tag of a scalar with no quotes."""
    return functools.lru_cache(100_000)(
        lambda text: str(yaml.resolver.resolve(ScalarNode, text, (True, False)))
    )


def compose(text: str, yaml: YAML) -> Node | None:
    """Raises `Fault`, or the errors of ruamel.yaml. `yaml` learns the text's version."""
    if len(text) > LARGE and not _READ_OTHERWISE.search(text):
        import yaml as pyyaml

        composer = _Composer(yaml, text)
        try:
            if pyyaml.__with_libyaml__:
                return composer.compose(iter(pyyaml.CBaseLoader(text).get_event, None))
        except (pyyaml.YAMLError, UnicodeError, _OddAnchor):
            composer.raise_syntax_error()
    return _Composer(yaml).compose(yaml.parse(text))


class _OddAnchor(Exception):
    pass


class _Composer:
    """Takes the events of either parser. An alias is the node of its anchor, and counts for its size."""

    def __init__(self, yaml: YAML, text_for_libyaml: str = "") -> None:
        self._tag_of = tag_finder(yaml)
        self._text = text_for_libyaml
        self._odd = {found[0][1:-1] for found in _ODD_ANCHOR.finditer(text_for_libyaml)}
        self._open = [_Open(Node("", [], 0), None, 0)]
        self._anchors: dict[str, tuple[Node, int | None]] = {}
        self._size = self._aliased = self._count = 0

    def compose(self, events: Iterable[Any]) -> Node | None:
        documents = self._open[0].node.value
        for event in events:
            kind = type(event).__name__
            if kind == "ScalarEvent":
                self._add_scalar(event)
            elif kind in ("SequenceStartEvent", "MappingStartEvent"):
                self._start(event, kind == "MappingStartEvent")
            elif kind in ("SequenceEndEvent", "MappingEndEvent"):
                self._end()
            elif kind == "AliasEvent":
                self._add_alias(event)
            elif kind == "DocumentStartEvent" and documents:
                cause = "a second document starts here; delete this `---`, or keep one document in a file"
                raise Fault(cause, event.start_mark.line + 1)
            if self._size > MAX_DOCUMENT_BYTES:
                raise self._too_large(events)
        return next(iter(documents), None)

    def _add(self, node: Node, event: Any, size: int) -> None:
        parent = self._open[-1]
        if not (parent.node.is_mapping and len(parent.node.value) % 2):
            parent.last = event.start_mark
            parent.first = parent.first or parent.last
        if event.anchor in self._odd:
            raise _OddAnchor
        parent.node.value.append(node)
        self._size += size
        self._count += 1

    def _add_scalar(self, event: Any) -> None:
        if (tag := event.tag) in (None, "!"):
            tag = self._tag_of(event.value) if event.implicit[0] else f"{TAG}str"
        node, size = Node(str(tag), event.value, event.start_mark.line + 1), _BYTES_A_VALUE + len(event.value)
        self._add(node, event, size)
        if event.anchor is not None:
            self._anchors[event.anchor] = node, size

    def _start(self, event: Any, is_mapping: bool) -> None:
        tag = f"{TAG}{'map' if is_mapping else 'seq'}" if event.tag in (None, "!") else str(event.tag)
        node, size_before = Node(tag, [], event.start_mark.line + 1, is_mapping), self._size
        if len(self._open) > _DEEPEST:
            raise Fault(TOO_DEEP, node.line)
        self._add(node, event, _BYTES_A_VALUE)
        self._open.append(_Open(node, event.anchor, size_before))
        if event.anchor is not None:
            self._anchors[event.anchor] = node, None

    def _end(self) -> None:
        ended = self._open.pop()
        if ended.anchor is not None and self._anchors[ended.anchor][0] is ended.node:
            self._anchors[ended.anchor] = ended.node, self._size - ended.size_before

    def _add_alias(self, event: Any) -> None:
        name, line = event.anchor, event.start_mark.line + 1
        if name in self._odd:
            raise _OddAnchor
        if name not in self._anchors:
            raise Fault(f"found undefined alias {name[:200]!r}; put text that starts with * in quotes", line)
        node, size = self._anchors[name]
        if size is None:
            raise Fault(f"the anchor {name[:200]!r} holds itself", line)
        self._add(node, event, size)
        self._aliased += size

    def _too_large(self, rest: Iterable[Any]) -> Fault:
        if self._aliased > MAX_DOCUMENT_BYTES // 10:
            return Fault(f"with its aliases written out, it is over {LIMIT}")
        # A little further, to say by how much a file that just misses must shrink.
        count, most = self._count, self._count * 3 // 2
        for event in rest:
            count += hasattr(event, "anchor")
            if count >= most:
                break
        values = f"{count / 1e6:.1f} million" if count >= 1e6 else f"{count:,}"
        return Fault(
            f"its {'more than ' * (count >= most)}{values} values are over {LIMIT}, in which each counts for "
            f"{_BYTES_A_VALUE} bytes more than its text; shorten its longest lists, or split the study"
        )

    def raise_syntax_error(self) -> None:
        """Ask ruamel.yaml about what libyaml refused, with the entries that were read whole blanked out."""
        starts = [0, *(found.end() for found in re.finditer("\n", self._text)), len(self._text)]
        kept, position = [], 0
        for each in self._open[1:]:
            if each.first:
                first, last = (starts[mark.line] + mark.column for mark in (each.first, each.last))
                lines = each.last.line - each.first.line
                kept += [self._text[position:first], "\n" * lines + " " * each.last.column if lines else ""]
                position = last
        with suppress(ReaderError):  # a control character, which only the whole text can place
            depth = 0
            for event in new_yaml().parse("".join([*kept, self._text[position:]])):
                depth += isinstance(event, CollectionStartEvent) - isinstance(event, CollectionEndEvent)
                if depth > _DEEPEST:
                    raise Fault(TOO_DEEP, event.start_mark.line + 1)
