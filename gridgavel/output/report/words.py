"""Figures as a report writes them."""

import math
import json
import re
from collections.abc import Mapping

from gridgavel_auctioneer.markets.wording import listed

__all__ = ["MISSING", "amount", "counted", "listed", "money", "moved", "percent", "price", "sentence", "span"]

MISSING = "\N{EN DASH}"

LONGEST_VALUE = 300
MOST_ITEMS = 6
_SECRET = re.compile("token|secret|passw|credential|api.?key", re.IGNORECASE)


def price(value: float | None) -> str:
    """Two decimals, or three significant digits where those would hide them."""
    if value is None or math.isnan(value):
        return MISSING
    if 1e-7 < abs(value) < 1 and round(value, 2) != round(value, 7):
        return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}".rstrip("0")
    return f"{value:z,.2f}"


def amount(value: float | None) -> str:
    """With no zeros after the point, and no decimals from 10,000 up."""
    if value is not None and abs(value) >= 10_000:
        return f"{value:,.0f}"
    return price(value).rstrip("0").removesuffix(".")


def money(value: float | None) -> str:
    """For a sentence or a key figure, where a long row of digits is hard to take in."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if value is not None and abs(value) >= size:
            return f"{value / size:,.2f} {word}"
    return price(value).removesuffix(".00") if abs(value or 0) < 10_000 else amount(value)


def percent(share: float | None) -> str:
    if share is None:
        return MISSING
    if 0.995 <= share < 1:
        return "over 99%"
    is_plain = abs(share) >= 0.1
    return f"{100 * share:,.0f}%" if is_plain else f"{amount(float(f'{100 * share:.2g}'))}%"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{amount(count)} {noun if count == 1 else plural or noun + 's'}"


def span(low: float, high: float) -> str:
    return price(low) if price(low) == price(high) else f"{price(low)} to {price(high)}"


def moved(before: float, after: float) -> str:
    """`rose from 1.00 to 2.00`, `fell from ...` or `stayed at ...`."""
    if price(before) == price(after):
        return f"stayed at {price(after)}"
    return f"{'rose' if after > before else 'fell'} from {price(before)} to {price(after)}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))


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
