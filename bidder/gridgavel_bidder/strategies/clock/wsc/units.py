"""The unit in a column's heading, in brackets or after the name: `generation (MWh)`, `generation_mw`."""

import re
from collections.abc import Sequence

import numpy as np

from gridgavel_shared.arrays import Floats
from gridgavel_shared.months import hours_in
from gridgavel_shared.tables import InputTable
from gridgavel_shared.tables.cells import folded, folded_without_unit

_MEAN = r"(?:avg|average|mean|med|medios?|m|a)"
_POWER = rf"(?:{_MEAN}_?)?(?P<power>[kmg])w(?:_?(?:{_MEAN}|mes|month)|h_(?:per_)?h)?"
_ENERGY = r"(?P<energy>[kmgt])wh(?:_(?:per_|por_)?(?:month|mes|mo))?"
_OUTPUT = re.compile(rf"(?:^|_)(?:{_POWER}|{_ENERGY})$")
_WATTS = re.compile(rf"(?:^|_){_MEAN}?[kmgt]wh?{_MEAN}?(?:_|$)")
_CURRENCY = r"(?:r|rs|us|brl|usd|eur|gbp)"
_SUFFIX = re.compile(rf"_(?:{_CURRENCY}|(?:{_CURRENCY}_)?(?:per_)?mwh|(?:in_)?(?:{_POWER}|{_ENERGY}))$")
_MEGA = {"k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}


def bare_name(heading: str) -> str:
    """`Generation_MW` and `generation (MWh)` are both `generation`."""
    return _SUFFIX.sub("", folded_without_unit(heading))


def find_column(table: InputTable, names: Sequence[str]) -> int | None:
    """As `Table.find`, but a unit may also follow the name with no brackets."""
    if (column := table.find(*names)) is not None:
        return column
    return table.find_spelled(names, list(map(bare_name, table.names)))


def to_average_mw(table: InputTable, column: int, months: range) -> Floats:
    """Each month's factor from the unit in a heading to average MW, which is assumed if there is none."""
    heading = folded(table.names[column])
    unit = _OUTPUT.search(heading)
    if _WATTS.search(heading[: unit.start()] if unit else heading):
        cause = "the unit is not understood; give average MW, or the month's MWh or GWh, as generation (MWh)"
        raise table.error(cause, None, column)
    if unit and unit["energy"]:
        return np.array([_MEGA[unit["energy"]] / hours_in(month) for month in months])
    return np.full(len(months), _MEGA[unit["power"]] if unit else 1.0)
