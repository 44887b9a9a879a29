"""What the results of a run, a clearing and an audit lay out alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, NamedTuple

from gridgavel.output.tidy import Means, Table, columns_of
from gridgavel_shared.protocol.envelope import Award, JsonObject, ProductResult

if TYPE_CHECKING:
    from gridgavel_auctioneer.markets.market import Finding


class Trade(NamedTuple):
    """An award, light enough to make a million of."""

    seat: Annotated[str, Means("Who trades.")]
    product: Annotated[str, Means("The product's id. In the pool, a period.")]
    side: Annotated[str, Means("sell or buy.")]
    quantity: Annotated[float, Means("In the market's unit.")]
    payment: Annotated[float, Means("Received for a sale, or paid for a purchase.", "money")]


class _Product(NamedTuple):
    product: Annotated[str, Means("The product's id. In the pool, a period.")]
    price: Annotated[float | None, Means("Missing if nothing traded.")]
    quantity: Annotated[float, Means("Traded in all, in the market's unit.")]


class _Fault(NamedTuple):
    round: Annotated[int | None, Means("Missing for the final result.")]
    rule: Annotated[str, Means("The rule that was broken.")]
    message: Annotated[str, Means("How it was broken.")]


class LazyTables(Mapping[str, Table]):
    """Makes a table only when it is asked for, so that a small one does not wait for a large one."""

    def __init__(self, **makers: Callable[[], Table]) -> None:
        self._makers = makers
        self._made: dict[str, Table] = {}

    def __getitem__(self, name: str) -> Table:
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"<Tables: {', '.join(self)}>"


def by_name(*tables: Table) -> dict[str, Table]:
    return {table.name: table for table in tables}


def awards_table(awards: Iterable[Award | Trade]) -> Table:
    rows = [Trade(each.seat, each.product, each.side, each.quantity, each.payment) for each in awards]
    return Table("awards", "what one seat sold or bought of one product", columns_of(Trade), rows)


def products_table(products: Iterable[ProductResult]) -> Table:
    rows = [_Product(each.id, each.price, each.quantity) for each in products]
    return Table("products", "one product", columns_of(_Product), rows)


def findings_table(findings: Iterable["Finding"]) -> Table:
    rows = [_Fault(each.round, each.rule, each.message) for each in findings]
    return Table("findings", "one departure from the rules", columns_of(_Fault), rows)


def audit_json(findings: Sequence["Finding"]) -> JsonObject:
    return {"audit": {"passed": not findings, "findings": [asdict(each) for each in findings]}}
