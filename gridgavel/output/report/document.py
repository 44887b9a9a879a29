"""What a report is made of. All text is plain, and is escaped as the page is written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from gridgavel.output.report.charts import Chart, Choice, Heatmap, Panels
from gridgavel_shared.words import amount, price

MOST_ROWS = 1000


class Fact(NamedTuple):
    """A key figure."""

    label: str
    value: str
    unit: str = ""


class ReportColumn(NamedTuple):
    """A column of cells that are already written out."""

    title: str
    cells: Sequence[str]
    unit: str = ""
    is_number: bool = True


def text_column(title: str, cells: Iterable[str]) -> ReportColumn:
    return ReportColumn(title, list(cells), is_number=False)


def price_column(title: str, values: Iterable[float | None], unit: str = "") -> ReportColumn:
    return ReportColumn(title, list(map(price, values)), unit)


def amount_column(title: str, values: Iterable[float | None], unit: str = "") -> ReportColumn:
    return ReportColumn(title, list(map(amount, values)), unit)


@dataclass(frozen=True)
class ReportTable:
    """A table of text, whose first column names the rows."""

    block: ClassVar[str] = "table"

    title: str
    columns: Sequence[ReportColumn]
    note: str = ""
    folded: bool = False

    @classmethod
    def of_text(
        cls, title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], *, folded: bool = False
    ) -> Self:
        columns = [text_column(name, (row[at] for row in rows)) for at, name in enumerate(headings)]
        return cls(title, columns, folded=folded)

    @property
    def length(self) -> int:
        return len(self.columns[0].cells)

    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells[:MOST_ROWS] for column in self.columns), strict=True))


@dataclass(frozen=True)
class Text:
    block: ClassVar[str] = "text"

    text: str


Block = Chart | Heatmap | Panels | Choice | ReportTable | Text


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """A whole report: a finding, and the sections that it rests on."""

    subject: str
    """Such as `run`, `sweep`, `payoff table` or `game`."""
    title: str
    context: Sequence[str]
    """A few words each, such as the market and the seed."""
    finding: str
    facts: Sequence[Fact]
    warnings: Sequence[str]
    sections: Sequence[Section]
    alerts: Sequence[str] = ()
    """Those of the warnings that whoever ran the auction has not been told yet."""
