"""`gridgavel report`. Each subject's code is slow to import, and so is left until it is needed."""

from dataclasses import dataclass
from html import escape
from pathlib import Path

from gridgavel.defaults import REPORT_FILE
from gridgavel.formats.documents import path_of
from gridgavel.output.report import Page, writing
from gridgavel.runs.reading import GAME, RUN, SWEEP, is_folder, read_run
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject

_MARKERS = (RUN, SWEEP, GAME)


@dataclass(frozen=True, repr=False)
class Report:
    """A web page that has been written. A notebook shows the page itself."""

    file: Path
    _page: Page

    @property
    def finding(self) -> str:
        return self._page.finding

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._page.warnings)

    def to_json(self) -> JsonObject:
        page = self._page
        return {
            "file": str(self.file),
            "subject": page.subject,
            "title": page.title,
            "finding": page.finding,
            "facts": [fact._asdict() for fact in page.facts],
            "warnings": list(page.warnings),
        }

    def __repr__(self) -> str:
        return f"<Report of a {self._page.subject}: {self.file}>"

    def _repr_html_(self) -> str:
        """In a frame, so that its styles stay out of the notebook's."""
        style, page = "width: 100%; height: 50rem; border: 0", escape(writing.render(self._page).decode())
        return f'<iframe title="Report" style="{style}" srcdoc="{page}"></iframe>'


def report(
    path: str | Path,
    *,
    out: str | Path | None = None,
    mixed: bool = False,
    tolerance: float | str = 0,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Report:
    """Write the report of a run's, a sweep's or a game's folder, or of a payoff table's file."""
    source = path_of(path, "report takes the path of a folder")
    if (of_folder := is_folder(source)) and (sheet or decimal):
        raise InputError(f"--sheet and --decimal are for a payoff table's file, and {source} is a folder")
    file = source / REPORT_FILE if of_folder else source.with_name(f"{source.stem}-{REPORT_FILE}")
    if out is not None:
        file = Path(out, file.name) if is_folder(Path(out)) else Path(out)
    writing.check_target(file)
    if of_folder:
        page = _of_folder(source, mixed, tolerance)
    else:
        page = _of_file(source, mixed, tolerance, sheet, decimal)
    writing.write(page, file)
    return Report(file, page)


def _of_folder(path: Path, mixed: bool, tolerance: float | str) -> Page:
    is_run, is_sweep, is_game = ((path / name).exists() for name in _MARKERS)
    if is_sweep:
        from gridgavel.sweeps.report import sweep_report
        from gridgavel.sweeps.stored import StoredSweep

        return sweep_report(StoredSweep.read(path), mixed=mixed, tolerance=tolerance)
    if not (is_run or is_game):
        raise InputError(f"{path} holds no run, sweep or game: it has none of {', '.join(_MARKERS)}")
    if mixed or tolerance:
        raise InputError(f"--mixed and --tolerance are for equilibria, and {path} has no payoff table")
    if is_game:
        from gridgavel.console.report import game_report

        return game_report(path)
    return _of_run(path)


def _of_run(path: Path) -> Page:
    from gridgavel.runs.folder import RunFolder
    from gridgavel.runs.report import run_report

    game = path.resolve().parent.parent
    if (game / GAME).exists():  # so that people have the game's pseudonyms
        from gridgavel.console.archive import read_auction

        if played := read_auction(game, RunFolder.open(path).manifest.auction):
            return run_report(played)
    return run_report(read_run(path, compare=True))


def _of_file(file: Path, mixed: bool, tolerance: float | str, sheet: str | None, decimal: str | None) -> Page:
    if file.name in (*_MARKERS, "result.json", "auction.db", "runs.db"):
        raise InputError(f"{file} is only a part; name its folder, {file.parent}")
    if file.suffix.lower() in (".html", ".htm"):
        raise InputError(f"{file} is a web page already; open it in a browser")
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file} looks like a study; gridgavel run and gridgavel sweep write its report")
    from gridgavel.analysis.equilibria import nash
    from gridgavel.analysis.equilibria.files import DE_LA_TORRE
    from gridgavel.analysis.equilibria.report import payoffs_report

    if not file.exists() and str(file) != DE_LA_TORRE:
        raise InputError(
            f"there is no {file}; name the folder of a run, a sweep or a game, or a payoff table"
        )
    found = nash(file, mixed=mixed, tolerance=tolerance, sheet=sheet, decimal=decimal)
    return payoffs_report(found, file.name)
