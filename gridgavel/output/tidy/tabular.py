"""What the results of the Python interface have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

from gridgavel.output.tidy.table import Table
from gridgavel_shared.errors import InputError
from gridgavel_shared.settings import unknown

if TYPE_CHECKING:
    import pandas


class Tabular(ABC):
    """A result that lays itself out as tidy tables."""

    @abstractmethod
    def tables(self) -> Mapping[str, Table]:
        """By name, the main one first."""

    def frame(self, name: str | None = None) -> "pandas.DataFrame":
        """The table of this name, or the main one, as a pandas data frame."""
        tables = self.tables()
        if name is not None and name not in tables:
            raise InputError(unknown("table", name, tables))
        return tables[name or next(iter(tables))].frame()
