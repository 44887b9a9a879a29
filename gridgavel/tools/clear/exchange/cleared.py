"""What came of a day of the exchange, and the ways to take it away."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from gridgavel.output.results import LazyTables, audit_json, awards_table, findings_table
from gridgavel.output.tidy import Row, Table, Tabular, columns_of, excel_lines, write_csv
from gridgavel.tools.clear.exchange import rows
from gridgavel.tools.clear.exchange.rows import less
from gridgavel_auctioneer.markets.exchange.outcome import ExchangeOutcome, ExchangeResult
from gridgavel_auctioneer.markets.exchange.rules import ExchangeRules
from gridgavel_auctioneer.markets.market import Finding
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.protocol.exchange import ExchangeBid, ExchangeFills


class PriceErrors(NamedTuple):
    """How far the unchanged day's prices are from the published ones."""

    prices: int
    exact: int
    """How many agree to the cent."""
    in_range: int
    """How many lie within what our accepted steps and flows allow."""
    mean: float
    worst: float


class ChangedDecision(NamedTuple):
    """A block or a complex order. Its status is None on a day that does not have it."""

    seat: str
    id: str
    status_before: str | None
    status: str | None
    ratio_before: float
    ratio: float


class ChangedSeat(NamedTuple):
    """MWh sold less bought, and money received less paid."""

    seat: str
    energy_before: float
    energy: float
    payment_before: float
    payment: float


@dataclass(frozen=True, eq=False, repr=False)
class ClearedExchange(Tabular):
    """A day of the exchange. Tables: `prices`, `flows`, `blocks`, `orders`, `awards` and `findings`."""

    files: tuple[Path, ...]
    """All that were named, the orders first."""
    rules: ExchangeRules
    bids: Mapping[str, ExchangeBid]
    outcome: ExchangeOutcome
    result: ExchangeResult
    published: Mapping[str, tuple[float, ...]]
    """The real prices by zone, which took no part in the clearing."""
    notes: tuple[str, ...]
    """What was taken as an input, or left out."""
    findings: tuple[Finding, ...]
    """With those of the unchanged day."""
    changes: tuple[str, ...] = ()
    """In words."""
    unchanged: "ClearedExchange | None" = None
    """The day without the changes, if there are any."""

    @property
    def passed(self) -> bool:
        """Whether the audit found nothing."""
        return not self.findings

    def __repr__(self) -> str:
        result = self.result
        return f"<ClearedExchange of {self.files[0]}: welfare {result.welfare:,.2f}, gap {result.gap:.2%}>"

    def to_json(self) -> JsonObject:
        rents = [{"from": start, "to": end, "rent": rent} for (start, end), rent in self.rents().items()]
        more: dict[str, Any] = {"congestion_rents": rents}
        if errors := self.price_errors():
            more["published_prices"] = {zone: list(prices) for zone, prices in self.published.items()}
            more["price_errors"] = errors._asdict()
        if self.unchanged:
            more |= {"difference": self._difference(self.unchanged), "unchanged": self.unchanged.to_json()}
        return {**self.result.to_json(), **more, "notes": list(self.notes), **audit_json(self.findings)}

    def tables(self) -> Mapping[str, Table]:
        def table(
            name: str, row_is: str, row: type, made: Callable[["ClearedExchange"], Iterable[Row]]
        ) -> Table:
            return Table(name, row_is, columns_of(row), list(made(self)))

        return LazyTables(
            prices=lambda: table("prices", "one zone in one period", rows.ZonePrice, rows.zone_prices),
            flows=lambda: table("flows", "one border in one period", rows.BorderFlow, rows.border_flows),
            blocks=lambda: table("blocks", "one block or complex order", rows.Decision, rows.decisions),
            orders=lambda: table("orders", "one step, or a block's period", rows.OrderFill, rows.order_fills),
            awards=lambda: awards_table(self.result.awards),
            findings=lambda: findings_table(self.findings),
        )

    def write(self, file: str | Path, *, overwrite: bool = False) -> None:
        """Write the table `orders` as CSV."""
        if Path(file).resolve() in (each.resolve() for each in self.files):
            raise InputError(f"{file} is an input of this day, and would be overwritten; name another file")
        lines = excel_lines(columns_of(rows.OrderFill), rows.order_fills(self))
        write_csv(Path(file), "outcomes", lines, overwrite=overwrite)

    def plot(self, file: str | Path) -> None:
        """Write the prices, the flows and each period's curves as a web page."""
        from gridgavel.output.report.writing import write_plot
        from gridgavel.tools.clear.exchange.chart import page

        write_plot(page(self), Path(file))

    def rents(self) -> dict[tuple[str, str], float]:
        """The congestion rent of each border."""
        rents = defaultdict[tuple[str, str], float](float)
        for each in rows.border_flows(self):
            rents[each.from_zone, each.to_zone] += each.congestion_rent
        return {ends: less(rent, 0) for ends, rent in rents.items()}

    def price_errors(self) -> PriceErrors | None:
        errors, in_range = [], 0
        for each in rows.zone_prices(self.unchanged or self):
            if each.published is not None:
                errors.append(abs(less(each.price, each.published)))
                in_range += each.lowest <= each.published <= each.highest
        exact = sum(error < 0.005 for error in errors)
        return (
            PriceErrors(len(errors), exact, in_range, less(fmean(errors), 0), max(errors)) if errors else None
        )

    def changed_decisions(self) -> list[ChangedDecision]:
        before, after = (
            {(each.seat, each.id): (each.status, each.ratio) for each in rows.decisions(day)}
            for day in (self.unchanged or self, self)
        )
        changed = []
        for key in before | after:
            old, new = (day.get(key, (None, 0.0)) for day in (before, after))
            if old[0] != new[0] or less(new[1], old[1]):
                changed.append(ChangedDecision(*key, old[0], new[0], old[1], new[1]))
        return changed

    def changed_seats(self) -> list[ChangedSeat]:
        """Those whose orders were changed, from the largest change in payment."""
        real = self.unchanged or self
        changed = []
        for seat, bid in self.bids.items():
            if bid is not real.bids.get(seat):
                old, new = real.outcome.fills.get(seat, ExchangeFills()), self.outcome.fills[seat]
                changed.append(
                    ChangedSeat(seat, self._energy(old), self._energy(new), old.payment, new.payment)
                )
        return sorted(changed, key=lambda each: -abs(each.payment - each.payment_before))

    def _energy(self, fills: ExchangeFills) -> float:
        sold, bought = (sum(map(sum, side.values())) for side in (fills.sold, fills.bought))
        return less(self.rules.period_hours * (sold - bought), 0)

    def _difference(self, real: "ClearedExchange") -> dict[str, Any]:
        prices, flows = defaultdict(list), defaultdict(list)
        for price in rows.zone_prices(self):
            prices[price.zone].append(price.change)
        for flow in rows.border_flows(self):
            flows[flow.from_zone, flow.to_zone].append(flow.change)
        for closed in real.outcome.flows:
            flows.setdefault((closed.from_zone, closed.to_zone), [less(0, mw) for mw in closed.flow])
        return {
            "changes": list(self.changes),
            "zonal_prices": dict(prices),
            "flows": [{"from": start, "to": end, "flow": flow} for (start, end), flow in flows.items()],
            "welfare": less(self.result.welfare, real.result.welfare),
            "congestion_rent": less(self.result.congestion_rent, real.result.congestion_rent),
            "decisions": [each._asdict() for each in self.changed_decisions()],
            "seats": [each._asdict() for each in self.changed_seats()],
        }
