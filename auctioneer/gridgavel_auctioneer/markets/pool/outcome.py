"""What the pool stores about each day, and its result. Lists by period cover the horizon."""

from gridgavel_shared.protocol.envelope import Message, Result, optional
from gridgavel_shared.protocol.pool import Account, ByPeriod, PricesByPeriod, Published, UnitSchedule
from gridgavel_shared.solver import relative_gap


class Settlement(Message):
    """The payments for the kept periods. The accounts and the operator's surplus add up to 0."""

    units: dict[str, Account]
    buyers: dict[str, Account]
    """The study's demands and the seats' loads."""
    by_period: dict[str, ByPeriod]
    """For each unit and buyer, its `energy` and `start_up` together in each kept period."""
    operator_surplus: float
    """From congestion and losses. Under a uniform price, losses make it negative."""


class LostOpportunity(Message):
    """What each party would gain over the horizon by choosing its own schedule at the prices."""

    units: dict[str, float]
    buyers: dict[str, float]
    network: float
    """The operator's, from flows and from surplus energy."""
    reserve: float
    """The operator's, from the reserve requirement."""


class Dispatch(Message):
    """The day's schedule.

    In MW. Nodes with no shortage or surplus are left out; with no network the one node is `all`.
    """

    units: dict[str, UnitSchedule]
    served: dict[str, ByPeriod]
    """For each buyer: its fixed demand less its share of a shortage, and its accepted blocks."""
    shortage: dict[str, ByPeriod]
    surplus: dict[str, ByPeriod]
    reserve_requirement: ByPeriod
    reserve_shortage: ByPeriod
    flows: dict[str, ByPeriod] = optional({})
    losses: ByPeriod


class PoolOutcome(Message):
    """What one day of the pool decided."""

    dispatch: Dispatch
    published: Published
    settlement: Settlement
    cost: float
    bound: float
    hit_time_limit: bool = optional(False)
    duality_gap: float | None = optional()
    """Under `convex_hull`: the cost less the maximum of the Lagrangian dual."""
    lost_opportunity: LostOpportunity | None = optional()
    """Under `convex_hull`, or where it is the side payment."""

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


class DaySummary(Message):
    """One day's totals: over the kept periods, but for `cost` and `gap`."""

    day: int
    cost: float
    gap: float
    prices: PricesByPeriod
    energy: dict[str, ByPeriod]
    """MWh that each seat sold, or below 0, bought."""
    shortage: float
    """MWh."""
    surplus: float
    reserve_shortage: float
    accounts: dict[str, Account]
    """By seat."""


class PoolResult(Result):
    """How a pool ended.

    Products are periods, and awards are energy. With a repeated day, all but `days` is of the last.
    """

    cost: float
    """Summed over consecutive days."""
    gap: float
    """The largest of any of those days."""
    hit_time_limit: bool
    reserve_prices: ByPeriod
    nodal_prices: dict[str, PricesByPeriod] = optional({})
    accounts: dict[str, Account]
    """By seat."""
    operator_surplus: float
    settlement: Settlement
    """Of the last day, like the next three."""
    dispatch: Dispatch
    duality_gap: float | None = optional()
    lost_opportunity: LostOpportunity | None = optional()
    days: tuple[DaySummary, ...]
