"""The interface to a sweep's workers, wherever they are, and the crew that is this process itself."""

import queue
from typing import Self

from threadpoolctl import threadpool_limits

from gridgavel.sweeps.job import Job
from gridgavel.sweeps.tasks import Reply, Task, perform

_PATIENCE_SECONDS = 1.0


class Crew:
    """Performs each task as it is given. Subclasses hand it to others, who put its reply in the queue."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.replies: queue.SimpleQueue[Reply | Exception] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        """Abandon the tasks that are out."""

    @property
    def workers(self) -> int:
        return 1

    @property
    def room(self) -> int:
        """The most tasks that should be out at a time."""
        return 1

    def give(self, task: Task) -> None:
        with threadpool_limits(1):  # as in a worker, since a sum's last digit can depend on it
            self.replies.put(perform(self.job, task))

    def take(self) -> Reply | None:
        """The next reply, or None if a moment brings none."""
        try:
            reply = self.replies.get(timeout=_PATIENCE_SECONDS)
        except queue.Empty:
            return None
        if isinstance(reply, Exception):
            raise reply
        return reply
