"""The messages of the pool."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import ConfigDict, SerializerFunctionWrapHandler, field_serializer

from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.loads import Load
from gridgavel_shared.assets.offers import EnergyCap, Priced, UnitOffer
from gridgavel_shared.assets.thermal import Unit, UnitState
from gridgavel_shared.power.network import Network
from gridgavel_shared.protocol.envelope import Announcement, Bid, Message, optional

Pricing = Literal["last_accepted", "marginal", "convex_hull", "pay_as_bid"]
ByPeriod = tuple[float, ...]
PricesByPeriod = tuple[float | None, ...]
"""Null in a period in which the rule gives no price, since nothing was traded."""


class PoolBid(Bid):
    """A seat's offers and bids for a day. A list by period has an entry for each period of the horizon."""

    # Every seat has one or the other, and the market refuses a bid that leaves any out.
    model_config = ConfigDict(json_schema_extra={"anyOf": [{"required": ["units"]}, {"required": ["loads"]}]})

    units: dict[str, UnitOffer] = optional({})
    """An offer for each of the seat's units. `availability: 0` withholds one."""
    loads: dict[str, Priced] = optional({})
    """For each of the seat's loads, the blocks that it would buy."""
    energy_caps: tuple[EnergyCap, ...] = optional(())

    @field_serializer("units", "loads", mode="wrap")
    def _without_nulls(self, value: Any, write: SerializerFunctionWrapHandler) -> Any:
        return {name: {k: v for k, v in each.items() if v is not None} for name, each in write(value).items()}


def withdrawal(units: Iterable[Unit], loads: Iterable[Load]) -> PoolBid:
    """The bid that offers none of these units, and buys nothing for these loads."""
    return PoolBid(
        units={unit.id: UnitOffer(blocks=(), availability=unit.withheld) for unit in units},
        loads={load.id: Priced(blocks=()) for load in loads},
    )


class UnitSchedule(Message):
    """One unit's status, output and reserve in each period."""

    on: tuple[bool, ...]
    output: ByPeriod
    """MW."""
    reserve: ByPeriod


class Account(Message):
    """What one party receives for a day. What it pays is negative."""

    energy: float = 0
    reserve: float = 0
    start_up: float = 0
    """Start-up and no-load prices under `pay_as_bid`; what buyers pay of them is in their energy."""
    side_payment: float = 0
    total: float = 0


class Published(Message):
    """What every seat is told after a day, for each period of its horizon."""

    prices: PricesByPeriod
    """Per MWh. Where nodes differ, their mean weighted by the demand served."""
    nodal_prices: dict[str, PricesByPeriod] = optional({})
    reserve_prices: ByPeriod
    """Per MW and hour."""
    offer_curves: tuple[Blocks, ...]
    """All available blocks, merged by price, cheapest first."""
    demand_curves: tuple[Blocks, ...]
    """Merged by price, dearest first. Fixed demand stands at the value of lost load."""
    injections: dict[str, ByPeriod] = optional({})
    """MW of output less demand served, at each node of a network."""


class LastDay(Published):
    """The day before, as one seat sees it."""

    bid: PoolBid
    """The seat's bid that counted."""
    units: dict[str, UnitSchedule]
    """The seat's own."""
    loads: dict[str, ByPeriod]
    account: Account


class PoolView(Message):
    """The pool's part of an announcement."""

    days: int
    periods: int
    """The horizon: all that are scheduled, look-ahead included."""
    kept_periods: int
    """The first so many are settled."""
    period_hours: float
    first_period: int
    """How many periods of the study lie before this day's: 0 if the same day is repeated."""
    pricing: Pricing
    value_of_lost_load: float
    fixed_demand: ByPeriod
    """MW, in all."""
    units: tuple[Unit, ...]
    """The seat's own, as registered."""
    states: dict[str, UnitState]
    """Where each of them stands before this day."""
    loads: tuple[Load, ...]
    network: Network | None
    last_day: LastDay | None
    default_bid: PoolBid


class PoolAnnouncement(PoolView, Announcement):
    """A day of the pool."""

    market: Literal["pool"] = "pool"
