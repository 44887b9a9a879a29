"""A power system as a file describes it: a pool's rules, its units and their costs, but no owners."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gridgavel.formats.importers.cost_curves import PolynomialCost
from gridgavel.formats.importers.demand_profile import with_profile_spread
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_shared.assets.offers import UnitOffer, start_up_price
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.durations import whole_minutes
from gridgavel_shared.errors import within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import parse

MAX_PENALTY = 1e9
"""Per MWh. Beside a larger one, the solver would lose sight of ordinary prices."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class System:
    market: JsonObject
    """The pool's settings, as a study would write them."""
    units: tuple[Unit, ...]
    costs: Mapping[str, UnitOffer]
    """By unit."""
    notes: tuple[str, ...] = ()
    """Each names something in the file that is left out, or is not modelled as it stands."""
    polynomials: Mapping[str, PolynomialCost] = field(default_factory=dict)
    """The exact costs of the units whose blocks only come near them."""
    is_demand_hard: bool = False
    """The file allows no shortage or surplus, so the penalties on them are ours and not the file's."""

    @cached_property
    def rules(self) -> PoolRules:
        with within("market"):
            return parse(PoolRules, written_out(self.market))


def written_out(market: JsonObject) -> JsonObject:
    """A pool's settings as the auctioneer takes them.

    The period is made exact here and not in the rules, so that a stored auction keeps the length it ran with.
    """
    return in_whole_minutes(with_profile_spread(market), "period_hours")


def in_whole_minutes(settings: JsonObject, *keys: str) -> JsonObject:
    """With the hours under these keys made exact. What is no number is left for its model to refuse."""
    given = {key: settings.get(key) for key in keys}
    return settings | {key: whole_minutes(hours) for key, hours in given.items() if isinstance(hours, float)}


def penalty_above(costs: Iterable[UnitOffer]) -> float:
    """A power of ten at which one MWh short costs more than any start, and 100 times the dearest block."""
    least = 10_000.0
    for cost in costs:
        dearest = max((abs(price) for _, price in cost.blocks or ()), default=0.0)
        least = max(least, 100 * dearest, start_up_price(cost.start_up_price, math.inf))
    return min(10.0 ** math.ceil(math.log10(least)), MAX_PENALTY)


def note_on(names: Collection[str], what: str) -> list[str]:
    """A note that says what holds for these units, buses or lines; none if there are none."""
    listed = ", ".join(list(names)[:_MOST_NAMED])
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return [f"{what}: {listed}{more}"] if names else []
