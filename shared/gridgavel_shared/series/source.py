"""How a study or a command names a time series."""

from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import field_validator

from gridgavel_shared.tables import TableFile


class SeriesFile(TableFile):
    """A dated table, and what it may leave open."""

    column: str | None = None
    """The column that holds the values."""
    zone: str | None = None
    """The bidding zone or region, by its name or the start of it. By default the first with prices."""
    timezone: str | None = None
    """Such as `Europe/Madrid`: the clock that times follow, or to which those with an offset are turned."""
    gaps: Literal["hold", "skip"] | None = None
    """Where there is no value, `hold` repeats the one before, and `skip` leaves the time out."""

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f"{name[:60] if name else name!r} is not a time zone such as Europe/Madrid"
            ) from None
