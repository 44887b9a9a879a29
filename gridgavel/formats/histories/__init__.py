"""A history of prices as the products that `fit` models: the hours of a day, or blocks of reserve."""

from gridgavel.formats.histories import reserve
from gridgavel.formats.histories.history import History, ProductHistory
from gridgavel.formats.histories.spot import hourly_history
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.series import SeriesFile, read_export, series_of
from gridgavel_shared.series.stamps import time_columns

__all__ = ["History", "ProductHistory", "read_history"]


def read_history(source: SeriesFile, direction: Direction | None = None) -> History:
    """One market's history: of one zone and, for reserve, one direction."""
    export = read_export(source, (*reserve.LOWEST, *reserve.MARGINAL))
    if history := reserve.read_reserve(export.table, source, direction):
        return history
    if direction == "down":
        raise export.table.error("there are no prices of reserve here, so leave out --direction")
    if time_columns(export.table).date is None:
        raise export.table.error(
            "these are not the headings of a price history; give timestamp and price, or date, hour and "
            "price, or date, product, lowest and marginal, or an export of ENTSO-E, SMARD, Nord Pool, "
            "EPEX, OMIE or regelleistung.net"
        )
    return hourly_history(series_of(export, source))
