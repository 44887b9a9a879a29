"""What `reproduce` finds."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, NamedTuple, get_args

from gridgavel.output.tidy import Means, Table, Tabular, columns_of
from gridgavel.papers.figures import Figure, Verdict
from gridgavel.papers.paper import Paper
from gridgavel_shared.protocol.envelope import JsonObject


class _Row(NamedTuple):
    paper: Annotated[str, Means("Its name in the command.")]
    place: Annotated[str, Means("The table, figure or section.")]
    name: Annotated[str, Means("What the figure is, with its unit.")]
    published: Annotated[float | None, Means("Empty where the paper has a statement in words.")]
    ours: Annotated[float | None, Means("Unrounded. Empty where ours is in words.")]
    verdict: Annotated[str, Means(f"One of: {', '.join(get_args(Verdict))}.")]
    tolerance: Annotated[float | None, Means("The largest difference that counts as agreement.")]
    recomputed: Annotated[float | None, Means("What the paper's own inputs give, worked out separately.")]
    published_text: Annotated[str, Means("As the paper prints it.")]
    our_text: Annotated[str, Means("Ours, written to go beside it.")]
    why: Annotated[str, Means("What the tolerance rests on, or what stands in the way.")]
    fault: Annotated[str | None, Means("With the verdict failed, what was expected.")]


@dataclass(frozen=True)
class LeftOut:
    """A long trial that was not run."""

    paper: str
    work: str


@dataclass(frozen=True)
class Findings:
    """The figures that `reproduce` worked out."""

    papers: tuple[Paper, ...]
    figures: tuple[Figure, ...]
    left_out: tuple[LeftOut, ...]
    """The long trials, unless `full` was asked for."""

    @property
    def failures(self) -> tuple[Figure, ...]:
        """The figures that should match, and do not."""
        return tuple(figure for figure in self.figures if figure.verdict == "failed")

    @property
    def tally(self) -> str:
        counts = Counter(figure.verdict for figure in self.figures)
        by_verdict = (f"{verdict} {counts[verdict]}" for verdict in get_args(Verdict) if counts[verdict])
        return f"{len(self.figures)} figures: {', '.join(by_verdict)}"


@dataclass(frozen=True, repr=False)
class Reproduction(Tabular):
    """The papers' published figures beside ours. Its one table is `figures`."""

    _found: Findings

    @property
    def passed(self) -> bool:
        """Whether every figure that should match does."""
        return not self._found.failures

    def tables(self) -> Mapping[str, Table]:
        rows = list(map(_row, self._found.figures))
        return {"figures": Table("figures", "a published figure", columns_of(_Row), rows)}

    def to_json(self) -> JsonObject:
        found = self._found
        return {
            "passed": self.passed,
            "papers": [{"name": p.name, "authors": p.authors, "title": p.title} for p in found.papers],
            "figures": [figure.to_json() for figure in found.figures],
            "left_out": [asdict(each) for each in found.left_out],
        }

    def __repr__(self) -> str:
        return f"<Reproduction of {self._found.tally}>"


def _row(figure: Figure) -> _Row:
    published, ours = (None if isinstance(each, str) else each for each in (figure.published, figure.ours))
    judged = published, ours, figure.verdict, figure.tolerance, figure.recomputed
    return _Row(figure.paper, figure.place, figure.name, *judged, *figure.shown, figure.why, figure.fault)
