"""Files that outlast a kill or a power cut, on Linux, macOS and Windows."""

import errno
import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_REPLACE_WAITS = (0.01, 0.05, 0.2, 0.5, 1.0)
"""Seconds."""


def write_durably(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file so that after a kill or a power cut it is the old one or the new one, and whole."""
    if not path.parent.exists():
        path.parent.mkdir()  # and no more: a deleted game's folder must not come back
        sync(path.parent.parent)
    draft = path.with_name(f"{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        sync(draft)
        replace(draft, path)
    except Exception:
        draft.unlink(missing_ok=True)
        raise
    sync(path.parent)


def replace(draft: Path, path: Path) -> None:
    """Rename a file or a folder. Windows refuses while a reader or a virus scanner has either name open."""
    for seconds in _REPLACE_WAITS if sys.platform == "win32" else ():
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)


def sync(*paths: Path) -> None:
    """Put files, or the names in folders, on the disk. Not for an open database, whose locks would drop."""
    for path in paths:
        if sys.platform != "win32":
            _sync_opened(path, os.O_RDONLY)
        elif path.is_file() and os.access(path, os.W_OK):  # Windows syncs only what it can write
            _sync_opened(path, os.O_RDWR)


def sync_tree(folder: Path) -> None:
    """Put all that a new folder holds on the disk, and its own name too."""
    sync(*folder.rglob("*"), folder, folder.parent)


def _sync_opened(path: Path, flags: int) -> None:
    try:
        descriptor = os.open(path, flags)
    except PermissionError:
        if path.is_dir():  # one that we may enter but not list
            return
        raise
    try:
        if sys.platform == "darwin":
            import fcntl

            with suppress(OSError):  # a share has only fsync, which leaves the data in the drive's cache
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
                return
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some shares cannot sync a folder
            raise
    finally:
        os.close(descriptor)
