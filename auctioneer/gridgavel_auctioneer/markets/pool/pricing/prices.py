"""What pricing hands to settlement."""

from dataclasses import dataclass

from gridgavel_auctioneer.markets.pool.outcome import LostOpportunity
from gridgavel_shared.arrays import Floats


@dataclass(frozen=True, eq=False)
class Prices:
    """A day's prices of energy and reserve."""

    energy: Floats
    """Nodes by periods, per MWh. NaN where the rule finds nothing to set a price."""
    reserve: Floats
    """By period, per MW and hour."""
    duality_gap: float | None = None
    lost_opportunity: LostOpportunity | None = None
