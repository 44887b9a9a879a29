"""The public Python names, their arguments, and the attributes of whatever they lead to."""

import functools
import inspect
import re
import sys
import typing
from contextlib import suppress

from pydantic import BaseModel

from tests.processes import DOCS
from tests.promises.surface.snapshots import REQUIRED, default_of

MADE_BY_USERS = {"ClockBid", "Order", "PayoffTable", "PoolBid", "SealedBid", "UnitOffer"}
"""Beside the classes of `gridgavel.plugins`. The others are results, whose constructors are private."""
_DEEPEST = 9
_OF_EVERY_RESULT = {"to_json", "tables", "frame", "__iter__"}


def names_in(*modules):
    public = {getattr(module, name) for module in modules for name in module.__all__}
    for module in modules:
        yield (module.__name__,), set()
        for name in module.__all__:
            path, value = (module.__name__, name), getattr(module, name)
            if not isinstance(value, type):
                yield from _function(path, value, public) if callable(value) else [(path, set())]
                continue
            yield path, {f"is-a={base.__name__}" for base in value.__mro__[1:] if base in public}
            yield from _members(path, value, public, is_public=True)
            if name in MADE_BY_USERS or (module.__name__.endswith(".plugins") and name != "Solver"):
                yield from _constructor((*path, "()"), value)


def _constructor(path, kind):
    yield path, set()
    if issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield (*path, name), {REQUIRED} if field.is_required() else default_of(field.default)
    else:
        yield from _arguments(path, kind.__init__)


def _function(path, function, public):
    yield path, {"callable"}
    yield from _arguments(path, function)
    yield from _value((*path, "->"), function.__annotations__.get("return"), function, public)


def _arguments(path, function):
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(arguments, start=1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield (*path, "*" if each.kind == each.VAR_POSITIONAL else "**"), set()
            for unpacked in typing.get_args(each.annotation):
                yield from (((*path, key), {"keyword"}) for key in getattr(unpacked, "__annotations__", ()))
            continue
        traits = {REQUIRED} if each.default is each.empty else default_of(each.default)
        traits |= set() if each.kind == each.POSITIONAL_ONLY else {"keyword"}
        yield (*path, each.name), traits | (set() if each.kind == each.KEYWORD_ONLY else {f"at={position}"})


def _members(path, kind, public, *, is_public):
    for name, owner in _attributes(kind, is_public=is_public).items():
        member, here = inspect.getattr_static(kind, name, None), (*path, name)
        yield here, {REQUIRED} if _must_be_given(kind, name) else set()
        if isinstance(member, property | functools.cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            yield from _value(here, getter.__annotations__.get("return"), getter, public)
        elif annotation := inspect.get_annotations(owner).get(name):
            yield from _value(here, annotation, owner, public)
        elif inspect.isroutine(member):
            yield from _function(here, method := getattr(kind, name), public)
            if inspect.isabstract(kind):  # an override would not take one more argument
                yield here, {f"exactly({','.join(inspect.signature(method).parameters)})"}


def _attributes(kind, *, is_public):
    """Each with the class that defines it. A private class that an attribute leads to offers only fields."""
    found = {}
    for owner in filter(_is_ours, reversed(kind.__mro__)):
        others = [*vars(owner), *_set_in_init(owner)] if is_public else []
        others = {"to_json"}.intersection(others) if issubclass(kind, BaseModel) else others
        found |= dict.fromkeys([*inspect.get_annotations(owner), *others], owner)
    if is_public and (listed := _listed().get(kind.__name__)) is not None:
        return {name: found[name] for name in found.keys() & listed}
    return {name: found[name] for name in found if not name.startswith("_") and name != "model_config"}


@functools.cache
def _listed():
    """The classes of which only some attributes are public: each has a row in docs/reference/python.md."""
    page = (DOCS / "reference" / "python.md").read_text(encoding="utf-8").partition("## Results")[2]
    rows = re.findall(r"^\| `(\w+)` \|([^|\n]*)\|", page, re.MULTILINE)
    return {
        **{
            name: {*re.findall(r"`(\w+)`", cell), *_OF_EVERY_RESULT}
            for name, cell in rows
            if "](" not in cell
        },
        "Table": {"name", "columns", "rows", "records", "frame"},
        "Solver": {"is_cancelled", "raise_if_cancelled", "seconds_left"},
    }


def _must_be_given(kind, name):
    is_unset = not hasattr(kind, name) and name in inspect.get_annotations(kind)
    return inspect.isabstract(kind) and (is_unset or name in kind.__abstractmethods__)


def _set_in_init(kind):
    with suppress(OSError, TypeError, KeyError):  # a generated constructor has no source
        return re.findall(r"self\.(\w+)\b(?=[^\n(]* = )", inspect.getsource(vars(kind)["__init__"]))
    return []


def _value(path, annotation, written_in, public):
    """Private classes are named by the way to them, so they may be renamed."""
    if isinstance(annotation, str | typing.ForwardRef):
        with suppress(NameError):  # of another package, imported for the type checker alone
            scope = vars(sys.modules[written_in.__module__])
            text = getattr(annotation, "__forward_arg__", annotation)
            yield from _value(path, eval(text, scope), written_in, public)
    elif (origin := typing.get_origin(annotation)) not in (None, typing.Literal):
        for each in (origin, *typing.get_args(annotation)):
            yield from _value(path, each, written_in, public)
    elif isinstance(annotation, type) and _is_ours(annotation):
        yield path, {f"gives={annotation.__name__}"} if annotation in public else set()
        if len(path) < _DEEPEST and (annotation not in public or issubclass(annotation, BaseModel)):
            yield from _members(path, annotation, public, is_public=False)


def _is_ours(kind):
    return kind.__module__.startswith(("gridgavel", "tests."))
