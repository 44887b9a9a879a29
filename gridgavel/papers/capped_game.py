"""The energy caps of the case `de-la-torre-game`, from a stored run of the paper's iteration (section IV).

`python -m gridgavel.cases.capped_game RUN [STUDY]` writes them into the case, or into a copy of it.
"""

import argparse
import json
import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from gridgavel.formats.documents import load_document
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.record import Record
from gridgavel.study.cases import BUNDLED, locate
from gridgavel_auctioneer.markets.pool.outcome import Dispatch
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.assets.offers import EnergyCap
from gridgavel_shared.errors import GridgavelError, InputError
from gridgavel_shared.settings import parse

CASE = "de-la-torre-game"
STORED_PAYOFFS = BUNDLED / CASE / "payoffs.csv"
"""What a sweep of the case computed."""
MORNING_PERIODS = 8
MORNING_SHARES = {"low": 0.9, "high": 1.1}
EVENING_SHARES = {"low": 0.9, "mid": 1.0, "high": 1.1}
_SWEEP_BLOCK = re.compile(r"(?m)^sweep:.*\n?(?:(?:[ \t]*\n|#.*\n)*[ \t]+\S.*\n?)*")
"""To its last indented line, past any blank lines and comments."""


@dataclass(frozen=True)
class Output:
    """A company's MWh on one day."""

    morning: float
    evening: float
    periods: int

    def strategies(self) -> dict[str, tuple[EnergyCap, EnergyCap]]:
        """By name: `low-mid` is the low cap for the morning and the middle one for the evening."""
        return {
            f"{early}-{late}": (
                EnergyCap(first=1, last=MORNING_PERIODS, energy=round(before * self.morning, 1)),
                EnergyCap(
                    first=MORNING_PERIODS + 1, last=self.periods, energy=round(after * self.evening, 1)
                ),
            )
            for (early, before), (late, after) in product(MORNING_SHARES.items(), EVENING_SHARES.items())
        }


def last_outputs(run: str | Path) -> dict[str, Output]:
    """What each seat with units made on the last day of a finished run of a pool."""
    folder = RunFolder.open(Path(run))
    if folder.result() is None:
        raise InputError(f"{run} is not finished; carry it on with `gridgavel run {run} --resume`")
    record = Record.read(folder.store, folder.manifest.auction)
    if record.market != "pool":
        raise InputError(f"{run} is a run of the {record.market} market, and energy caps are for a pool")
    rules = parse(PoolRules, record.spec.market)
    if rules.periods <= MORNING_PERIODS:
        raise InputError(f"{run} has no evening: its days end before period {MORNING_PERIODS + 1}")
    dispatch, outputs = parse(Dispatch, record.rounds[-1].outcome["dispatch"]), {}
    for seat in record.spec.seats:
        if made := [dispatch.units[unit.id].output for unit in parse(PoolTerms, seat.terms).units]:
            morning = sum(sum(mw[:MORNING_PERIODS]) for mw in made)
            evening = sum(sum(mw[MORNING_PERIODS : rules.periods]) for mw in made)
            outputs[seat.id] = Output(
                rules.period_hours * morning, rules.period_hours * evening, rules.periods
            )
    return outputs


def write_caps(run: str | Path, study: str | Path = CASE) -> Path:
    """Put the run's caps in place of the study's `sweep` block, and leave the rest of the file as it is."""
    lines = ["sweep:", "  players:"]
    for seat, output in last_outputs(run).items():
        made = f"{output.morning:,.1f} MWh in the morning and {output.evening:,.1f} in the evening"
        lines.append(f"    {json.dumps(seat)}: # made {made}")
        for name, caps in output.strategies().items():
            listed = ", ".join(f"{{first: {c.first}, last: {c.last}, energy: {c.energy}}}" for c in caps)
            lines += [f"      {name}:", f"        params.energy_caps: [{listed}]"]
    path = locate(study)
    rest = _SWEEP_BLOCK.sub("", "\n".join(load_document(path).text.splitlines())).rstrip()
    try:
        path.write_text("\n".join([rest, *lines, ""]), encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from None
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m gridgavel.cases.capped_game", description=write_caps.__doc__)
    parser.add_argument("run", help="the folder of a finished run of de-la-torre")
    parser.add_argument("study", nargs="?", default=CASE, help="by default, the bundled case itself")
    arguments = parser.parse_args()
    try:
        print(f"wrote {write_caps(arguments.run, arguments.study)}")
    except GridgavelError as error:
        parser.exit(2, f"error: {error}\n")
