"""The columns that histories share: their headings, prices with gaps, and zones."""

from collections.abc import Sequence

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.settings import unknown
from gridgavel_shared.tables import Table
from gridgavel_shared.tables.cells import as_text, folded

DATE = ("date", "day", "delivery date", "delivery day", "datum", "date from")
STAMP = ("timestamp", "datetime", "date time", "datum von", "start date", "delivery start", "mtu")
ZONE = ("zone", "area", "bidding zone", "country", "mapcode", "areamapcode")

_MISSING = {"", "-", "--", "\u2013", "\u2014", "n/e", "n/a", "n.a.", "na", "nan", "null"}
_MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#ref!", "#num!"}  # as in a workbook
_SAME_ZONE = ({"de", "germany", "deutschland", "de_lu"}, {"at", "austria", "osterreich"})


def prices_in(table: Table, column: int) -> Floats:
    """NaN where the publisher has no price."""
    return table.numbers_with_gaps(column, lambda cell: as_text(cell).lower() in _MISSING)


def choose_zone(table: Table, zones: Sequence[str], wanted: str) -> int:
    """The zone with that name, or else the only one that starts so. ENTSO-E writes `BZN|` before each."""
    name, *names = (folded(zone).removeprefix("bzn_") for zone in (wanted, *zones))
    spellings = {name} if name in names else next((same for same in _SAME_ZONE if name in same), {name})
    exact = [at for at, each in enumerate(names) if each in spellings]
    found = exact or [at for at, each in enumerate(names) if each.startswith(tuple(spellings - {"de", "at"}))]
    if len(found) > 1:
        raise table.error(f"the zone {wanted!r} could be {' or '.join(repr(zones[at]) for at in found[:25])}")
    if not found:
        raise table.error(unknown("zone", wanted, zones))
    return found[0]


def rows_of_zone(table: Table, wanted: str | None, usual: str | None = None) -> tuple[Table, str | None]:
    """One zone's rows, and its name, where a column names the zones."""
    if (column := table.find(*ZONE)) is None:
        if wanted:
            raise table.error("no column names a zone, so leave out --zone")
        return table, None
    zones, codes = table.ids(column)
    wanted = wanted or (zones[0] if len(zones) == 1 else usual)
    if wanted is None:
        raise table.error(f"there are several zones; choose one of {', '.join(zones[:25])} with --zone")
    chosen = choose_zone(table, zones, wanted)
    return table.only(np.flatnonzero(codes == chosen).tolist()), zones[chosen]
