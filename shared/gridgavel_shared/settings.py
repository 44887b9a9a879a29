"""The base of everything that a user writes in a study, and its errors in plain words."""

import difflib
import reprlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails

from gridgavel_shared.errors import InputError, Place
from gridgavel_shared.fail_fast import FailFastModel

ModelT = TypeVar("ModelT", bound=BaseModel)

MAX_MAGNITUDE = 10**12
"""No price or quantity may be larger, so that sums of them stay exact in a float."""

_LONGEST_NAME = 200
_FROM_THE_WIRE = object()


class Mistake(ValueError):
    """A validator's error that names the wrong key, below the model that it checks."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place = place


class Settings(FailFastModel):
    """A frozen model that refuses unknown keys and names the nearest known one."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(data, Mapping) and info.context is not _FROM_THE_WIRE:
            for key in data:
                if key not in cls.model_fields:
                    raise Mistake(unknown("key", key, cls.model_fields), str(key)[:_LONGEST_NAME])
        return data


def unknown(noun: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and what would be right."""
    names = list(known)
    if isinstance(name, str) and len(name) > _LONGEST_NAME:
        name = f"{name[:_LONGEST_NAME]}..."
    if noun == "key" and str(name).isdecimal():
        return (
            f"unknown key {name!r}; a comma ends a value in YAML, so write 1000 and 60.5, not 1,000 and 60,5"
        )
    if noun == "key" and str(name).partition(":")[0] in names:
        return f"unknown key {name!r}; YAML needs a space after the colon"
    if near := difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.6):
        return f"unknown {noun} {name!r}; did you mean {near[0]!r}?"
    listed = ", ".join(map(repr, names[:25])) + (", ..." if len(names) > 25 else "")
    return f"unknown {noun} {name!r}; " + (f"the choices are {listed}" if names else "there are none here")


def refuse_unknown(noun: str, names: Iterable[str], known: Collection[str], *place: str) -> None:
    """Raise at the first of the keys under `place` that is not known."""
    for name in names:
        if name not in known:
            raise InputError(unknown(noun, name, known), (*place, name))


def refuse_duplicates(noun: str, ids: Iterable[str], key: str) -> None:
    """Raise at the second use of an id in the list under `key`."""
    seen: Counter[str] = Counter()
    for position, name in enumerate(ids):
        seen[name] += 1
        if seen[name] > 1:
            raise Mistake(f"duplicate {noun} {name!r}; each needs an id of its own", key, position, "id")


def _a_number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"should be a number, not {reprlib.repr(value)}")
    return value


def _printable(name: str) -> str:
    if not name.strip() or any(ord(c) < 32 or 127 <= ord(c) < 160 for c in name):
        raise ValueError(f"a name needs visible text and no control characters, unlike {name!r}")
    return name


@dataclass(frozen=True)
class _Within:
    """Bounds that yield to a field's narrower ones. A `Field(ge=..., le=...)` here would replace those."""

    low: int
    high: int

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        schema: dict[str, Any] = dict(handler(source))
        low, high = schema.get("ge", self.low), schema.get("le", self.high)
        return schema | {"ge": max(low, self.low), "le": min(high, self.high)}


Name = Annotated[str, Field(max_length=_LONGEST_NAME), AfterValidator(_printable)]
Number = Annotated[float, _Within(-MAX_MAGNITUDE, MAX_MAGNITUDE), BeforeValidator(_a_number)]
Lots = Annotated[int, _Within(0, MAX_MAGNITUDE), BeforeValidator(_a_number)]


@dataclass
class Origin:
    """The folder that a document's paths are relative to, and the files that it turned out to name."""

    folder: Path
    files: set[Path] = field(default_factory=set)
    is_upload: bool = False
    """A document that came over HTTP may name no code, and no file but those sent with it."""

    def find(self, path: Path) -> Path:
        path = Path(str(path).replace("\\", "/"))  # a study written on Windows opens everywhere
        found = (self.folder / (path if self.is_upload else path.expanduser())).resolve()
        if self.is_upload and not (found.is_relative_to(self.folder) and found.exists()):
            raise ValueError(f"the file {str(path)!r} was not sent with the study")
        if not found.exists():
            raise ValueError(f"there is no file {found}")
        self.files.add(found)
        return found


def _find(path: Path, info: ValidationInfo) -> Path:
    return (info.context or Origin(Path.cwd())).find(path)


DataPath = Annotated[Path, AfterValidator(_find)]
"""A file that a study names: relative to the study, and checked to exist."""


def parse(model: type[ModelT], data: object, origin: Origin | None = None) -> ModelT:
    """Validate `data`, or raise an `InputError` with the place and cause of its first fault."""
    try:
        return model.model_validate(data, context=origin)
    except ValidationError as error:
        raise explain(error.errors(include_url=False), data) from None


def parse_message(model: type[ModelT], data: object) -> ModelT:
    """As `parse`, but blind to unknown keys at any depth: a later auctioneer may have added some."""
    try:
        return model.model_validate(data, extra="ignore", context=_FROM_THE_WIRE)
    except ValidationError as error:
        raise explain(error.errors(include_url=False), data) from None


def explain(faults: Iterable[ErrorDetails], data: object) -> InputError:
    """Choose the most telling of pydantic's faults: of a union's branches, the one that got furthest."""
    errors = [_in_plain_words(fault, data) for fault in faults]
    first = errors[0].place
    return max((e for e in errors if e.place[: len(first)] == first), key=lambda e: len(e.place))


def _in_plain_words(fault: ErrorDetails, data: object) -> InputError:
    place = _place_in(data, fault["loc"])
    raised = fault.get("ctx", {}).get("error")
    if isinstance(raised, ValueError):
        return InputError(str(raised), place + (raised.place if isinstance(raised, Mistake) else ()))
    if fault["type"] == "missing":
        return InputError("is required", (*place, fault["loc"][-1]))
    if fault["type"] in ("model_type", "dict_type", "model_attributes_type"):
        cause = "should be a mapping of keys to values"
    elif fault["type"] in ("tuple_type", "list_type"):
        cause = "should be a list"
    else:
        cause = fault["msg"].removeprefix("Input ").replace("Tuple ", "").replace(" after validation", "")
    if fault["type"] in ("too_short", "too_long"):
        return InputError(cause, place)
    return InputError(f"{cause} (got {reprlib.repr(fault['input'])})", place)


def _place_in(data: object, steps: Place) -> Place:
    """Keep the steps that the document has: pydantic adds the names of union branches."""
    place: list[str | int] = []
    for step in steps:
        if isinstance(data, Mapping | list | tuple):
            with suppress(LookupError, TypeError):
                data = data[step]  # type: ignore[index]
                place.append(step)
    return tuple(place)
