"""Many runs of a study: a grid over its values, times seeds."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from gridgavel.formats.documents import Source, path_of
from gridgavel.sweeps.request import SweepRequest
from gridgavel.sweeps.results import Sweep
from gridgavel.sweeps.running import run_sweep
from gridgavel.sweeps.stored import StoredSweep

__all__ = ["Sweep", "read_sweep", "sweep"]


def sweep(
    study: Source,
    *,
    vary: Mapping[str, Iterable[object]] | Sequence[str] = (),
    players: Mapping[str, Mapping[str, Mapping[str, object]]] | None = None,
    seeds: int | Iterable[int] | None = None,
    overrides: Mapping[str, object] | Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    retry: bool = False,
    report: bool = True,
) -> Sweep:
    """Run every combination under every seed, and write the folder. The arguments are `gridgavel sweep`'s.

    `vary`, `players` and `seeds` go before those of the study's `sweep` block. With 0 workers, the runs are
    played in this process.
    """
    request = SweepRequest(
        study, vary, players, seeds, overrides, workers, scheduler, out, resume, retry, report
    )
    return Sweep(run_sweep(request))


def read_sweep(folder: str | Path) -> Sweep:
    """The sweep in a folder, as far as it has come."""
    return Sweep(StoredSweep.read(path_of(folder, "read_sweep takes the path of a sweep's folder")))
