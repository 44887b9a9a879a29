"""Figures and lists in words, for reports, the terminal and a market's rules."""

import math
from collections.abc import Callable, Iterable

MISSING = "-"
MOST_LISTED = 8

Format = Callable[[float], str]


def fixed(value: float | None, digits: int = 2) -> str:
    """A number with this many decimals."""
    return MISSING if value is None or math.isnan(value) else f"{value:z,.{digits}f}"


def price(value: float | None) -> str:
    """A number with two decimals, or three significant digits where those would hide them."""
    if value is not None and 1e-7 < abs(value) < 1 and round(value, 2) != round(value, 7):
        return fixed(value, 2 - math.floor(math.log10(abs(value)))).rstrip("0")
    return fixed(value)


def exact_price(value: float | None) -> str:
    """A number with two decimals, or up to six where a finer tick needs them."""
    whole, point, decimals = fixed(value, 6).partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}" if point else whole


def amount(value: float | None) -> str:
    """A number with no zeros after the point, and no decimals from 10,000 up."""
    return fixed(value, 0) if abs(value or 0) >= 10_000 else price(value).rstrip("0").removesuffix(".")


def exact_amount(value: float | None) -> str:
    """A number with as many decimals as it needs, up to six."""
    return fixed(value, 6).rstrip("0").removesuffix(".")


def money(value: float | None) -> str:
    """A sum for a sentence or a key figure: `12.50`, `25,000` or `1.25 million`."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if value is not None and abs(value) >= size:
            return f"{fixed(value / size)} {word}"
    return price(value).removesuffix(".00") if abs(value or 0) < 10_000 else amount(value)


def percent(share: float | None) -> str:
    """A share as a whole percentage, or with two significant digits below 10%."""
    if share is None:
        return MISSING
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{fixed(100 * share, 0) if abs(share) >= 0.1 else amount(float(f'{100 * share:.2g}'))}%"


def counted(count: float, noun: str, plural: str = "", written: Format = amount) -> str:
    """`1 lot`, or `5 lots`."""
    return f"{written(count)} {noun if count == 1 else plural or noun + 's'}"


def known(values: Iterable[float | None]) -> list[float]:
    """The values that are not None."""
    return [value for value in values if value is not None]


def span(*values: float | None, written: Format = price) -> str:
    """The range of the values that are known: `5.00`, or `5.00 to 9.00`."""
    if not (ends := known(values)):
        return MISSING
    low, high = written(min(ends)), written(max(ends))
    return low if low == high else f"{low} to {high}"


def moved(before: float, after: float) -> str:
    """`rose from 1.00 to 2.00`, `fell from ...` or `stayed at ...`."""
    if price(before) == price(after):
        return f"stayed at {price(after)}"
    return f"{'rose' if after > before else 'fell'} from {price(before)} to {price(after)}"


def listed(items: Iterable[str], count: int = 0) -> str:
    """`a, b and c`, cut short if it is long. Given the `count` of all, the first `MOST_LISTED` will do."""
    *rest, last = items
    if (count := count or len(rest) + 1) > MOST_LISTED:
        rest, last = rest[: MOST_LISTED - 1], f"{count + 1 - MOST_LISTED} more"
    return f"{', '.join(rest)} and {last}" if rest else last


def sentence(text: str) -> str:
    """The text with a capital letter and a full stop."""
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))
