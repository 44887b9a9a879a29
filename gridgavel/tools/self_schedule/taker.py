"""A unit with its true costs, and what a bid earns it at given prices."""

from typing import Self

import numpy as np
from pydantic import model_validator

from gridgavel.tools.self_schedule.result import Outcome
from gridgavel_shared.arrays import Floats
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.power import self_schedule as scheduling
from gridgavel_shared.power.offered import offered_unit
from gridgavel_shared.settings import Mistake, Settings


class PriceTaker(Settings):
    """A unit file."""

    unit: Unit
    costs: UnitOffer

    @model_validator(mode="after")
    def _costs_fit(self) -> Self:
        if fault := self.costs.fault(self.unit):
            raise Mistake(f"the unit {fault.cause}", "costs")
        return self

    def outcome(self, bid: UnitOffer, hours: float, energy: Floats, reserve: Floats | None = None) -> Outcome:
        """The schedule that a bid is given at these prices (equation 20), at its true cost (equation 15)."""
        periods = len(energy)
        offered, true = (
            offered_unit(self.unit, each.over(0, periods), periods, hours) for each in (bid, self.costs)
        )
        plan = scheduling.self_schedule(offered, energy, reserve)
        revenue = hours * (energy @ plan.output + (0 if reserve is None else reserve @ plan.reserve))
        running = true.running_prices(plan.on, plan.output).sum()
        running += hours * true.reserve_price * plan.reserve.sum()
        start_ups = true.start_up_prices(plan.on).sum()
        return Outcome(
            profit=float(revenue - running - start_ups),
            revenue=float(revenue),
            running_cost=float(running),
            start_up_cost=float(start_ups),
            starts=int((plan.on & ~np.r_[true.initial_on, plan.on[:-1]]).sum()),
            energy=float(hours * plan.output.sum()),
            on=tuple(plan.on.tolist()),
            output=tuple(plan.output.tolist()),
            reserve=tuple(plan.reserve.tolist()),
        )
