"""MATPOWER cases, as one hour of its DC optimal power flow: every unit in service is on."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from pydantic import JsonValue

from gridgavel.formats.importers.cost_curves import PolynomialCost, Steps, piecewise
from gridgavel.formats.importers.matlab import LineError, Row, Value, assignments
from gridgavel.formats.importers.system import System, note_on, penalty_above
from gridgavel_shared.assets.offers import UnitOffer
from gridgavel_shared.assets.thermal import Unit
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import MAX_MAGNITUDE, parse


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), start=first)}


# MATPOWER's names for codes and columns, counted from 1, in the order in which its functions return them.
_CONSTANTS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}


def _columns(function: str, names: str) -> dict[str, int]:
    """Counted from 0."""
    return {name: _CONSTANTS[function][name] - 1 for name in names.split()}


_BUS = _columns("idx_bus", "BUS_I BUS_TYPE PD GS")
_GEN = _columns("idx_gen", "GEN_BUS GEN_STATUS PMAX PMIN")
_BRANCH = _columns("idx_brch", "F_BUS T_BUS BR_R BR_X RATE_A TAP SHIFT BR_STATUS")
_GENCOST = _columns("idx_cost", "MODEL STARTUP SHUTDOWN NCOST")
_CAPABILITY_CURVE, _RAMPS, _OTHER_RATINGS, _ANGLES = slice(10, 16), slice(16, 20), slice(6, 8), slice(11, 13)

_UNLIMITED = {"RATE_A": 1, "PMAX": 1, "PMIN": -1}
"""The columns that may be infinite, with the sign."""
_ISOLATED = 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_FULL_TURN = 360
_LEAST_REACTANCE = 1e-6
"""Per unit. It stands for none, with which a flow would be undefined."""
_USED = ("version", "baseMVA", "bus", "gen", "branch", "gencost")
_AC_NOTE = "a DC model: voltages, reactive power and line charging are left out, and losses unless turned on"


def read_matpower(path: Path, text: str) -> System:
    try:
        return _Case(assignments(text, _CONSTANTS)).system()
    except LineError as error:
        raise InputError(f"{path}, line {error.line}: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def case_of(path: Path, data: Mapping[str, object]) -> System:
    """A case as a mapping of its matrices, as PYPOWER and JSON hold it. Errors name rows for lines."""
    try:
        return _Case({name: _value(name, content) for name, content in data.items()}).system()
    except LineError as error:
        raise InputError(f"{path}{f', row {error.line}' * bool(error.line)}: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _value(name: str, content: object) -> Value:
    with suppress(TypeError, ValueError, OverflowError):
        if (matrix := np.atleast_2d(np.array(content, float))).ndim == 2:
            return Value(0, matrix, range(1, len(matrix) + 1))
    return Value(0, LineError(0, f"{name} should be rows of numbers, all of one length"))


@contextmanager
def _on(row: Row, subject: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise LineError(row.line, f"{subject}: {error.cause}" if subject else error.cause) from None


def _cells(row: Row, columns: Mapping[str, int], subject: str) -> list[float]:
    if len(row.values) <= (last := max(columns.values())):
        raise LineError(row.line, f"{subject} has {len(row.values)} columns, and needs at least {last + 1}")
    for name, column in columns.items():
        value = row.values[column]
        if not (abs(value) <= MAX_MAGNITUDE or _UNLIMITED.get(name, 0) * value > 0):
            raise LineError(row.line, f"{subject} has {value:g} for {name}, which needs an ordinary number")
    return [row.values[column] for column in columns.values()]


class _Case:
    """Units are named G1, G2, ... and lines L1, L2, ... by their rows, and nodes by their bus numbers."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = values
        self._remarks: defaultdict[str, list[str]] = defaultdict(list)
        self._in_service: dict[float, bool] = {}
        self._polynomials: dict[str, PolynomialCost] = {}

    def system(self) -> System:
        base = self._base_mva()
        demand = list(self._demands())
        pairs = list(self._units())
        nodes: list[JsonValue] = [f"{bus:.0f}" for bus, is_used in self._in_service.items() if is_used]
        network: JsonObject = {"base_mva": base, "nodes": nodes, "lines": list(self._lines(base))}
        if not pairs:
            raise InputError("no generator is in service")
        costs = {unit.id: cost for unit, cost in pairs}
        penalty = penalty_above(costs.values())
        market: JsonObject = {"kind": "pool", "periods": 1, "demand": demand, "network": network}
        market |= {"value_of_lost_load": penalty, "surplus_price": -penalty}
        notes = [_AC_NOTE, *(note for what, names in self._remarks.items() for note in note_on(names, what))]
        unused = [name for name in self._values if name not in _USED]
        if "dcline" in unused:
            notes.append("the DC lines of the block dcline are not modelled, and carry nothing")
            unused.remove("dcline")
        notes += [f"these blocks are not used: {', '.join(unused)}"] if unused else []
        return System(
            market,
            tuple(unit for unit, _ in pairs),
            costs,
            tuple(notes),
            self._polynomials,
            is_demand_hard=True,
        )

    def _rows(self, name: str) -> list[Row]:
        if name not in self._values:
            also = "a case for power flow alone" if name == "gencost" else "not a MATPOWER case"
            raise InputError(f"there is no mpc.{name}; is the file cut off, or {also}?")
        return self._values[name].rows()

    def _base_mva(self) -> float:
        numbers = [number for row in self._rows("baseMVA") for number in row.values]
        if len(numbers) != 1 or not 0 < numbers[0] <= MAX_MAGNITUDE:
            raise LineError(self._values["baseMVA"].line, "baseMVA should be one number above 0")
        return numbers[0]

    def _demands(self) -> Iterator[JsonValue]:
        for row in self._rows("bus"):
            bus, kind, load, shunt = _cells(row, _BUS, "a bus")
            if bus < 0 or not bus.is_integer():
                raise LineError(row.line, f"a bus's number should be a whole number, not {bus:g}")
            if bus in self._in_service:
                raise LineError(row.line, f"bus {bus:.0f} is listed twice")
            if kind not in range(1, _ISOLATED + 1):
                raise LineError(row.line, f"bus {bus:.0f} is of type {kind:g}, and the types are 1 to 4")
            self._in_service[bus] = kind != _ISOLATED
            if kind == _ISOLATED:
                self._remarks["isolated buses (type 4) are left out, with their load"].append(f"{bus:.0f}")
            elif load + shunt:  # a shunt's conductance is in MW at a voltage of 1 per unit
                yield {"id": f"D{bus:.0f}", "node": f"{bus:.0f}", "fixed": load + shunt}

    def _is_connected(self, row: Row, subject: str, *buses: float) -> bool:
        for bus in buses:
            if bus not in self._in_service:
                raise LineError(row.line, f"{subject} names bus {bus:.12g}, which is not in mpc.bus")
        return all(self._in_service[bus] for bus in buses)

    def _units(self) -> Iterator[tuple[Unit, UnitOffer]]:
        generators, costs = self._rows("gen"), self._rows("gencost")
        if len(costs) not in (len(generators), 2 * len(generators)):
            cause = f"gencost has {len(costs)} rows, for {len(generators)} generators"
            raise LineError(self._values["gencost"].line, cause)
        ranges = [_cells(row, _GEN, f"unit 'G{at}'")[2:] for at, row in enumerate(generators, start=1)]
        loads = [_cells(row, _BUS, "a bus")[2:] for row in self._rows("bus")]
        everything = sum(abs(mw) for pair in ranges + loads for mw in pair if abs(mw) <= MAX_MAGNITUDE)
        for number, (row, cost_row) in enumerate(zip(generators, costs, strict=False), start=1):
            name = f"G{number}"
            bus, status, highest, lowest = _cells(row, _GEN, f"unit {name!r}")
            if not self._is_connected(row, f"unit {name!r}", bus) or status <= 0:
                self._remarks["units out of service are left out"].append(name)
                continue
            if max(highest, -lowest) > MAX_MAGNITUDE:
                what = f"an infinite limit on output is taken as {everything:,.0f} MW"
                self._remarks[what].append(name)
                lowest, highest = max(lowest, -everything), min(highest, everything)
            unit = {"id": name, "node": f"{bus:.0f}", "min_output": lowest, "max_output": highest}
            with _on(row):
                parsed = parse(Unit, unit | {"must_run": True, "initial": {"on": True}})
            with _on(cost_row, f"unit {name!r}"):
                steps = self._cost(parsed, cost_row)
                yield parsed, parse(UnitOffer, {"no_load_price": steps.no_load_price, "blocks": steps.blocks})
            for what, applies in (
                ("ramp rates are not modelled", any(row.values[_RAMPS])),
                ("capability curves are not modelled", any(row.values[_CAPABILITY_CURVE])),
                ("costs of reactive power are not modelled", len(costs) > len(generators)),
            ):
                if applies:
                    self._remarks[what].append(name)

    def _cost(self, unit: Unit, row: Row) -> Steps:
        model, start_up, shut_down, count = _cells(row, _GENCOST, "its cost")
        if model not in (_PIECEWISE, _POLYNOMIAL):
            raise InputError(f"its cost is of model {model:g}; 1 is piecewise linear, and 2 is polynomial")
        numbers, needed = row.values[len(_GENCOST) :], int(count) * (2 if model == _PIECEWISE else 1)
        if count < 1 or not count.is_integer() or needed > len(numbers):
            raise InputError(f"its cost has an NCOST of {count:g}, with {len(numbers)} numbers after it")
        numbers = numbers[:needed]
        if not all(abs(number) <= MAX_MAGNITUDE for number in numbers):
            raise InputError("its cost needs ordinary numbers, with no NaN or Inf")
        if start_up or shut_down:
            self._remarks["start-up and shut-down costs play no part, as all units are on"].append(unit.id)
        if model == _PIECEWISE:
            points = list(zip(numbers[::2], numbers[1::2], strict=True))
            steps, is_convex = piecewise(points, unit.min_output, unit.max_output)
            if not is_convex:
                self._remarks["costs that are not convex are replaced by their convex hull"].append(unit.id)
            return steps
        polynomial = PolynomialCost.evenly(numbers[::-1], unit.min_output, unit.max_output)
        if not polynomial.is_convex:
            raise InputError("its marginal cost falls as its output rises, and a pool needs convex costs")
        if polynomial.is_curved:
            self._polynomials[unit.id] = polynomial
        return polynomial.steps()

    def _lines(self, base: float) -> Iterator[JsonValue]:
        for number, row in enumerate(self._rows("branch"), start=1):
            name = f"L{number}"
            start, end, resistance, reactance, rating, tap, shift, status = _cells(
                row, _BRANCH, f"line {name}"
            )
            if not self._is_connected(row, f"line {name}", start, end) or status <= 0:
                self._remarks["lines out of service are left out"].append(name)
                continue
            if start == end:
                raise LineError(row.line, f"line {name} joins bus {start:.0f} to itself")
            if rating < 0:
                raise LineError(row.line, f"line {name} has a rating of {rating:g} MW; 0 is no limit")
            reactance *= tap or 1
            for what, applies in (
                (f"a reactance of 0 is taken as {_LEAST_REACTANCE:g}", not reactance),
                ("a negative resistance is taken as 0, which matters only with losses", resistance < 0),
                (
                    "RATE_A is the limit; other ratings are not used",
                    {*row.values[_OTHER_RATINGS]} - {0, rating},
                ),
            ):
                if applies:
                    self._remarks[what].append(name)
            reactance = reactance or _LEAST_REACTANCE
            limits = _limits(name, row, rating or math.inf, shift, math.radians(base / reactance))
            line: JsonObject = {"id": name, "from_node": f"{start:.0f}", "to_node": f"{end:.0f}"}
            line |= {"reactance": reactance, "resistance": max(resistance, 0)}
            yield line | limits | {"phase_shift": shift}


def _limits(name: str, row: Row, rating: float, shift: float, mw_per_degree: float) -> JsonObject:
    """A limit on the angle across a line is one on its flow. Angles of 0 on both sides are no limit."""
    least, most = (*row.values[_ANGLES], 0, 0)[:2]
    angles = f"line {name} has an ANGMIN of {least:g}, and an ANGMAX of {most:g}"
    if not least <= most:
        raise LineError(row.line, angles)
    is_free = least == most == 0
    least = -math.inf if is_free or least <= -_FULL_TURN else least
    most = math.inf if is_free or most >= _FULL_TURN else most
    lowest, highest = sorted((angle - shift) * mw_per_degree for angle in (least, most))
    lowest, highest = max(lowest, -rating), min(highest, rating)
    if lowest > highest:
        raise LineError(row.line, f"{angles}, which need a flow above its rating of {rating:g} MW")
    if math.isclose(-lowest, highest):
        return {"limit": highest if highest <= MAX_MAGNITUDE else None}
    ends = {"limit": rating, "min_flow": lowest, "max_flow": highest}
    return {key: mw for key, mw in ends.items() if abs(mw) <= MAX_MAGNITUDE}
