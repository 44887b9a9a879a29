"""One self-contained web page for a run, a sweep, a payoff table or a class's game."""

from collections.abc import Callable
from pathlib import Path

from gridgavel.defaults import REPORT_FILE
from gridgavel.reporting import page
from gridgavel.reporting.document import Report
from gridgavel_shared.errors import GridgavelError, InputError

__all__ = ["Report", "report", "write_or_warn"]


def report(
    path: str | Path,
    out: str | Path | None = None,
    *,
    mixed: bool = False,
    tolerance: float | str = 0,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Report:
    """Write the report of a folder or a payoff table. The arguments are `gridgavel report`'s."""
    from gridgavel.reporting import subjects

    source = Path(path)
    is_folder = _is_folder(source)
    if is_folder and (sheet or decimal):
        raise InputError(f"--sheet and --decimal are for a payoff table's file, and {source} is a folder")
    file = source / REPORT_FILE if is_folder else source.with_name(f"{source.stem}-{REPORT_FILE}")
    if out is not None:
        file = Path(out, file.name) if _is_folder(Path(out)) else Path(out)
    page.check_target(file)
    if is_folder:
        return page.write(subjects.of_folder(source, mixed, tolerance), file)
    return page.write(subjects.of_file(source, mixed, tolerance, sheet, decimal), file)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}") from None


def write_or_warn(make: Callable[[], Report], folder: Path, warn: Callable[[str], None]) -> Path | None:
    """For the end of a run or a sweep, which no fault in its report may cost."""
    try:
        return page.write(make(), folder / REPORT_FILE).file
    except Exception as error:
        cause = str(error) if isinstance(error, GridgavelError) else f"{type(error).__name__}: {error}"
        warn(f"the results are kept, but their report could not be written: {cause}")
        return None
