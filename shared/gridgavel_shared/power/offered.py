"""A unit and its offer over one horizon, as arrays by period. Every limit of a schedule is settled here."""

import math
from dataclasses import dataclass

import numpy as np

from gridgavel_shared.arrays import Flags, Floats
from gridgavel_shared.assets.curves import MW_TOLERANCE, Blocks
from gridgavel_shared.assets.offers import StartUpPrice, UnitOffer, start_up_price
from gridgavel_shared.assets.thermal import Unit, UnitState


@dataclass(frozen=True, eq=False)
class OfferedUnit:
    """A unit with its offer, by period: MW, and prices per hour. A limit that does not apply is infinite."""

    id: str
    period_hours: float
    available: Flags
    lowest: Floats
    """Output while on; 0 where it is unavailable."""
    highest: Floats
    """Output and reserve together, while on; 0 where it is unavailable."""
    no_load_price: float
    price_at_lowest: Floats
    """Per hour on: the no-load price and the blocks up to `lowest`."""
    last_price_at_lowest: Floats
    """Per MWh, of the dearest block that `lowest` takes; -inf if it takes none."""
    widths: Floats
    """Periods by blocks: the blocks from `lowest` to `highest`. Some may be 0 wide."""
    prices: Floats
    """Periods by blocks, per MWh, never falling along a row."""
    reserve_price: float
    reserve_capability: float
    rise: Floats
    """On in t-1 and t: the most by which output and reserve in t exceed output in t-1."""
    fall: Floats
    """On in t-1 and t: the most by which output falls."""
    start_limit: Floats
    """Starting in t: the most output and reserve in t."""
    stop_limit: Floats
    """Stopping in t: the most output and reserve in t-1."""
    min_up: int
    """Periods, at least 1. An unavailable period ends the obligation."""
    min_down: int
    must_be_on: Flags
    """From the initial state and must-run."""
    must_be_off: Flags
    """From the initial state and unavailability."""
    start_up: StartUpPrice
    initial_on: bool
    initial_hours: float
    initial_output: float

    @property
    def periods(self) -> int:
        return len(self.available)

    def start_up_prices(self, on: Flags) -> Floats:
        """What a commitment pays in each period for starting."""
        paid = np.zeros(len(on))
        hours_off = 0.0 if self.initial_on else self.initial_hours
        for period, is_on in enumerate(on):
            if is_on and hours_off:
                paid[period] = start_up_price(self.start_up, hours_off)
            hours_off = 0.0 if is_on else hours_off + self.period_hours
        return paid

    def accepted_blocks(self, on: Flags, output: Floats) -> Floats:
        """Periods by blocks: the MW that an output takes of each block above `lowest`."""
        below = np.cumsum(self.widths, axis=1) - self.widths
        return np.clip((output - self.lowest)[:, None] - below, 0, self.widths) * on[:, None]

    def running_prices(self, on: Flags, output: Floats) -> Floats:
        """What a schedule pays in each period for no-load and energy."""
        blocks: Floats = (self.accepted_blocks(on, output) * self.prices).sum(axis=1)
        return self.period_hours * (on * self.price_at_lowest + blocks)


