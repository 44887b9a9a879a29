"""What came of a power system's day."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from gridgavel.output.results import audit_json, awards_table, by_name, findings_table, products_table
from gridgavel.output.tidy import Means, Table, Tabular, columns_of
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_auctioneer.markets.pool.outcome import PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules
from gridgavel_shared.protocol.envelope import JsonObject

_Period = Annotated[int, Means("Counted from 1.")]


class _Dispatched(NamedTuple):
    unit: Annotated[str, Means("The unit's id.")]
    period: _Period
    on: Annotated[bool, Means("Whether it is committed.")]
    output: Annotated[float, Means("What it makes.", "MW")]
    reserve: Annotated[float, Means("The spinning reserve that it holds.", "MW")]


class _NodalPrice(NamedTuple):
    node: Annotated[str, Means("The node's id, or its bus number.")]
    period: _Period
    price: Annotated[float | None, Means("Of energy at the node.", "per MWh")]


class _Flow(NamedTuple):
    line: Annotated[str, Means("The line's id.")]
    period: _Period
    flow: Annotated[float, Means("From the line's first node to its second.", "MW")]


@dataclass(frozen=True, repr=False)
class ClearedSystem(Tabular):
    """A power system's day. Tables: `awards`, `products`, `dispatch`, `nodal_prices`, `flows`, `findings`."""

    result: PoolResult
    rules: PoolRules
    notes: tuple[str, ...]
    """What the file holds and the market does not model."""
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        """Whether the audit found nothing."""
        return not self.findings

    def __repr__(self) -> str:
        return f"<ClearedSystem: cost {self.result.cost:,.2f}, gap {self.result.gap:.2%}>"

    def to_json(self) -> JsonObject:
        return {**self.result.to_json(), "notes": list(self.notes), **audit_json(self.findings)}

    def tables(self) -> Mapping[str, Table]:
        result = self.result
        units = [
            _Dispatched(unit, period, *each)
            for unit, plan in result.dispatch.units.items()
            for period, each in enumerate(zip(plan.on, plan.output, plan.reserve, strict=True), 1)
        ]
        prices = [
            _NodalPrice(node, *each)
            for node, row in result.nodal_prices.items()
            for each in enumerate(row, 1)
        ]
        flows = [
            _Flow(line, *each) for line, row in result.dispatch.flows.items() for each in enumerate(row, 1)
        ]
        return by_name(
            awards_table(result.awards),
            products_table(result.products),
            Table("dispatch", "one unit in one period", columns_of(_Dispatched), units),
            Table("nodal_prices", "one node in one period", columns_of(_NodalPrice), prices),
            Table("flows", "one line in one period", columns_of(_Flow), flows),
            findings_table(self.findings),
        )
