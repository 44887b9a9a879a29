"""The work that a worker is given, and what it sends back."""

from typing import Literal, Self

from gridgavel.analysis.measures import Benchmark, Measures, Measuring, measures_for
from gridgavel.simulation.playing import Irregularities, play_study
from gridgavel.sweeps.job import Job
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import Message

Status = Literal["ok", "flagged", "failed"]
_LONGEST_PROBLEM = 2000


class Task(Message):
    """One run, or one benchmark, for a worker to do."""

    combination: int
    seed: int
    benchmark: str | None = None
    """With a key, the task is to work out this run's benchmark, and not to play it."""


class TaskResult(Message):
    """A task's outcome, as a worker sends it and the store keeps it."""

    task: Task
    status: Status = "ok"
    problem: str = ""
    measures: Measures | None = None
    """Of a run, less those that need its benchmark."""
    needs: str | None = None
    """The key of that benchmark."""
    benchmark: Benchmark | None = None
    left_work: bool = False
    """A strategy missed a deadline, and may still be busy."""

    @classmethod
    def failure(cls, task: Task, problem: str) -> Self:
        return cls(task=task, status="failed", problem=_storable(problem))


def perform(job: Job, task: Task) -> TaskResult:
    """Do a task. A fault becomes a failed result, and never ends the worker."""
    try:
        study = job.study(task.combination, task.seed)
        strategies = study.strategies()
        market = measures_for(study, strategies)
        if task.benchmark:
            return TaskResult(task=task, benchmark=market.benchmark())
        measuring, irregular = Measuring(market, study.spec(), strategies), Irregularities()
        for played, result in play_study(study, strategies):
            measuring.add(played, result)
            irregular.add(played, result)
        measures = measuring.measures()
        problem = "; ".join(filter(None, (irregular.in_words(), *measures.warnings)))
        return TaskResult(
            task=task,
            status="flagged" if problem else "ok",
            problem=_storable(problem),
            measures=measures,
            needs=None if measures.welfare is None else market.benchmark_key(),
            left_work=irregular.has_missed_deadline,
        )
    except GridgavelError as error:
        return TaskResult.failure(task, str(error))
    except (Exception, SystemExit) as error:
        return TaskResult.failure(task, f"{type(error).__name__}: {error}")


def _storable(problem: str) -> str:
    return problem[:_LONGEST_PROBLEM].encode(errors="replace").decode()
