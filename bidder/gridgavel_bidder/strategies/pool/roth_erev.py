"""The `roth_erev` learner in the pool: one mark-up a day on all energy blocks, rewarded by true profit."""

import numpy as np

from gridgavel_bidder.strategies.pool.cost import CostBased, CostParams
from gridgavel_bidder.strategies.pool.markup import Markups, marked_up
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_bidder.strategies.roth_erev import (
    LearnerMemory,
    LearnerState,
    LearningParams,
    choose,
    recall,
    reinforce,
)
from gridgavel_shared.assets.thermal import UnitState
from gridgavel_shared.power.offered import offered_unit
from gridgavel_shared.power.self_schedule import offered_cost
from gridgavel_shared.protocol.pool import LastDay, PoolAnnouncement, PoolBid


class RothErevParams(LearningParams, CostParams):
    pass


class DayMemory(LearnerMemory):
    first_period: int
    hours_off: tuple[float, ...]
    """For each unit, before the day; 0 if it was on. A start-up's cost depends on it."""


class RothErev(CostBased[RothErevParams]):
    params_model = RothErevParams

    def bid(self, announcement: PoolAnnouncement) -> PoolBid:
        lessons, day, units = LearnerState(), announcement.round, announcement.units
        if previous := recall(DayMemory, announcement.memory, self.params):
            lessons = previous.lessons
            if previous.round == day - 1 and (last := announcement.last_day):
                lessons = reinforce(
                    lessons, previous.choice, self._profit(announcement, last, previous), self.params
                )
        choice = choose(lessons, self.params, self.seed, announcement.seat, day)
        states = (announcement.states[unit.id] for unit in units)
        memory = DayMemory(
            lessons=lessons,
            round=day,
            choice=choice,
            first_period=announcement.first_period,
            hours_off=tuple(0 if state.on else state.hours for state in states),
        )
        true, markups = (
            self.true_bid(announcement),
            Markups(energy=PriceMarkup(relative=self.params.markups[choice])),
        )
        offers = {
            unit.id: marked_up(unit, true.units[unit.id], markups, announcement.periods) for unit in units
        }
        return true.model_copy(update={"units": offers, "memory": memory.to_json()})

    def _profit(self, announcement: PoolAnnouncement, last: LastDay, previous: DayMemory) -> float:
        """The last day's profit: the account and the value of what the loads took, less true costs."""
        kept, hours, profit = announcement.kept_periods, announcement.period_hours, last.account.total
        true = self.true_bid(
            announcement.model_copy(update={"first_period": previous.first_period, "periods": kept})
        )
        for unit, hours_off in zip(announcement.units, previous.hours_off, strict=True):
            state = UnitState(hours=hours_off) if hours_off else UnitState(on=True)
            costs, ran = offered_unit(unit, true.units[unit.id], kept, hours, state), last.units[unit.id]
            on, output, reserve = (np.array(series[:kept]) for series in (ran.on, ran.output, ran.reserve))
            profit -= offered_cost(costs, on, output, reserve)
        for name, values in true.loads.items():
            for worth in values.worths(0, kept, last.loads[name]):
                profit += hours * worth
        return profit
