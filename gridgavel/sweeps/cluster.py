"""Workers of a Dask cluster. They need Gridgavel installed, and are sent the study and its files."""

import atexit
import itertools
import secrets
import shutil
import tempfile
import threading
import time
import warnings
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from gridgavel.sweeps.executor import Executor
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.tasks import Task, TaskResult, perform
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.text import read_bytes

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_JOBS_KEPT = 4
_KILLED = "its worker died every time, as often as the scheduler allows"


@dataclass(frozen=True)
class JobBundle:
    """A job with the contents of its files, as it is sent to a cluster."""

    id: str
    release: str
    job: str
    """As JSON."""
    contents: dict[str, bytes]
    """Of each file, by the path that the study writes."""


class DaskExecutor(Executor):
    """Runs tasks on the workers of a Dask scheduler."""

    def __init__(self, job: Job, address: str) -> None:
        super().__init__(job)
        contents = {written: read_bytes(file) for written, file in job.files.items()}
        bundle = JobBundle(secrets.token_hex(8), version("gridgavel"), job.model_dump_json(), contents)
        self._address, self._client = address, _connect(address)
        self._out: dict[Task, Any] = {}
        self._suspects: list[Task] = []
        self._alone: Task | None = None
        self._numbers = itertools.count()
        self._threads, self._counted_at = 0, 0.0
        self._prefix = f"gridgavel-{bundle.id}"
        # A task's result, unlike scattered data, is made again when the worker that held it is lost.
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # that the task is large
            self._bundle = self._client.submit(
                partial(_require_same_release, bundle), key=f"bundle-{bundle.id}"
            )

    def __exit__(self, *raised: object) -> None:
        self._client.close()

    @property
    def workers(self) -> int:
        if not self._threads or time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            if self._client.status == "closed":
                raise self._lost()
            try:
                self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
            except Exception:
                raise self._lost() from None
        return self._threads

    @property
    def capacity(self) -> int:
        return 0 if self._suspects else 2 * self.workers + 2

    def submit(self, task: Task) -> None:
        key = f"{self._prefix}-{next(self._numbers)}"
        try:
            self._out[task] = future = self._client.submit(_perform, self._bundle, task.to_json(), key=key)
        except Exception:
            raise self._lost() from None
        future.add_done_callback(partial(self._collect, task))

    def next_result(self) -> TaskResult | None:
        """The next result. Tasks that Dask blames for a dead worker are retried singly, as it may err."""
        if self._suspects and not self._out:
            self._alone = self._suspects[0]
            self.submit(self._alone)
        if (reply := super().next_result()) is None:
            return None
        del self._out[reply.task]
        if reply.task == self._alone:
            self._suspects.remove(reply.task)
        elif reply.problem == _KILLED:
            self._suspects.append(reply.task)
            return None
        return reply

    def _collect(self, task: Task, future: Any) -> None:
        from distributed import KilledWorker

        try:
            self.replies.put(TaskResult.model_validate_json(future.result()))
        except KilledWorker:
            self.replies.put(TaskResult.failure(task, _KILLED))
        except Exception as error:
            cause = f"a worker at {self._address} cannot run the sweep: {type(error).__name__}: {error}"
            self.replies.put(self._lost() if future.cancelled() else GridgavelError(cause))

    def _lost(self) -> GridgavelError:
        return GridgavelError(f"the scheduler at {self._address} is lost")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'gridgavel[cluster]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        cause = f"--scheduler takes an address such as tcp://127.0.0.1:8786, not {address!r}"
        raise InputError(f"{cause}: {error}") from None
    except OSError:
        raise GridgavelError(f"no Dask scheduler answers at {address}; `dask scheduler` starts one") from None


def _require_same_release(bundle: JobBundle) -> JobBundle:
    if bundle.release != (own := version("gridgavel")):
        raise GridgavelError(f"it has Gridgavel {own}, and the sweep needs {bundle.release}")
    return bundle


_unpacked: dict[str, tuple[Job, Path]] = {}
"""On a worker: its latest jobs, each with the folder that holds its files."""
_unpacking = threading.Lock()


def _perform(bundle: JobBundle, task: object) -> str:
    with _unpacking:
        job, folder = _unpacked.pop(bundle.id) if bundle.id in _unpacked else _unpack(bundle)
        _unpacked[bundle.id] = job, folder
        if len(_unpacked) > _JOBS_KEPT:
            shutil.rmtree(_unpacked.pop(next(iter(_unpacked)))[1], ignore_errors=True)
    return perform(job, Task.model_validate(task)).model_dump_json()


def _unpack(bundle: JobBundle) -> tuple[Job, Path]:
    job, files = Job.model_validate_json(_require_same_release(bundle).job), {}
    folder = Path(tempfile.mkdtemp(prefix="gridgavel-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for number, (written, content) in enumerate(bundle.contents.items()):
        files[written] = folder / str(number) / job.files[written].name
        files[written].parent.mkdir()
        files[written].write_bytes(content)
    threadpool_limits(1)
    return job.with_files(files), folder
