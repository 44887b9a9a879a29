from itertools import product

import numpy as np
import pytest

import gridgavel
from gridgavel.formats.documents import load_document
from gridgavel.papers.capped_game import CASE, last_outputs, write_caps
from gridgavel.study.cases import locate

# Coal makes up to 100 MW, and gas the rest. The demand of day 2 is 150 MW for 8 half-hours, then 80 and 120.
TWO_DAYS = """
market:
  kind: pool
  periods: 10
  period_hours: 0.5
  days: 2
  sequence: consecutive
  demand: [{id: town, fixed: [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 150, 150, 150, 150, 150, 150, 150, 150, 80, 120]}]
seats:
  - id: coal
    strategy: cost
    units:
      - {id: old, max_output: 40, cost: {blocks: [[40, 21]]}}
      - {id: new, max_output: 60, cost: {blocks: [[60, 20]]}}
  - {id: gas, strategy: cost, units: [{id: turbine, max_output: 100, cost: {blocks: [[100, 30]]}}]}
"""


def players_of(study):
    return load_document(locate(study)).data["sweep"]["players"]


def energies(strategies):
    return {name: [cap["energy"] for cap in s["params.energy_caps"]] for name, s in strategies.items()}


def test_the_caps_are_shares_of_the_last_days_energy(tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text(f"# A note.\nsweep:\n  seeds: 3\n\n# Old caps.\n  players: {{}}\n{TWO_DAYS}")
    run = gridgavel.run(study, out=tmp_path / "run", in_process=True, report=False)
    text = write_caps(run.folder, study).read_text()

    players = players_of(study)
    assert energies(players["coal"]) == {  # 400 MWh, then 40 + 50
        "low-low": [360, 81],
        "low-mid": [360, 90],
        "low-high": [360, 99],
        "high-low": [440, 81],
        "high-mid": [440, 90],
        "high-high": [440, 99],
    }
    assert players["gas"]["low-high"]["params.energy_caps"] == [  # 200 MWh, then 0 + 10
        {"first": 1, "last": 8, "energy": 180},
        {"first": 9, "last": 10, "energy": 11},
    ]
    assert text.startswith(f"# A note.\n{TWO_DAYS}")
    assert write_caps(run.folder, study).read_text() == text


def test_a_run_that_gives_no_caps_is_refused(tmp_path):
    folder = gridgavel.run("two-units", out=tmp_path, in_process=True, report=False).folder
    with pytest.raises(gridgavel.InputError, match="has no evening"):
        last_outputs(folder)
    (folder / "result.json").unlink()
    with pytest.raises(gridgavel.InputError, match="is not finished"):
        last_outputs(folder)


def test_a_cell_keeps_its_caps_and_passes_the_audit(tmp_path):
    players, cell = players_of(CASE), {"E1": "low-high", "E2": "high-mid", "E3": "high-mid"}
    names = [f"{a}-{b}" for a, b in product(("low", "high"), ("low", "mid", "high"))]
    assert {seat: list(strategies) for seat, strategies in players.items()} == dict.fromkeys(cell, names)
    caps = {seat: players[seat][name]["params.energy_caps"] for seat, name in cell.items()}
    overrides = {f"seats.{seat}.params.energy_caps": each for seat, each in caps.items()}
    audit = gridgavel.replay(
        gridgavel.run(CASE, out=tmp_path, overrides=overrides, in_process=True, report=False).folder
    )

    assert audit.findings == ()
    (day,) = audit.outcomes
    assert day.gap <= 0.001
    assert min(day.dispatch.losses) > 0
    room = {}
    for seat, (morning, evening) in caps.items():
        mw = np.sum([ran.output for unit, ran in day.dispatch.units.items() if unit.startswith(seat)], axis=0)
        room[seat] = [morning["energy"] - mw[:8].sum(), evening["energy"] - mw[8:].sum()]
    assert np.min(list(room.values())) > -1e-3
    # E1's six cheapest units alone could make 19,200 MWh in the morning, so that cap must bind.
    assert room["E1"][0] == pytest.approx(0, abs=1e-3)
