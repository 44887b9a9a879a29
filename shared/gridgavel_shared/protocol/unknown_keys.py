"""Finding the keys that a message was written with, and that its model ignored."""

import difflib
import functools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, NamedTuple, get_args

from pydantic import AliasChoices, AliasPath, BaseModel

from gridgavel_shared.errors import Place

_MOST_FOUND = 50


class Unknown(NamedTuple):
    """A key that a model ignored."""

    model: type[BaseModel]
    key: str


Found = dict[Unknown, Place]
"""Each key once, with the first place of the object that had it."""

RECORDING: ContextVar[Found | None] = ContextVar("unknown keys", default=None)


@contextmanager
def recording() -> Iterator[Found]:
    """Gather the keys that are dropped as Python code makes messages, as by `Order(sdie="buy")`."""
    found: Found = {}
    token = RECORDING.set(found)
    try:
        yield found
    finally:
        RECORDING.reset(token)


def find_unknown(read: object, written: object, found: Found, place: Place = ()) -> None:
    """Add to `found` what `written` has and `read`, which was validated from it, has lost."""
    if isinstance(written, dict) and isinstance(read, BaseModel):
        known, nested = _layout(type(read))
        if known is not None and not known.issuperset(written):
            for key in islice((key for key in written if key not in known), _MOST_FOUND - len(found)):
                found.setdefault(Unknown(type(read), str(key)), place)
        for name, key in nested:
            find_unknown(getattr(read, name), written.get(key), found, (*place, key))
    elif isinstance(written, dict) and isinstance(read, dict):
        for key, value in written.items():
            find_unknown(read.get(key), value, found, (*place, key))
    elif (
        isinstance(written, list | tuple) and isinstance(read, list | tuple) and not _is_whole(read, written)
    ):
        for position, (one, other) in enumerate(zip(read, written, strict=False)):
            find_unknown(one, other, found, (*place, position))


def _is_whole(read: Sequence[object], written: Sequence[Any]) -> bool:
    """A quick test for the usual list, of one kind of flat record with no unknown key."""
    kinds, forms = set(map(type, read)), set(map(type, written))
    if kinds == forms and kinds.isdisjoint((dict, list, tuple)):
        return True
    if forms != {dict} or len(kinds) != 1 or not issubclass(kind := kinds.pop(), BaseModel):
        return False
    known, nested = _layout(kind)
    return known is not None and not nested and all(map(known.issuperset, written))


def likely_meant(model: type[BaseModel], key: str) -> str | None:
    return next(iter(difflib.get_close_matches(key.lower(), model.model_fields, n=1, cutoff=0.6)), None)


def models_within(annotation: Any) -> frozenset[type[BaseModel]]:
    """The models that a type is or holds, at any depth."""
    models: set[type[BaseModel]] = set()
    waiting = [annotation]
    while waiting:
        waiting += get_args(each := waiting.pop())
        if isinstance(each, type) and issubclass(each, BaseModel) and each not in models:
            models.add(each)
            each.model_rebuild(raise_errors=False)
            waiting += [field.annotation for field in each.model_fields.values()]
    return frozenset(models)


def _ignores(model: type[BaseModel]) -> bool:
    return model.model_config.get("extra") in (None, "ignore")


@functools.cache
def _layout(model: type[BaseModel]) -> tuple[frozenset[str] | None, tuple[tuple[str, str], ...]]:
    """The keys that it reads, or None if it ignores none; and the name and key of each field that may."""
    keys, nested = set(), []
    for name, field in model.model_fields.items():
        alias = field.validation_alias or name
        choices = alias.choices if isinstance(alias, AliasChoices) else [alias]
        own = {name, *(str(each.path[0]) if isinstance(each, AliasPath) else each for each in choices)}
        keys |= own
        if any(map(_ignores, models_within(field.annotation))):
            nested += [(name, key) for key in own]
    return frozenset(keys) if _ignores(model) else None, tuple(nested)
