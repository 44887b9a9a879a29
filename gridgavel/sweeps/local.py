"""Workers on this machine.

`multiprocessing` will not do: it runs the user's script again in each worker, and when one dies its pools
fail every task, so the run that killed it cannot be told from the others.
"""

import os
import queue
import subprocess
import threading
from contextlib import suppress

from gridgavel.machine.children import child_command, child_environment
from gridgavel.sweeps.executor import Executor
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.tasks import Task, TaskResult
from gridgavel_shared.errors import GridgavelError

ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor(Executor):
    """Runs tasks in worker processes on this machine."""

    def __init__(self, job: Job, workers: int) -> None:
        super().__init__(job)
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._workers = [_Worker(job) for _ in range(workers)]
        self._threads = [
            threading.Thread(target=self._dispatch, args=[w], daemon=True) for w in self._workers
        ]
        for thread in self._threads:
            thread.start()

    def __exit__(self, *raised: object) -> None:
        for worker in self._workers:
            worker.shut_down()
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    @property
    def workers(self) -> int:
        return len(self._workers)

    @property
    def capacity(self) -> int:
        return 2 * self.workers

    def submit(self, task: Task) -> None:
        self._tasks.put(task)

    def _dispatch(self, worker: "_Worker") -> None:
        try:
            while task := self._tasks.get():
                self.replies.put(worker.perform(task))
        except Exception as error:
            self.replies.put(error)
        finally:
            worker.stop()


class _Worker:
    """A process that is started when it is needed, and again when it has died. One line answers another."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._process: subprocess.Popen[bytes] | None = None
        self._is_shut_down = False
        self._lock = threading.Lock()

    def perform(self, task: Task) -> TaskResult:
        for _ in range(ATTEMPTS):
            if self._process is None:
                self._start()
            if line := self._ask(task.model_dump_json()):
                reply = TaskResult.model_validate_json(line)
                if reply.left_work:  # which would slow the runs to come
                    self.stop()
                return reply
            status = self.stop()
        return TaskResult.failure(task, f"its worker died {ATTEMPTS} times, the last with status {status}")

    def _start(self) -> None:
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._is_shut_down:
                    raise GridgavelError("the sweep has stopped")
                self._process = subprocess.Popen(
                    child_command("gridgavel.sweeps.worker"),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=child_environment() | _ONE_THREAD,
                    start_new_session=True,  # Ctrl-C is for the coordinator
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
                )
            if self._ask(self._job.model_dump_json()):
                return
            status = self.stop()
        raise GridgavelError(f"a worker could not be started: it ended with status {status}")

    def _ask(self, question: str) -> bytes:
        """Send a line and read the answer, which is empty if the process has died."""
        assert self._process
        to_worker, from_worker = self._process.stdin, self._process.stdout
        assert to_worker
        assert from_worker
        try:
            to_worker.write(f"{question}\n".encode())
            to_worker.flush()
        except OSError:
            return b""
        line = from_worker.readline()
        return line if line.endswith(b"\n") else b""

    def stop(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()

    def shut_down(self) -> None:
        """Kill the process and start no other. Any thread may call this."""
        with self._lock:
            self._is_shut_down = True
            if self._process:
                self._process.kill()
