"""Figures and the deadline as each market's explanation writes them: a rule's figure is never rounded."""

from decimal import Decimal
from functools import partial

from gridgavel_auctioneer.markets.market import Rules
from gridgavel_shared import words


def figure(value: float) -> str:
    """A number with no exponent, and no comma, which some readers take for a decimal point."""
    return format(Decimal(f"{value:.14g}"), "f")


def percent(share: float) -> str:
    return f"{figure(100 * share)}%"


counted, span = partial(words.counted, written=figure), partial(words.span, written=figure)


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
