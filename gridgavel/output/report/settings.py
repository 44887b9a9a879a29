"""A study's settings as a report writes them: short, and without secrets."""

import json
import re
from collections.abc import Mapping

LONGEST_VALUE = 300
MOST_ITEMS = 6
_SECRET = re.compile("token|secret|passw|credential|api.?key", re.IGNORECASE)


def in_short(value: object, longest: int = LONGEST_VALUE) -> str:
    """A setting as a study would write it, with long lists and texts cut."""
    text = _written(value)
    text = text[1:-1] if isinstance(value, Mapping) else text
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _written(value: object) -> str:
    if isinstance(value, Mapping):
        entries = [(key, "(hidden)" if _SECRET.search(str(key)) else each) for key, each in value.items()]
        more = [f"and {len(entries) - 2 * MOST_ITEMS:,} more"] * (len(entries) > 2 * MOST_ITEMS)
        return "{" + ", ".join([*(f"{k}: {_written(v)}" for k, v in entries[: 2 * MOST_ITEMS]), *more]) + "}"
    if isinstance(value, list | tuple):
        if len(value) > MOST_ITEMS and isinstance(value[0], Mapping | list):
            return f"({len(value):,} entries)"
        more = [f"and {len(value) - MOST_ITEMS:,} more"] * (len(value) > MOST_ITEMS)
        return "[" + ", ".join([*map(_written, value[:MOST_ITEMS]), *more]) + "]"
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None or isinstance(value, bool):
        return "none" if value is None else json.dumps(value)
    return without_keys(str(value))


def without_keys(text: str) -> str:
    """Cuts each address to its host, since the rest may hold a key."""
    return re.sub(r"(https?://)(?:[^/\s]*@)?([^/?#\s]+)\S*", r"\1\2", text)
