"""How a process of ours starts another, and how that one keeps its pipes apart from a user's code."""

import os
import sys

_PATH_VARIABLE = "GRIDGAVEL_PARENT_PATH"


def child_command(module: str) -> list[str]:
    """With `-P`, a user's `random.py` in the working folder hides no module of ours or of Python's."""
    return [sys.executable, "-P", "-m", module]


def child_environment() -> dict[str, str]:
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    return {**os.environ, _PATH_VARIABLE: path, "PYTHONIOENCODING": "utf-8:backslashreplace"}


def join_parent() -> tuple[int, int]:
    """In the child: take up the parent's path, and return the descriptors from the parent and to it."""
    # For strategies that are named as `module:Class`. These come last, so that they hide nothing.
    inherited = os.environ.pop(_PATH_VARIABLE, "").split(os.pathsep)
    sys.path += [entry for entry in inherited if entry and entry not in sys.path]
    # A strategy may read or print. And on Windows, loading a library hangs while standard input is read.
    from_parent, to_parent = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return from_parent, to_parent
