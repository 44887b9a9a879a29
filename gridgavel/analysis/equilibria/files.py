"""Payoff tables on disk, whatever their format."""

import os
import re
from dataclasses import replace
from pathlib import Path

from gridgavel.analysis.equilibria.columns import PAYOFF_HEADINGS, from_columns, to_csv
from gridgavel.analysis.equilibria.nfg import FORMS, read_nfg, to_nfg
from gridgavel.analysis.equilibria.table import NAMED, PayoffTable, spell_cells
from gridgavel.output.tidy.writing import write_files
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables import TableFile, is_workbook, read_table
from gridgavel_shared.text import decode, read_bytes

DE_LA_TORRE = "de-la-torre-table-3"
_SWEPT = "payoffs.csv"


def read_payoffs(path: object, *, sheet: str | None = None, decimal: str | None = None) -> PayoffTable:
    """Read a CSV file, a workbook, a data frame, a Gambit `.nfg` file, or the table in a sweep's folder."""
    if not isinstance(path, str | os.PathLike):
        source = TableFile.from_flags(path, sheet=sheet, decimal=decimal)
        return from_columns(read_table(source, PAYOFF_HEADINGS))
    path = Path(path)
    if str(path) == DE_LA_TORRE and not path.exists():
        return de_la_torre_table()
    if os.path.isdir(path):  # noqa: PTH112  (`Path.is_dir` raises for a name that is too long)
        if not (path / _SWEPT).is_file():
            raise InputError(f"{path} is a folder with no {_SWEPT}; a sweep writes one if it has `players`")
        path /= _SWEPT
    source, data = TableFile.from_flags(path, sheet=sheet, decimal=decimal), read_bytes(path)
    if not is_workbook(data):
        text = decode(data, path)
        if path.suffix.lower() == ".nfg" or re.match(r"\s*[NE]FG\s+\d", text):
            return read_nfg(text, path)
    return from_columns(read_table(source, PAYOFF_HEADINGS, data))


def de_la_torre_table() -> PayoffTable:
    """Table III of de la Torre, Contreras and Conejo (2004), model-transcribed.

    Six cells are lost. Five are empty, and one is filled in from Table IV, where it is an equilibrium.
    """
    table = read_payoffs(Path(__file__).with_name(f"{DE_LA_TORRE}.csv"))
    title = "Table III of de la Torre, Contreras and Conejo, in thousands of dollars"
    return replace(table, title=f"{title}, with one cell from Table IV")


def write_payoffs(table: PayoffTable, path: Path, form: str | None, overwrite: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".nfg"):
        raise InputError(f"cannot write {path}: the name of a payoff table ends in .csv or .nfg")
    if form is not None and form not in FORMS:
        raise InputError(unknown("form", form, FORMS))
    if suffix == ".nfg" and table.missing:
        cells = spell_cells(table.missing_cells(NAMED), table.missing)
        raise InputError(
            f"cannot write {path}: a .nfg file has no way to leave a cell empty; fill in {cells}"
        )
    text = to_nfg(table, form or FORMS[0]) if suffix == ".nfg" else to_csv(table)
    write_files({path: text.encode(errors="replace")}, overwrite=overwrite)
