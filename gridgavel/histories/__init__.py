"""Histories of prices, read as their publishers export them and told apart by their headings."""

from gridgavel.histories import reserve, spot
from gridgavel.histories.columns import DATE, STAMP
from gridgavel.histories.history import History, ProductHistory
from gridgavel.histories.hourly import HOUR
from gridgavel_shared.protocol.sealed import Direction
from gridgavel_shared.tables import TableFile, read_table

__all__ = ["History", "ProductHistory", "read_history"]

_HEADINGS = (*DATE, *STAMP, *HOUR, *spot.PRICE, *reserve.LOWEST, *reserve.MARGINAL, "product")


def read_history(source: TableFile, zone: str | None = None, direction: Direction | None = None) -> History:
    """One market's history: of one zone and, for reserve, one direction."""
    table = read_table(source, _HEADINGS)
    if reserve.overview_zones(table):
        return reserve.read_overview(table, zone, direction)
    if table.find("allocated capacity") is not None:
        return reserve.read_accepted_bids(table, zone, direction)
    if table.find(*spot.PRICE) is None and table.find(*reserve.LOWEST, *reserve.MARGINAL) is not None:
        return reserve.read_plain_reserve(table, zone, direction)
    if direction == "down":
        raise table.error("there are no prices of reserve here, so leave out --direction")
    if spot.is_entsoe(table):
        return spot.read_entsoe(table, zone)
    if spot.smard_zones(table):
        return spot.read_smard(table, zone)
    if table.find(*spot.PRICE) is None:
        raise table.error(
            "these are not the headings of a price history; give timestamp and price, or date, hour and "
            "price, or date, product, lowest and marginal, or an export of SMARD, ENTSO-E or "
            "regelleistung.net"
        )
    return spot.read_plain_spot(table, zone)
