"""Running a study from start to end."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    homes = {
        "Run": ".result",
        "run": ".runs",
        "watched_run": ".runs",
        "Place": ".place",
        "wait_for": "..waiting",
    }
    if name not in homes:
        raise AttributeError(name)
    return getattr(import_module(homes[name], __name__), name)
