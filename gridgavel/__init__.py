"""Gridgavel runs electricity auctions against programs and people.

Start with `gridgavel.run("three-sellers").frame()`. Each command is a function here, and its options are
keywords. The names in `__all__` and in `gridgavel.plugins` are public; every other module is private.
"""

import lazy_loader

from gridgavel import plugin_adapter

plugin_adapter.install()

# Each name in `__init__.pyi` is imported on first use, so that the command starts quickly.
_exported, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name != "__version__":
        return _exported(name)
    from importlib.metadata import version

    return version("gridgavel")
