"""Many short texts, held as a few long ones.

Millions of separate strings outgrow the processor's cache, and then each costs more than the one before.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

_CHARACTERS_AT_ONCE = 50_000


class Packed(Sequence[str]):
    """A sequence of texts that unpacks a part at a time when iterated, and all at once when indexed."""

    def __init__(self, parts: list[str], separator: str) -> None:
        self._parts, self._separator = parts, separator
        self._length = sum(part.count(separator) + 1 for part in parts)

    @classmethod
    def lines_of(cls, text: str) -> Self:
        parts, start = [], 0
        while (end := text.find("\n", start + _CHARACTERS_AT_ONCE)) >= 0:
            parts.append(text[start:end])
            start = end + 1
        return cls([*parts, text[start:]], "\n")

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(part.split(self._separator) for part in self._parts)

    def __getitem__(self, at: Any) -> Any:
        return self._unpacked[at]

    @cached_property
    def _unpacked(self) -> list[str]:
        return list(iter(self))
