"""The `price_maker` bidder: de la Torre, Contreras and Conejo's iteration, section III-D."""

from typing import TYPE_CHECKING

from pydantic import Field

from gridgavel_bidder.strategies.pool.cost import CostBased, CostParams
from gridgavel_shared.assets.curves import MW_TOLERANCE
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Lots, Number
from gridgavel_shared.solver import Infeasible, LimitReached, Solver

if TYPE_CHECKING:
    from gridgavel_bidder.strategies.pool.price_maker.plan import Plan

_SHARE_OF_ROUND = 0.8
"""Of the time left, that a search may take. The rest is for finishing and sending the bid."""


class PriceMakerParams(CostParams):
    margin: Number = Field(default=0.1, ge=0.001)
    """MW by which the quota stops short of a step's edge, at which the pool would pay the lower price."""
    gap: Number = Field(default=0.005, ge=0, lt=1)
    """The search stops once its profit is proven to be within this share of the most."""
    nodes: Lots = Field(default=100, ge=1, le=10**9)
    """Or once it has visited so many nodes. Unlike a time limit, this gives the same bid on any machine."""


class PriceMaker(CostBased[PriceMakerParams]):
    """A seller that opens at cost, and then offers what earns most if all others bid as they last did.

    Its curves are exact for a uniform price and convex rivals. Under nodal or hull prices it is a heuristic.
    """

    params_model = PriceMakerParams

    def check(self, announcement: PoolAnnouncement) -> None:
        if announcement.pricing == "pay_as_bid":
            raise InputError(
                "price_maker withholds output to raise a uniform price, and pay_as_bid has none; "
                "use markup, or another market.pricing"
            )
        super().check(announcement)

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        costs = self.true_bid(announcement)
        if (plan := self.plan(announcement)) is None:
            return costs
        offers = {
            unit.id: _scheduled_blocks(unit, costs.units[unit.id], plan, position)
            for position, unit in enumerate(announcement.units)
        }
        return costs.model_copy(update={"units": offers})

    def plan(self, announcement: PoolAnnouncement) -> "Plan | None":
        """The day's plan. None on the first day, and if the energy caps or the time left allow none."""
        if announcement.last_day is None or not announcement.units:
            return None
        solver = Solver(time_limit=_SHARE_OF_ROUND * announcement.seconds_left)
        from gridgavel_bidder.strategies.pool.price_maker.plan import Planner  # loads HiGHS

        planner = Planner(
            announcement, announcement.last_day, self.true_bid(announcement), self.params.margin
        )
        try:
            return planner.best(solver, self.params.gap, self.params.nodes)
        except (Infeasible, LimitReached):
            return None


def _scheduled_blocks(unit: Unit, costs: UnitOffer, plan: "Plan", position: int) -> UnitOffer:
    lowest, highest = costs.limits(unit, len(plan.prices))
    # An availability of exactly 0 stops a unit, so one that idles to save a restart is left a trace.
    minds_stopping = costs.start_up_price or unit.min_down_hours or unit.min_output < 0
    idling = MW_TOLERANCE / 2 if minds_stopping else 0.0
    availability = tuple(
        min(max(round(output, 6), low) or idling, high) if on else unit.withheld
        for on, output, low, high in zip(
            plan.on[position], plan.output[position].tolist(), lowest, highest, strict=True
        )
    )
    update: dict[str, object] = {"availability": availability}
    if plan.sets_price[position].any():
        # It runs for the sake of the price, and the pool would not pay to commit it for its energy alone.
        update |= {"no_load_price": min(costs.no_load_price, 0.0), "start_up_price": 0.0}
    return costs.model_copy(update=update)
