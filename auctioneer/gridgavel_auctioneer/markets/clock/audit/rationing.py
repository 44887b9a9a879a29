"""Checks of how lots were shared out: pro rata, and cheapest first."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from gridgavel_auctioneer.markets.clock.audit.checks import ClockChecks
from gridgavel_auctioneer.markets.clock.audit.standing import OfferedLots


def check_pro_rata(
    checks: ClockChecks,
    rule: str,
    what: str,
    claims: Mapping[str, int],
    shares: Mapping[str, int],
    total: int,
    arrears: Mapping[str, int] | None = None,
) -> None:
    """Shares add up to `total`, each is its exact value rounded, and larger remainders are rounded up first.

    `arrears` count with the remainders. Both are in lots times the sum of the claims, so that they are whole.
    """
    given, claimed = sum(shares.get(name, 0) for name in claims), sum(claims.values())
    if given != total:
        checks.add(rule, f"{what} come to {given}, but should come to {total}")
        return
    rounded_up, rounded_down = [], []
    for name, claim in claims.items():
        share = shares.get(name, 0)
        whole, remainder = divmod(total * claim, claimed)
        priority = remainder + (arrears[name] if arrears else 0)
        if remainder and share == whole + 1:
            rounded_up.append((priority, name))
        elif share != whole:
            due = f"{whole} or {whole + 1}" if remainder else whole
            checks.add(rule, f"of {what}, {name!r} has {share}, but its share is {due}")
        elif remainder:
            rounded_down.append((priority, name))
    if rounded_up and rounded_down:
        (least, favoured), (most, passed_over) = min(rounded_up), max(rounded_down)
        if least < most:
            checks.add(rule, f"of {what}, {favoured!r} has an odd lot that is due to {passed_over!r} first")


def check_cheapest_first(
    checks: ClockChecks,
    rule: str,
    what: str,
    offers: Mapping[str, OfferedLots],
    taken: Mapping[str, int],
    wanted: Callable[[int], int],
) -> None:
    """Offers are taken in order of price, up to the lots `wanted` at that price. Equal ones are rationed."""
    for seat in sorted(taken.keys() - offers.keys()):
        checks.add(rule, f"of {what}, {seat!r} has {taken[seat]}, but none can be its own")
    levels: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for seat, offer in offers.items():
        levels[offer.price][seat] = offer.lots
    cheaper = 0
    for price, claims in sorted(levels.items()):
        due = min(sum(claims.values()), max(0, wanted(price) - cheaper))
        check_pro_rata(checks, rule, f"{what} at {checks.grid.spell(price)}", claims, taken, due)
        cheaper += due
