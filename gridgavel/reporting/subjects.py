"""Telling what a path holds. Each subject's code is imported only when it is needed."""

from pathlib import Path

from gridgavel.reporting.document import Report
from gridgavel_shared.errors import InputError

_MARKERS = ("run.json", "sweep.json", "game.json")


def of_folder(path: Path, mixed: bool, tolerance: float | str) -> Report:
    is_run, is_sweep, is_game = ((path / name).exists() for name in _MARKERS)
    if is_sweep:
        from gridgavel.reporting.sweeps import sweep_report
        from gridgavel.sweeping import read_sweep

        return sweep_report(read_sweep(path), mixed=mixed, tolerance=tolerance)
    if not (is_run or is_game):
        raise InputError(f"{path} holds no run, sweep or game: it has none of {', '.join(_MARKERS)}")
    if mixed or tolerance:
        raise InputError(f"--mixed and --tolerance are for equilibria, and {path} has no payoff table")
    if is_game:
        from gridgavel.reporting.games import game_report

        return game_report(path)
    return _run(path)


def _run(path: Path) -> Report:
    from gridgavel.exporting.stored import read_run
    from gridgavel.reporting.runs import run_report
    from gridgavel.running.folder import RunFolder

    folder = RunFolder.open(path)
    if not folder.store.exists():
        where = (
            f"its log is at {folder.manifest.auctioneer}" if folder.manifest.auctioneer else "it has no log"
        )
        raise InputError(
            f"{path} has nothing to report yet: {where}. Carry it on with gridgavel run --resume"
        )
    game = path.resolve().parent.parent
    if (game / "game.json").exists():  # so that people have the game's pseudonyms
        from gridgavel.console.archive import read_auction

        if played := read_auction(game, folder.manifest.auction):
            return run_report(played)
    notes: list[str] = []
    return run_report(read_run(path, notes, compare=True)[0], notes)


def of_file(
    file: Path, mixed: bool, tolerance: float | str, sheet: str | None, decimal: str | None
) -> Report:
    if file.name in (*_MARKERS, "result.json", "auction.db", "runs.db"):
        raise InputError(f"{file} is only a part; name its folder, {file.parent}")
    if file.suffix.lower() in (".html", ".htm"):
        raise InputError(f"{file} is a web page already; open it in a browser")
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file} looks like a study; gridgavel run and gridgavel sweep write its report")
    from gridgavel.equilibria.files import DE_LA_TORRE, read_payoffs
    from gridgavel.reporting.payoffs import payoffs_report

    if not file.exists() and str(file) != DE_LA_TORRE:
        raise InputError(
            f"there is no {file}; name the folder of a run, a sweep or a game, or a payoff table"
        )
    table = read_payoffs(file, sheet=sheet, decimal=decimal)
    return payoffs_report(table, file.name, mixed=mixed, tolerance=tolerance)
