"""A study as a report states it: the rules, the defaults that were left to apply, and who played."""

import json
import re
from collections.abc import Iterator, Mapping

from gridgavel.reporting.document import Table
from gridgavel.reporting.markets import reporter_of
from gridgavel.studies.study import Seat, Study
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_shared.settings import parse

_LONGEST_VALUE = 300
_MOST_ITEMS = 6
_SECRET = re.compile("token|secret|passw|credential|api.?key", re.IGNORECASE)


def in_short(value: object, longest: int = _LONGEST_VALUE) -> str:
    """A setting as a study would write it, with long lists and texts cut."""
    text = _written(value)
    text = text[1:-1] if isinstance(value, Mapping) else text
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _written(value: object) -> str:
    if isinstance(value, Mapping):
        entries = [(key, "(hidden)" if _SECRET.search(str(key)) else each) for key, each in value.items()]
        more = [f"and {len(entries) - 2 * _MOST_ITEMS:,} more"] * (len(entries) > 2 * _MOST_ITEMS)
        return "{" + ", ".join([*(f"{k}: {_written(v)}" for k, v in entries[: 2 * _MOST_ITEMS]), *more]) + "}"
    if isinstance(value, list | tuple):
        if len(value) > _MOST_ITEMS and isinstance(value[0], Mapping | list):
            return f"({len(value):,} entries)"
        more = [f"and {len(value) - _MOST_ITEMS:,} more"] * (len(value) > _MOST_ITEMS)
        return "[" + ", ".join([*map(_written, value[:_MOST_ITEMS]), *more]) + "]"
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None or isinstance(value, bool):
        return "none" if value is None else json.dumps(value)
    return without_keys(str(value))


def without_keys(text: str) -> str:
    """Cuts each address to its host, since the rest may hold a key."""
    return re.sub(r"(https?://)(?:[^/\s]*@)?([^/?#\s]+)\S*", r"\1\2", text)


def rule_tables(study: Study, *, with_seed: bool = True) -> Iterator[Table]:
    in_force = reporter_of(study.kind).in_force(study.rules)

    def applied(settings: Mapping[str, object]) -> dict[str, object]:
        return {key: in_force.get(key) if value is None else value for key, value in settings.items()}

    stated = applied({key: value for key, value in study.rules.items() if key != "kind"})
    rows = [
        *[("seed", str(study.seed))] * with_seed,
        *(row for key, value in stated.items() for row in _rows(key, value)),
    ]
    yield Table.of_text("What the study sets", ("Setting", "Value"), rows)
    if market := MARKETS.get(study.kind):
        rules = parse(market.rules_model, study.rules)
        unset = rules.model_dump(mode="json", exclude=rules.model_fields_set)
        rows = [(key, in_short(value)) for key, value in applied(unset).items()]
        yield Table.of_text("What it leaves at the default", ("Setting", "Default"), rows, folded=True)


def _rows(key: str, value: object) -> Iterator[tuple[str, str]]:
    """A few things with names, such as products, get a row each."""
    if (
        isinstance(value, list)
        and 0 < len(value) <= _MOST_ITEMS
        and all(isinstance(v, dict) and "id" in v for v in value)
    ):
        for each in value:
            yield f"{key}: {each['id']}", in_short({k: v for k, v in each.items() if k != "id"})
    else:
        yield key, in_short(value)


def player(seat: Seat, pseudonym: str | None = None) -> str:
    """Never a seat's address, which may hold a key."""
    if pseudonym:
        return f"person {pseudonym}"
    return seat.strategy or ("a person" if seat.human else "an outside program")


def seat_table(study: Study, people: Mapping[str, str]) -> Table:
    longest = _LONGEST_VALUE if len(study.seats) <= 100 else _LONGEST_VALUE // 4
    rows = [
        (seat.id, player(seat, people.get(seat.id)), in_short(terms, longest), in_short(seat.params, longest))
        for seat, terms in zip(study.seats, study.terms, strict=True)
    ]
    return Table.of_text("The seats", ("Seat", "Player", "Terms", "Strategy's parameters"), rows, folded=True)
