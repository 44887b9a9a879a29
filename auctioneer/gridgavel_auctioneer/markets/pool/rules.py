"""What a study may say about a pool."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridgavel_auctioneer.markets.market import MAX_ROUND_SECONDS, Rules
from gridgavel_shared.assets.loads import Load
from gridgavel_shared.assets.offers import Priced
from gridgavel_shared.assets.periods import MAX_PERIODS, Amount, AmountSeries, Series, length_fault
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import Place
from gridgavel_shared.power.network import Network
from gridgavel_shared.protocol.pool import Pricing
from gridgavel_shared.settings import Lots, Mistake, Name, Number, Settings, refuse_duplicates, unknown

SidePayment = Literal["none", "make_whole", "lost_opportunity"]
_SIDE_PAYMENTS: dict[Pricing, SidePayment] = {"marginal": "make_whole", "convex_hull": "lost_opportunity"}


class Demand(Priced):
    """Demand that the study gives: a fixed part, priced blocks, or both."""

    id: Name
    """Unique among the demands."""
    node: Name | None = None
    """Required with a network."""
    fixed: Series = 0
    """MW, worth the value of lost load. Below 0, it is an injection that cannot be refused."""


class Reserve(Settings):
    """Spinning reserve. The requirement is the largest of those given."""

    quantity: AmountSeries = 0
    """MW."""
    share: Number = Field(default=0, ge=0, le=1)
    """Of all demand that is bid, fixed or priced."""
    largest_unit: bool = False
    """The offered capacity of the largest committed unit."""
    shortage_price: Amount = 1000
    """Per MW and hour."""


class PoolRules(Rules):
    """The rules of a pool."""

    round_seconds: Number = Field(default=120, gt=0, le=MAX_ROUND_SECONDS)
    """Seconds that a day waits for bids."""
    periods: Lots = Field(default=24, ge=1, le=MAX_PERIODS)
    """In a day."""
    period_hours: Number = Field(default=1, ge=0.001, le=8784)
    """The length of each."""
    look_ahead: Lots = 0
    """Further periods that are scheduled, but neither settled nor carried forward. With `periods` they make
    the horizon."""
    days: Lots = Field(default=1, ge=1, le=100_000)
    """One round each."""
    sequence: Literal["repeated", "consecutive"] = "repeated"
    """The same day again from the same state; or `consecutive`, which carries each unit's status, its time in
    that status and its output forward."""
    demand: tuple[Demand, ...] = ()
    """A number, or a list of numbers, is short for one fixed demand."""
    value_of_lost_load: Number = Field(default=10_000, gt=0)
    """What a MWh of fixed demand is worth."""
    surplus_price: Number = Field(default=-1000, le=0)
    """What a MWh is worth that must be made and cannot be used."""
    reserve: Reserve | None = None
    """Or `off`, the default."""
    network: Network | None = None
    """Or `off`, the default, under which nodes are ignored."""
    pricing: Pricing = "marginal"
    """How the schedule is priced. It does not change the schedule."""
    side_payment: SidePayment | None = None
    """By default, the pricing rule's own."""
    count_start_ups: bool = True
    """Off leaves start-up prices out of the objective, as in de la Torre's equation 6."""
    gap: Number = Field(default=0.0001, ge=0, lt=1)
    """Clearing stops once its cost is proven to be within this share of the least."""

    @field_validator("demand", mode="before")
    @classmethod
    def _fixed_in_short(cls, value: Any) -> Any:
        is_numbers = isinstance(value, list) and value and all(isinstance(v, int | float) for v in value)
        return [{"id": "demand", "fixed": value}] if is_numbers or isinstance(value, int | float) else value

    @field_validator("reserve", "network", mode="before")
    @classmethod
    def _turned_off(cls, value: Any) -> Any:
        return None if value is False or value == "off" else value

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.horizon > MAX_PERIODS:
            raise Mistake(
                f"makes a horizon of {self.horizon} periods; the limit is {MAX_PERIODS}", "look_ahead"
            )
        if self.pricing == "pay_as_bid" and self.side_payments != "none":
            raise Mistake("pay_as_bid pays every offer in full, so it has no side payment", "side_payment")
        refuse_duplicates("demand", (demand.id for demand in self.demand), "demand")
        for position, demand in enumerate(self.demand):
            if fault := self.node_fault(f"demand {demand.id!r}", demand.node):
                raise Mistake(fault, "demand", position, "node")
        needed = self.first_period(self.days) + self.horizon
        for place, length in self._series():
            if fault := length_fault(length, self.periods, needed):
                raise Mistake(fault, *place)
        return self

    def _series(self) -> Iterator[tuple[Place, int]]:
        for position, demand in enumerate(self.demand):
            if isinstance(demand.fixed, tuple):
                yield ("demand", position, "fixed"), len(demand.fixed)
            if demand.blocks_by_period:
                yield ("demand", position, "blocks_by_period"), len(demand.blocks_by_period)
        if self.reserve and isinstance(self.reserve.quantity, tuple):
            yield ("reserve", "quantity"), len(self.reserve.quantity)

    @property
    def horizon(self) -> int:
        return self.periods + self.look_ahead

    @property
    def side_payments(self) -> SidePayment:
        return self.side_payment or _SIDE_PAYMENTS.get(self.pricing, "none")

    def first_period(self, day: int) -> int:
        """The position in the study's series at which a day, counted from 1, begins."""
        return (day - 1) * self.periods if self.sequence == "consecutive" else 0

    def node_fault(self, subject: str, node: str | None) -> str | None:
        if self.network is None or node in self.network.node_set:
            return None
        if node is None:
            return f"{subject} needs a node, since there is a network"
        return f"{subject}: {unknown('node', node, self.network.nodes)}"


class PoolTerms(Settings):
    """What a seat registers for the pool."""

    units: tuple[Unit, ...] = ()
    """What the seat offers. Ids are unique across the study."""
    loads: tuple[Load, ...] = ()
    """What it bids for."""
