"""Figures, lists and the deadline, as each market's explanation writes them."""

from collections.abc import Iterable
from decimal import Decimal

from gridgavel_auctioneer.markets.market import Rules

_MOST_LISTED = 8


def figure(value: float) -> str:
    """With no exponent, and no comma, which some readers take for a decimal point."""
    return format(Decimal(f"{value:.14g}"), "f")


def percent(share: float) -> str:
    return f"{figure(100 * share)}%"


def counted(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def span(values: Iterable[float]) -> str:
    """`5`, or `5 to 9`."""
    ordered = sorted(values)
    low, high = ordered[0], ordered[-1]
    return figure(low) if low == high else f"{figure(low)} to {figure(high)}"


def listed(items: Iterable[str]) -> str:
    """`a, b and c`. A long list is cut short."""
    *rest, last = items
    if len(rest) >= _MOST_LISTED:
        rest, last = rest[: _MOST_LISTED - 1], f"{len(rest) + 2 - _MOST_LISTED} more"
    return f"{', '.join(rest)} and {last}" if rest else last


def deadline(rules: Rules, *, withdraw: str, repeat: str) -> str:
    """How long a round lasts, and what silence brings, given the market's words for its two default bids."""
    seconds = rules.round_seconds
    size, unit = next(
        ((size, unit) for size, unit in ((3600, "hour"), (60, "minute")) if seconds % size == 0),
        (1, "second"),
    )
    silence = {"withdraw": withdraw, "repeat": repeat, "pause": "the auction pauses and the host decides"}
    return (
        f"A round lasts up to {counted(seconds / size, unit)}, and closes sooner once everyone has "
        f"confirmed a bid. If you send no bid in time, {silence[rules.on_silence]}."
    )
