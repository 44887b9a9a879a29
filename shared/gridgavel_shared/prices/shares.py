"""Splitting whole lots in proportion."""

import hashlib
from collections.abc import Mapping
from fractions import Fraction


def largest_remainder(total: int, weights: Mapping[str, int] | Mapping[str, Fraction]) -> dict[str, int]:
    """Whole shares of `total` that add up to it. Of equal remainders, the earlier key's goes first."""
    if total == 0:
        return dict.fromkeys(weights, 0)
    whole = sum(weights.values())
    parts = {key: divmod(total * weight, whole) for key, weight in weights.items()}
    shares = {key: int(share) for key, (share, _) in parts.items()}
    for key in sorted(parts, key=lambda key: -parts[key][1])[: total - sum(shares.values())]:
        shares[key] += 1
    return shares


def drawn_place(seed: int, name: str) -> bytes:
    """A sort key that puts names in an order drawn from the seed, whatever order they were listed in."""
    return hashlib.sha256(f"{seed}:{name}".encode()).digest()
