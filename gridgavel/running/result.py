"""What `run` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from pydantic_core import to_jsonable_python

from gridgavel.results import LazyTables, awards_table, products_table
from gridgavel.scoring import Comparison
from gridgavel.tidy import Table, Tabular
from gridgavel_shared.protocol.envelope import JsonObject, Result

_EXPORTED = ("prices", "bids", "decisions", "scores")


@dataclass(frozen=True, repr=False)
class Run(Tabular):
    """A run that has ended. Tables: `awards`, `products`, `prices`, `bids`, `decisions` and `scores`."""

    result: Result
    market: str
    folder: Path
    comparisons: tuple[Comparison, ...] = ()
    """For each person whose seat has a model."""
    report: Path | None = None
    """The report's file, if one was written."""

    def __repr__(self) -> str:
        return f"<Run in {self.folder}: {self.market}, {self.result.status} at round {self.result.rounds}>"

    def to_json(self) -> JsonObject:
        compared = {"comparisons": to_jsonable_python(self.comparisons)} if self.comparisons else {}
        return self.result.to_json() | compared

    def tables(self) -> Mapping[str, Table]:
        return LazyTables(
            awards=partial(awards_table, self.result.awards),
            products=partial(products_table, self.result.products),
            **{name: partial(self._exported_table, name) for name in _EXPORTED},
        )

    def _exported_table(self, name: str) -> Table:
        return self._exported[name]

    @cached_property
    def _exported(self) -> Mapping[str, Table]:
        from gridgavel.analysing.exports import export

        return export(self.folder).tables()
