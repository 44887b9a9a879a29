"""The limit on a process's open files, which counts its connections too. Windows has none."""

import errno
import os
import sys
from contextlib import suppress

_WANTED = (65_536, 24_576, 10_240, 4096, 1024)
"""In turn, since macOS refuses more than its kernel allows even where the hard limit is infinite."""
_SPARE = 32


def raise_limit() -> None:
    """Raise the limit, for children too. macOS allows 256, and each person in a class needs three."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        for wanted in _WANTED:
            allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            if soft == resource.RLIM_INFINITY or soft >= allowed:
                return
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
                return


def require_spare(descriptor: int) -> None:
    """Raise `OSError` if only the few are left that stores and pages need. Give any open descriptor."""
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        os.close(lowest_free := os.dup(descriptor))
        if limit != resource.RLIM_INFINITY and lowest_free >= limit - min(_SPARE, limit // 4):
            raise OSError(errno.EMFILE, f"the limit of {limit} open files is near; raise it with ulimit -n")
