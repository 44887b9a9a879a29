"""Real `gridgavel` processes for tests."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

COMMAND = (sys.executable, "-P", "-m", "gridgavel")
DOCS = Path(__file__).parents[1] / "docs"


def environment(**extra):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("GRIDGAVEL_")}
    return {**clean, "COLUMNS": "120", **extra}


def gridgavel(*arguments, cwd, expect=0, **variables):
    """Run the command to its end, and check its status and that it printed no traceback."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done


@dataclass
class Running:
    process: subprocess.Popen
    output: Path
    errors: Path

    def says(self, pattern):
        """Wait for a pattern on standard error, and return the match."""

        def match():
            has_ended = self.process.poll() is not None
            found = re.search(pattern, self.errors.read_text())
            assert found or not has_ended, self.errors.read_text()
            return found

        return eventually(match)

    @property
    def address(self):
        return self.says(r"(http://127\.0\.0\.1:\d+)\W")[1]

    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]


@contextmanager
def started(*arguments, cwd, command=COMMAND, **variables):
    """Run a command in the background, in a process group of its own, for the length of the block."""
    stem = Path(cwd) / f"process-{time.monotonic_ns()}"
    output, errors = stem.with_suffix(".out"), stem.with_suffix(".err")
    with output.open("w") as stdout, errors.open("w") as stderr:
        process = subprocess.Popen(
            [*command, *map(str, arguments)],
            cwd=cwd,
            env=environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
    running = Running(process, output, errors)
    try:
        yield running
    finally:
        if process.poll() is None:
            kill(running.family())
        process.wait()


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition, seconds=60):
    """Wait for something that another process does, and return it."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port, host="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def doc_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
