"""The one place that reads a user's CSV file, workbook or data frame."""

from gridgavel_shared.tables.frames import as_csv, is_frame
from gridgavel_shared.tables.reading import read_table
from gridgavel_shared.tables.source import TableFile
from gridgavel_shared.tables.table import InputTable
from gridgavel_shared.tables.workbook import is_workbook

__all__ = ["InputTable", "TableFile", "as_csv", "is_frame", "is_workbook", "read_table"]
