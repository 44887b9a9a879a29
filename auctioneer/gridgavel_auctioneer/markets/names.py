"""Checks of the names in a bid, as every market words them."""

from collections.abc import Collection, Iterable

from gridgavel_auctioneer.markets.market import IllegalBid
from gridgavel_shared.settings import unknown


def require_known(noun: str, named: Iterable[str], known: Collection[str]) -> None:
    """The rule that is broken is the noun's plural."""
    names = set(known)
    for name in named:
        if name not in names:
            raise IllegalBid(f"{noun}s", unknown(noun, name[:200], known))


def require_each(noun: str, named: Collection[str], known: Collection[str], hint: str) -> None:
    """`hint` says how to bid for none of it."""
    require_known(noun, named, known)
    for name in known:
        if name not in named:
            raise IllegalBid(f"{noun}s", f"the bid leaves out {noun} {name!r}; {hint}")
