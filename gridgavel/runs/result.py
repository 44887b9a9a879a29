"""What `run` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import cast

from pydantic_core import to_jsonable_python

from gridgavel.analysis.absences import in_words
from gridgavel.analysis.comparison import Comparison
from gridgavel.output.results import LazyTables, awards_table, products_table
from gridgavel.output.tidy import Table, Tabular
from gridgavel_auctioneer.events import SeatIgnoredKey
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import JsonObject, Result

_EXPORTED = ("prices", "bids", "decisions", "scores")


@dataclass(frozen=True, repr=False)
class Run(Tabular):
    """A run that has ended. Tables: `awards`, `products`, `prices`, `bids`, `decisions` and `scores`."""

    result: Result
    market: str
    rules: JsonObject = field(hash=False)
    folder: Path
    comparisons: tuple[Comparison, ...] = ()
    """For each person whose seat has a model."""
    report: Path | None = None
    """The report's file, if one was written."""
    never_bid: dict[str, str] = field(default_factory=dict, hash=False)
    """The seats whose every bid was a default, each with its cause: `unreachable`, `silent` or `failed`."""

    def __repr__(self) -> str:
        first = f"{in_words(self.never_bid)} " if self.never_bid else ""
        where = f"Run in {self.folder}: {self.market}, {self.result.status} at round {self.result.rounds}"
        return f"<{first}{where}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """In words: the seats that never bid, and then the unknown keys that bids had."""
        ignored = map(SeatIgnoredKey.model_validate, getattr(self.result, "ignored_keys", ()))
        return tuple(filter(None, (in_words(self.never_bid), *map(str, ignored))))

    def to_json(self) -> JsonObject:
        compared = {"comparisons": to_jsonable_python(self.comparisons)} if self.comparisons else {}
        first = {"warnings": list(self.warnings), "never_bid": self.never_bid} if self.warnings else {}
        return cast(JsonObject, first) | self.result.to_json() | compared

    def tables(self) -> Mapping[str, Table]:
        return self._tables

    @cached_property
    def _tables(self) -> LazyTables:
        return LazyTables(
            awards=partial(awards_table, self.result.awards),
            products=partial(products_table, self.result.products),
            **{name: partial(self._exported_table, name) for name in _EXPORTED},
        )

    def _exported_table(self, name: str) -> Table:
        return self._exported[name].in_memory()

    @cached_property
    def _exported(self) -> Mapping[str, Table]:
        from gridgavel.runs.export import tabulate
        from gridgavel.runs.reading import read_run

        return tabulate([read_run(self.folder, compare=True)]).tables


def require_no_defaults(run: Run) -> None:
    """What `strict` asks for."""
    if defaults := getattr(run.result, "defaults", ()):
        first = defaults[0]
        count = "1 bid was a default" if len(defaults) == 1 else f"{len(defaults):,} bids were defaults"
        raise GridgavelError(
            f"the run is strict, and {count}, first for {first['seat']!r} in round {first['round']} "
            f"({first['reason']}). It is stored in {run.folder}"
        )
