"""Bidding zones and regions, which stand in a table's columns or are named on its rows."""

import re
from collections.abc import Sequence

import numpy as np

from gridgavel_shared.settings import unknown
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import folded

ZONE = (
    *("zone", "area", "bidding zone", "country", "mapcode", "areamapcode", "price area", "pricearea"),
    *("delivery area", "region", "submercado", "subsistema", "nom subsistema", "submarket"),
)

_SPELLINGS = [
    names.split()
    for names in (
        "de germany deutschland de_lu ger deutschland_luxemburg germany_luxembourg de_at_lu",
        "at austria osterreich",
        "be belgium belgien",
        "ch switzerland schweiz",
        "cz czech_republic czechia tschechien",
        "dk denmark danemark",
        "ee estonia",
        "es spain espana espanol",
        "fi finland",
        "fr france frankreich fre",
        "gb uk great_britain",
        "hu hungary ungarn",
        "it italy italien",
        "lt lithuania",
        "lv latvia",
        "nl netherlands niederlande",
        "no norway norwegen",
        "pl poland polen",
        "pt portugal portugues",
        "si slovenia slowenien",
        "sweden schweden",
        "sys system",
        "se sudeste se_co sudeste_centro_oeste southeast",
        "s sul south",
        "ne nordeste northeast",
        "n norte north",
    )
]
_KNOWN = {name: names[0] for names in _SPELLINGS for name in names}
_WITH_ONE_NAME = "bg gr hr ie ro sk oslo bergen molde kr_sand tr_heim pun nord cnor csud sud cala sard sici"
_KNOWN |= {name: name for name in _WITH_ONE_NAME.split()}
_NUMBERED = re.compile(r"(.+?)_?([1-5])")
_AROUND_THE_NAME = re.compile(
    r"^(?:BZN\||precio marginal en el sistema |(?:price|pld|cmo)[ _])|[ _]price$", re.IGNORECASE
)


def zone_name(heading: str) -> str:
    """The zone in a heading: `SE3 Price (EUR)` is `SE3`."""
    return _AROUND_THE_NAME.sub("", re.split(r"[(\[]", heading, maxsplit=1)[0].strip())


def are_zones(names: Sequence[str]) -> bool:
    """Whether at least two of these, and most of them, are the names of zones."""
    known = sum(_code(name) is not None for name in names)
    return known > 1 and 2 * known > len(names)


def choose_zone(table: InputTable, zones: Sequence[str], wanted: str) -> int:
    """The zone with that name, or with another spelling of it, or else the only one that starts so."""
    name, *names = (folded(zone_name(zone)) for zone in (wanted, *zones))
    found = (
        [at for at, each in enumerate(names) if each == name]
        or [at for at, each in enumerate(names) if _code(name) and _code(each) == _code(name)]
        or [at for at, each in enumerate(names) if each.startswith(name) and name not in ("de", "at")]
    )
    if len(found) > 1:
        raise table.error(f"the zone {wanted!r} could be {' or '.join(repr(zones[at]) for at in found[:25])}")
    if not found:
        raise table.error(unknown("zone", wanted, zones))
    return found[0]


def rows_of_zone(
    table: InputTable, wanted: str | None, usual: str | None = None
) -> tuple[InputTable, str | None]:
    """One zone's rows, and its name, where a column names the zones."""
    if (column := table.find(*ZONE)) is None:
        return table, None
    zones, codes = table.ids(column)
    wanted = wanted or (zones[0] if len(zones) == 1 else usual)
    if wanted is None:
        choices = f"choose one of {', '.join(zones[:25])} with {table.source.option('zone')}"
        raise table.error(f"there are several zones; {choices}")
    chosen = choose_zone(table, zones, wanted)
    return table.only(np.flatnonzero(codes == chosen).tolist()), zones[chosen]


def refuse_unused_zone(table: InputTable, wanted: str | None, found: str | None) -> None:
    if wanted and found is None:
        raise table.error(f"no column names a zone, so leave out {table.source.option('zone')}")


def _code(zone: str) -> str | None:
    name = folded(zone).removeprefix("it_")
    if numbered := _NUMBERED.fullmatch(name):
        country = "se" if numbered[1] in ("sweden", "schweden") else _KNOWN.get(numbered[1])
        return country + numbered[2] if country in ("dk", "no", "se") else None
    return _KNOWN.get(name)
