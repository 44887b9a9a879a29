"""Each paper's published figures beside ours, computed now."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from gridgavel.reproducing import barroso, de_la_torre, gross_finlay, swider, zhang
from gridgavel.reproducing.figures import Figure
from gridgavel.reproducing.paper import Paper, Progress
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import unknown

PAPERS = {each.PAPER.name: each.PAPER for each in (barroso, gross_finlay, de_la_torre, swider, zhang)}


@dataclass(frozen=True)
class LeftOut:
    paper: str
    work: str


@dataclass(frozen=True, repr=False)
class Reproduction:
    papers: tuple[Paper, ...]
    figures: tuple[Figure, ...]
    left_out: tuple[LeftOut, ...]
    """The long trials, unless `full` was asked for."""

    @property
    def failures(self) -> tuple[Figure, ...]:
        """The figures that should match, and do not."""
        return tuple(figure for figure in self.figures if figure.verdict == "failed")

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_json(self) -> JsonObject:
        return {
            "passed": self.passed,
            "papers": [{"name": p.name, "authors": p.authors, "title": p.title} for p in self.papers],
            "figures": [figure.to_json() for figure in self.figures],
            "left_out": [asdict(each) for each in self.left_out],
        }

    def __repr__(self) -> str:
        from gridgavel.reproducing.terminal import as_text

        return as_text(self)


def reproduce(
    papers: Sequence[str] | str = (), *, full: bool = False, progress: Progress | None = None
) -> Reproduction:
    """Work out the figures of these papers, or of all five. `full` adds those that take minutes."""
    names = [papers] if isinstance(papers, str) else list(papers)
    for name in names:
        if name.lower() not in PAPERS:
            raise InputError(unknown("paper", name, PAPERS))
    chosen = tuple(PAPERS[name] for name in dict.fromkeys(map(str.lower, names or PAPERS)))
    tell = progress or (lambda line: None)
    trials = [(paper, trial) for paper in chosen for trial in paper.trials if full or not trial.is_long]
    figures: list[Figure] = []
    for number, (paper, trial) in enumerate(trials, 1):
        tell(f"[{number}/{len(trials)}] {paper.name}: {trial.work}")
        figures += trial.figures(tell)
    left_out = (
        LeftOut(p.name, trial.work) for p in chosen for trial in p.trials if trial.is_long and not full
    )
    return Reproduction(chosen, tuple(figures), tuple(left_out))
