"""One self-contained web page for a run, a sweep, a payoff table or a class's game."""

from collections.abc import Callable
from pathlib import Path

from gridgavel.defaults import REPORT_FILE
from gridgavel.output.report.document import Page
from gridgavel.output.report.writing import render, write
from gridgavel_shared.errors import GridgavelError

__all__ = ["Page", "render", "write_or_warn"]


def write_or_warn(make: Callable[[], Page], folder: Path, warn: Callable[[str], None]) -> Path | None:
    """For the end of a run or a sweep, which no fault in its report may cost."""
    try:
        page = make()
        for alert in page.alerts:
            warn(alert)
        write(page, folder / REPORT_FILE)
    except Exception as error:
        cause = str(error) if isinstance(error, GridgavelError) else f"{type(error).__name__}: {error}"
        warn(f"the results are kept, but their report could not be written: {cause}")
        return None
    return folder / REPORT_FILE
