"""The set-up form's fields: the values of a study that a host or a treatment may change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, JsonValue

from gridgavel.markets.plain.wording import EVERY_MARKET, YES_OR_NO, MarketWording, RuleWording, wording_of
from gridgavel.study.file import Study
from gridgavel_shared.protocol.envelope import Message

_NO_RULES = ("kind", "id", "hours", "node", "background")
_LONGEST_SERIES = 200


class FormField(Message):
    """One value that the host may set, with its label and choices."""

    path: str
    place: str
    """The path as an error gives it: with positions for ids."""
    label: str
    value: JsonValue
    part: str = ""
    """The product, market or demand that it belongs to, if there are several."""
    choices: tuple[JsonValue, ...] = ()
    choice_labels: tuple[str, ...] = ()
    description: str = ""
    is_optional: bool = False
    is_series: bool = False
    is_main: bool = False


@dataclass(frozen=True)
class _Position:
    """Where in a study some settings are."""

    path: str = "market"
    place: str = "market"
    key: str = ""
    part: str = ""

    def under(self, key: str) -> "_Position":
        return replace(self, path=f"{self.path}.{key}", place=f"{self.place}.{key}", key=key)

    def item(self, name: JsonValue, index: int) -> "_Position":
        """By its id, unless a path cannot hold that."""
        step = name if isinstance(name, str) and not set(name) & set(".=*") else index
        return replace(self, path=f"{self.path}.{step}", place=f"{self.place}.{index}")


def form_fields_of(study: Study) -> tuple[FormField, ...]:
    rules, written = study.market().rules, study.document.data["market"]
    written = written if isinstance(written, dict) else {}
    wording = wording_of(study.kind)
    wording = replace(wording, rules={**wording.rules, **EVERY_MARKET})
    order = {each.label: index for index, each in enumerate(wording.rules.values())}
    form_fields = list(
        _form_fields(type(rules), wording.offered(rules, written), written, _Position(), wording)
    )
    form_fields.sort(key=lambda form_field: order.get(form_field.label, -1))
    for index, seat in enumerate(study.seats):
        if seat.is_shadowed:
            at = _Position("seats", "seats").item(seat.id, index).under("advice")
            advice = RuleWording(f"Advice for “{seat.id}”", "Whether the person sees their model's bid.")
            form_fields.append(_form_field(at, seat.advice, advice))
    return tuple(form_fields)


def _form_fields(
    model: type[BaseModel],
    values: Mapping[str, Any],
    written: Mapping[str, Any],
    at: _Position,
    wording: MarketWording,
) -> Iterator[FormField]:
    known = wording.rules
    for key, field in model.model_fields.items():
        if key in _NO_RULES or key not in values:
            continue
        value, given, here = values[key], written.get(key), at.under(key)
        words = known.get(f"{at.key}.{key}") or (known.get(key) if at.key in ("", "markets") else None)
        if parts := list(_parts(value, given, here, wording.items)):
            for settings, entry, where in parts:
                yield from _form_fields(type(settings), dict(settings), entry, where, wording)
        elif words or not at.key or isinstance(given, int | float):
            named = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            choices = tuple((name, str(name).replace("_", " ")) for name in named)
            words = words or RuleWording(key.replace("_", " ").capitalize(), field.description or "", choices)
            if value is None and words.unset:
                words = replace(words, empty=words.unset)
            if _is_shown(shown := _in_short(value, given, words), value, words):
                yield _form_field(here, shown, words)


def _parts(
    value: Any, given: Any, at: _Position, items: Mapping[str, str]
) -> Iterator[tuple[BaseModel, dict[str, Any], _Position]]:
    """The settings within a value that the study writes out, each with what is written of it."""
    if isinstance(value, BaseModel) and isinstance(given, dict):
        yield value, given, at
    elif (
        at.key in items and isinstance(value, tuple) and isinstance(given, list) and len(value) == len(given)
    ):
        for index, (item, entry) in enumerate(zip(value, given, strict=True)):
            if isinstance(item, BaseModel) and isinstance(entry, dict):
                name = items[at.key].format_map({"id": index + 1} | dict(item))
                part = name if len(given) > 1 else at.part
                yield item, entry, replace(at.item(entry.get("id"), index), part=part)


def _in_short(value: Any, given: Any, words: RuleWording) -> Any:
    """A value that the study writes in short, such as a constant `decrement`, is a single value too."""
    if isinstance(value, tuple) and words.choices:
        return sorted(set(value))
    return value if value is None or isinstance(value, str | int | float) else given


def _is_shown(shown: Any, value: Any, words: RuleWording) -> bool:
    if words.choices or (value is None and words.empty):
        return True
    if words.is_series and isinstance(shown, list) and 0 < len(shown) <= _LONGEST_SERIES:
        return all(isinstance(each, int | float) for each in shown)
    # A text in place of several values names a file.
    return isinstance(shown, int | float) or (isinstance(shown, str) and not isinstance(value, tuple))


def _form_field(at: _Position, value: JsonValue, words: RuleWording) -> FormField:
    choices = words.choices or (YES_OR_NO if isinstance(value, bool) else ())
    return FormField(
        path=at.path,
        place=at.place,
        label=words.label,
        value=value,
        part=at.part,
        choices=tuple(each for each, _ in choices),
        choice_labels=tuple(label for _, label in choices),
        description=f"{words.hint} Empty means {words.empty}.".strip() if words.empty else words.hint,
        is_optional=bool(words.empty),
        is_series=words.is_series,
        is_main=words.is_main,
    )
