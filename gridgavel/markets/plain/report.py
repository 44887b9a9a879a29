"""The report that fits any market: it knows only the shape that all results share."""

from collections.abc import Iterator
from typing import ClassVar

from gridgavel.descriptor import market_part
from gridgavel.output.report.document import (
    Fact,
    ReportTable,
    Section,
    amount_column,
    price_column,
    text_column,
)
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_shared.protocol.envelope import JsonObject, Result
from gridgavel_shared.words import amount, counted, listed, price


class ReportPart:
    """A part of a run's report. It is fed each closed round once, and then asked for what it has to say."""

    def add(self, played: PlayedRound, result: Result | None) -> None:
        """Keep what will be shown of this round, but never the round itself."""

    def warnings(self) -> Iterator[str]:
        yield from ()

    def sections(self) -> Iterator[Section]:
        """Its charts and tables. A section with none is left out of the page."""
        yield from ()


class PlainReporter(ReportPart):
    """A market's part of a run's report. At least one round has closed, but there may be no result."""

    name: ClassVar[str] = ""
    """The market's name, for people."""
    price_unit = ""
    quantity_unit: ClassVar[str] = ""
    """The unit of a sweep's quantities."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.result = record.result if record.is_finished else None

    @staticmethod
    def in_force(rules: JsonObject) -> dict[str, str]:
        """What applies for each setting whose null stands for a default, and does not mean none."""
        return {}

    def finding(self) -> str:
        """A sentence or two. If there is no result, they follow one that says so."""
        if not self.result:
            return ""
        traded = [
            f"{each.id} at {price(each.price)}" for each in self.result.products if each.price is not None
        ]
        trades = f"It traded {listed(traded)}." if traded else "Nothing was traded."
        return f"The auction ended after {counted(self.result.rounds, 'round')}. {trades}"

    def facts(self) -> Iterator[Fact]:
        yield Fact("Rounds", amount(len(self.record.rounds)))

    def warnings(self) -> Iterator[str]:
        if self.result and self.result.status != "finished":
            yield f"The auction was stopped by its {self.result.status.replace('_', ' ')}."

    def sections(self) -> Iterator[Section]:
        if self.result and self.result.products:
            products = [
                text_column("Product", (each.id for each in self.result.products)),
                price_column("Price", (each.price for each in self.result.products)),
                amount_column("Quantity", (each.quantity for each in self.result.products)),
            ]
            yield Section("Result", [ReportTable("Products", products), *self._awards()])

    def _awards(self) -> Iterator[ReportTable]:
        if awards := self.result.awards if self.result else ():
            columns = [
                text_column("Seat", (each.seat for each in awards)),
                text_column("Product", (each.product for each in awards)),
                text_column("Side", (each.side for each in awards)),
                amount_column("Quantity", (each.quantity for each in awards)),
                price_column("Payment", (each.payment for each in awards)),
            ]
            yield ReportTable("Every award", columns)


def reporter_of(market: str) -> type[PlainReporter]:
    return market_part(market, "report", PlainReporter)
