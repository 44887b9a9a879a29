"""A local worker. It reads a job and then tasks, a line each, and stops when its standard input closes."""

import gc
import logging
import os
import queue
import threading
from typing import BinaryIO

from gridgavel.machine.children import join_parent
from gridgavel.sweeps.job import Job
from gridgavel.sweeps.tasks import Task, perform


def main() -> None:
    from_parent, to_parent = join_parent()
    questions, answers = os.fdopen(from_parent, "rb"), os.fdopen(to_parent, "wb")
    logging.disable()  # a fault is in the reply, and would else be logged in every round of every run
    gc.freeze()
    gc.set_threshold(50_000)

    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, lines), daemon=True).start()
    job, answer = Job.model_validate_json(lines.get()), "ready"
    while True:
        answers.write(f"{answer}\n".encode())
        answers.flush()
        answer = perform(job, Task.model_validate_json(lines.get())).model_dump_json()


def _listen(questions: BinaryIO, lines: "queue.SimpleQueue[bytes]") -> None:
    for line in questions:
        lines.put(line)
    os._exit(0)  # also in the middle of a run, so that none outlives a coordinator that was killed


if __name__ == "__main__":
    main()
