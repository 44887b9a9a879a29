"""The starters in examples/, each started as its container starts it."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import gridgavel
from tests.processes import COMMAND, started

ROOT = Path(__file__).parents[2]
STARTERS = ["python-strategy", "python-stdlib", "node"]
PROGRAMS = {"gridgavel": COMMAND, "python": [sys.executable, "-I", "-S"], "node": ["node"]}


def instruction(folder, name):
    return re.findall(rf"^{name} (.*)", (folder / "Dockerfile").read_text(), re.MULTILINE)[-1]


@pytest.mark.parametrize("name", STARTERS)
def test_a_starter_passes_the_check_plays_an_auction_and_stops_cleanly(name, tmp_path):
    folder = shutil.copytree(ROOT / "examples" / name, tmp_path / name)
    program, *arguments = json.loads(instruction(folder, "CMD"))
    if program == "node" and not shutil.which("node"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Node is not installed")
    on_loopback = ["--host", "127.0.0.1", "--port", "0"] if "--host" in arguments else []
    with started(*arguments, *on_loopback, cwd=folder, command=PROGRAMS[program], BIDDER_PORT="0") as bidder:
        url = f"{bidder.address}/"
        check = gridgavel.check_bidder(url)
        assert (check.plays, check.faults, check.warnings) == (["clock"], [], [])

        # Alpha's 50 lots stay down to 30, and gamma has left by 40. With the guest's 40, supply is above the
        # demand of 80 until the price falls below the cost in the guest's brief: at 35, in round 6.
        guest = f'seats.beta={{id: beta, eligibility: 40, url: "{url}", brief: {{cost: 38}}}}'
        run = gridgavel.run("three-sellers", out=tmp_path / "run", overrides=[guest], in_process=True)
        result = run.result.to_json()
        assert (result["rounds"], result["products"][0]["price"], result["defaults"]) == (6, 35, [])
        assert [(award["seat"], award["quantity"]) for award in result["awards"]] == [("alpha", 50)]

        bidder.process.terminate()
        assert bidder.process.wait(30) == 0
        assert "Traceback" not in bidder.errors.read_text()


@pytest.mark.parametrize("name", STARTERS)
def test_a_starter_fits_a_screen_and_its_override_seats_it(name):
    folder = ROOT / "examples" / name
    assert len(next(folder.glob("bidder.*")).read_text().splitlines()) <= 45
    services = YAML(typ="safe").load(folder / "compose.yml")["services"]
    build = services["guest"]["build"]
    assert ROOT / build["context"] / build.get("dockerfile", "Dockerfile") == folder / "Dockerfile"
    assert build["args"] == [instruction(folder, "ARG").partition("=")[0]]
    assert not instruction(folder, "USER").startswith(("0", "root"))
    study = ROOT / "deploy" / "studies" / f"{services['study']['environment']['STUDY']}.yaml"
    assert f"http://guest:{instruction(folder, 'EXPOSE')}/" in study.read_text()
