"""Each paper's published figures beside ours, computed now."""

from collections.abc import Sequence

from gridgavel.papers import barroso, de_la_torre, gross_finlay, swider, zhang
from gridgavel.papers.figures import Figure
from gridgavel.papers.paper import Progress
from gridgavel.papers.results import Findings, LeftOut, Reproduction
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown

__all__ = ["PAPERS", "Reproduction", "reproduce", "run_trials"]

PAPERS = {each.PAPER.name: each.PAPER for each in (barroso, gross_finlay, de_la_torre, swider, zhang)}


def reproduce(papers: Sequence[str] | str = (), *, full: bool = False) -> Reproduction:
    """Work out the figures of these papers, or of all five. `full` adds those that take minutes."""
    return Reproduction(run_trials([papers] if isinstance(papers, str) else papers, full=full))


def run_trials(names: Sequence[str], *, full: bool = False, tell: Progress = lambda line: None) -> Findings:
    for name in names:
        if name.lower() not in PAPERS:
            raise InputError(unknown("paper", name, PAPERS))
    chosen = tuple(PAPERS[name] for name in dict.fromkeys(map(str.lower, names or PAPERS)))
    trials = [(paper, trial) for paper in chosen for trial in paper.trials if full or not trial.is_long]
    figures: list[Figure] = []
    for number, (paper, trial) in enumerate(trials, 1):
        tell(f"[{number}/{len(trials)}] {paper.name}: {trial.work}")
        figures += trial.figures(tell)
    left_out = (
        LeftOut(p.name, trial.work) for p in chosen for trial in p.trials if trial.is_long and not full
    )
    return Findings(chosen, tuple(figures), tuple(left_out))
