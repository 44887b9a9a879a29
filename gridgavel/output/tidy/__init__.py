"""Tidy tables that describe themselves, and their writing as CSV and XLSX."""

from gridgavel.output.tidy.spool import Spool
from gridgavel.output.tidy.table import Cell, Column, Means, Row, Table, codebook, columns_of
from gridgavel.output.tidy.tabular import Tabular
from gridgavel.output.tidy.writing import (
    csv_lines,
    excel_lines,
    refuse_existing,
    to_csv,
    to_csv_zip,
    to_xlsx,
    write_csv,
    write_files,
    write_xlsx,
)

__all__ = [
    "Cell",
    "Column",
    "Means",
    "Row",
    "Spool",
    "Table",
    "Tabular",
    "codebook",
    "columns_of",
    "csv_lines",
    "excel_lines",
    "refuse_existing",
    "to_csv",
    "to_csv_zip",
    "to_xlsx",
    "write_csv",
    "write_files",
    "write_xlsx",
]
