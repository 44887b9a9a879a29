"""What the exchange stores about each day, and its result."""

import datetime
from typing import Any

from pydantic import field_serializer, field_validator

from gridgavel_shared.protocol.envelope import Message, Result, optional
from gridgavel_shared.protocol.exchange import ByZone, ExchangeFills, Flow, Status

Ranges = dict[str, tuple[tuple[float, float], ...]]
"""For each zone and period, the lowest and the highest price that the accepted steps and the flows allow."""


class ExchangeOutcome(Message):
    day: int
    date: datetime.date | None
    prices: ByZone
    """As published, in cents."""
    exact_prices: ByZone
    """At which orders are accepted and paid."""
    price_ranges: Ranges
    flows: tuple[Flow, ...]
    served: ByZone
    """MW of the study's own demand, for the zones that have one."""
    sold: ByZone
    """MW, by all seats."""
    fills: dict[str, ExchangeFills]
    """By seat."""
    congestion_rent: float
    welfare: float
    bound: float
    """No valid outcome has more welfare."""
    gap: float
    hit_time_limit: bool = optional(False)


class BlockResult(Message):
    """What became of a block or a complex order."""

    seat: str
    id: str
    ratio: float
    status: Status
    forgone: float = optional(0.0)


class ExchangeResult(Result):
    """A product is a zone, with its mean price. Quantities are MWh. Lists run through all the days."""

    zonal_prices: ByZone
    price_ranges: Ranges
    flows: tuple[Flow, ...]
    congestion_rent: float
    welfare: float
    gap: float
    """The largest of any day."""
    blocks: tuple[BlockResult, ...]
    """Of the last day, like the next."""
    complex_orders: tuple[BlockResult, ...]

    @field_validator("flows", mode="before")
    @classmethod
    def _from_short_keys(cls, flows: Any) -> Any:
        return [
            Flow(from_zone=each["from"], to_zone=each["to"], flow=each["flow"])
            if isinstance(each, dict) and "from" in each
            else each
            for each in flows
        ]

    @field_serializer("flows")
    def _with_short_keys(self, flows: tuple[Flow, ...]) -> list[dict[str, Any]]:
        return [{"from": each.from_zone, "to": each.to_zone, "flow": list(each.flow)} for each in flows]
