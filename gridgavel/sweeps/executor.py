"""The interface to a sweep's workers, wherever they are."""

import queue
from typing import Self

from threadpoolctl import threadpool_limits

from gridgavel.sweeps.job import Job
from gridgavel.sweeps.tasks import Task, TaskResult, perform

_POLL_SECONDS = 1.0


class Executor:
    """Runs each task in this process. Subclasses send it to workers, and queue the results."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.replies: queue.SimpleQueue[TaskResult | Exception] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        """Abandon the tasks that are out."""

    @property
    def workers(self) -> int:
        return 1

    @property
    def capacity(self) -> int:
        """The most tasks that should be out at a time."""
        return 1

    def submit(self, task: Task) -> None:
        with threadpool_limits(1):  # as in a worker, since a sum's last digit can depend on it
            self.replies.put(perform(self.job, task))

    def next_result(self) -> TaskResult | None:
        """The next reply, or None if a moment brings none."""
        try:
            reply = self.replies.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        if isinstance(reply, Exception):
            raise reply
        return reply