def offered_unit(
    unit: Unit, offer: UnitOffer, periods: int, period_hours: float, state: UnitState | None = None
) -> OfferedUnit:
    """Join a unit with a legal offer. `state` replaces its registered initial state."""
    state = state or unit.initial
    initial_output = state.output if state.output is not None else unit.min_output * state.on
    lowest, highest = np.array(offer.limits(unit, periods), dtype=np.float64)
    available = np.array(list(map(unit.is_available, lowest, highest)), dtype=np.bool_)
    lowest = np.where(available, lowest, 0.0)
    highest = np.where(available, np.maximum(highest, lowest), 0.0)

    widths, prices = block_arrays(offer.blocks_in(0, periods))
    starts = unit.blocks_start + np.cumsum(widths, axis=1) - widths
    below = np.clip(lowest[:, None] - starts, 0, widths) * available[:, None]
    within = np.clip(highest[:, None] - starts, 0, widths) * available[:, None] - below
    # Legal blocks may end a rounding error short of the availability, at which a ramp can hold the unit.
    missing = highest - lowest - within.sum(axis=1)
    within[:, -1] += np.where((missing > 1e-9) & (missing < 2 * MW_TOLERANCE), missing, 0)

    ramp_up = math.inf if unit.ramp_up is None else unit.ramp_up * period_hours
    ramp_down = math.inf if unit.ramp_down is None else unit.ramp_down * period_hours
    lowest_before, highest_before = np.r_[initial_output, lowest[:-1]], np.r_[initial_output, highest[:-1]]
    start_ramp = ramp_up if unit.start_up_ramp is None else unit.start_up_ramp
    stop_ramp = ramp_down if unit.shut_down_ramp is None else unit.shut_down_ramp
    stop_limit = np.where(available, np.maximum(stop_ramp, np.r_[unit.min_output, lowest[:-1]]), math.inf)
    if stop_limit[0] < initial_output <= stop_limit[0] + MW_TOLERANCE:  # the day before ended on the limit
        stop_limit[0] = initial_output
    min_up, min_down = (_periods(hours, period_hours) for hours in (unit.min_up_hours, unit.min_down_hours))
    bound = _periods((unit.min_up_hours if state.on else unit.min_down_hours) - state.hours, period_hours)
    must_be_on, must_be_off = _forced(unit, available, state.on, bound, max(1, min_down))
    return OfferedUnit(
        id=unit.id,
        period_hours=period_hours,
        available=available,
        lowest=lowest,
        highest=highest,
        no_load_price=offer.no_load_price,
        price_at_lowest=offer.no_load_price + (below * prices).sum(axis=1),
        last_price_at_lowest=np.where(below > MW_TOLERANCE, prices, -math.inf).max(axis=1),
        widths=within,
        prices=prices,
        reserve_price=offer.reserve_price,
        reserve_capability=math.inf if unit.reserve_capability is None else unit.reserve_capability,
        rise=ramp_up + np.maximum(0, lowest - lowest_before),
        fall=ramp_down + np.maximum(0, highest_before - highest),
        start_limit=np.maximum(start_ramp, lowest),
        stop_limit=stop_limit,
        min_up=max(1, min_up),
        min_down=max(1, min_down),
        must_be_on=must_be_on,
        must_be_off=must_be_off,
        start_up=offer.start_up_price,
        initial_on=state.on,
        initial_hours=state.hours,
        initial_output=initial_output,
    )


def block_arrays(blocks: tuple[Blocks, ...]) -> tuple[Floats, Floats]:
    """Widths and prices, periods by blocks. Short rows are filled with empty blocks at their last price."""
    count = max(1, *map(len, blocks))
    distinct = {row: position for position, row in enumerate(dict.fromkeys(blocks))}
    filled = [[*row, *[(0.0, row[-1][1] if row else 0.0)] * (count - len(row))] for row in distinct]
    table = np.array(filled, dtype=np.float64)[[distinct[row] for row in blocks]]
    return table[:, :, 0], table[:, :, 1]


def _periods(hours: float, period_hours: float) -> int:
    return max(0, math.ceil(hours / period_hours - 1e-9))


def _forced(unit: Unit, available: Flags, was_on: bool, bound: int, min_down: int) -> tuple[Flags, Flags]:
    """The periods in which the unit has no choice, if it is `bound` to its status for so many more."""
    early = np.arange(len(available)) < bound
    must_be_off = ~available | (early & (not was_on))
    must_be_on = early & was_on & np.logical_and.accumulate(available)
    if unit.must_run:
        wait = 0
        for period, is_barred in enumerate(must_be_off):
            if was_on and is_barred:
                wait = min_down
            was_on = must_be_on[period] = not is_barred and wait <= 0
            wait -= 1
    return must_be_on, must_be_off
