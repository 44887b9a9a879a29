"""One self-contained web page for a run, a sweep, a payoff table or a class's game."""

from collections.abc import Callable
from pathlib import Path

from gridgavel.defaults import REPORT_FILE
from gridgavel.reporting import page
from gridgavel.reporting.document import Report
from gridgavel_shared.errors import GridgavelError, InputError

__all__ = ["Report", "report", "write_or_warn"]


def report(
    path: str | Path, out: str | Path | None = None, *, mixed: bool = False, tolerance: float | str = 0
) -> Report:
    """Write the report of a folder or a payoff table. The arguments are `gridgavel report`'s."""
    from gridgavel.reporting.subjects import read_subject

    source = Path(path)
    if not source.exists():
        raise InputError(
            f"there is no {source}; name the folder of a run, a sweep or a game, or a payoff table"
        )
    beside = source / REPORT_FILE if source.is_dir() else source.with_name(f"{source.stem}-{REPORT_FILE}")
    file = beside if out is None else Path(out) / beside.name if Path(out).is_dir() else Path(out)
    page.check_target(file)
    return page.write(read_subject(source, mixed=mixed, tolerance=tolerance), file)


def write_or_warn(make: Callable[[], Report], folder: Path, warn: Callable[[str], None]) -> Path | None:
    """For the end of a run or a sweep, which no fault in its report may cost."""
    try:
        return page.write(make(), folder / REPORT_FILE).file
    except Exception as error:
        cause = str(error) if isinstance(error, GridgavelError) else f"{type(error).__name__}: {error}"
        warn(f"the results are kept, but their report could not be written: {cause}")
        return None
