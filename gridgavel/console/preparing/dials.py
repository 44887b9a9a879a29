"""The single values of a study that a treatment may change, for a host who writes no YAML."""

from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic import BaseModel, JsonValue

from gridgavel.studies.study import Study
from gridgavel_shared.protocol.envelope import Message


class Dial(Message):
    """A value that a treatment may set."""

    path: str
    value: JsonValue
    choices: tuple[JsonValue, ...] = ()
    description: str = ""


def dials_of(study: Study) -> tuple[Dial, ...]:
    rules, written = study.market().rules, study.document.data["market"]
    dials = [dial for dial in _dials(rules, written, "market") if dial.path != "market.kind"]
    products = written.get("products") if isinstance(written, dict) else None
    for position, entry in enumerate(products if isinstance(products, list) else ()):
        if isinstance(entry, dict):
            place = f"market.products.{_step(entry.get('id'), position)}"
            dials += (
                Dial(path=f"{place}.{key}", value=value) for key, value in entry.items() if _is_number(value)
            )
    dials += (
        Dial(
            path=f"seats.{_step(seat.id, position)}.advice",
            value=seat.advice,
            choices=(False, True),
            description="Whether the person sees their model's bid.",
        )
        for position, seat in enumerate(study.seats)
        if seat.is_shadowed
    )
    return tuple(dials)


def _dials(settings: BaseModel, written: JsonValue, place: str) -> Iterator[Dial]:
    """A value that the study writes in short, such as a constant `decrement`, is a single value too."""
    for key, field in type(settings).model_fields.items():
        value = getattr(settings, key)
        if not isinstance(value, str | int | float):
            value = written.get(key) if isinstance(written, dict) else None
        if isinstance(value, str | int | float):
            named = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            choices = (False, True) if isinstance(value, bool) else named
            yield Dial(
                path=f"{place}.{key}", value=value, choices=choices, description=field.description or ""
            )


def _step(name: JsonValue, position: int) -> str:
    """An id, unless a path cannot hold it."""
    return name if isinstance(name, str) and not set(name) & set(".=*") else str(position)


def _is_number(value: JsonValue) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
