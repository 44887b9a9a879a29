"""One self-contained web page for a run, a sweep, a payoff table, a class's game or a tool's `--plot`."""

from collections.abc import Callable
from pathlib import Path

from gridgavel.defaults import REPORT_FILE
from gridgavel.output.report.document import Page
from gridgavel.output.report.writing import render, write
from gridgavel_shared.errors import GridgavelError

__all__ = ["Page", "render", "write_or_warn"]


def write_or_warn(make: Callable[[], Page], folder: Path, warn: Callable[[str], None]) -> Path | None:
    """Write a run's or a sweep's report. A fault in it is only a warning, so that no result is lost."""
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
