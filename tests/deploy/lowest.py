"""`make lowest`: Gridgavel on the lowest version of each dependency that pyproject.toml allows.

It needs a package index, so it is not named like a test, and `make test` leaves it out.
"""

import json
import sys
import tomllib

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.deploy.installed import Home, output_of
from tests.deploy.shipped import ROOT
from tests.processes import COMMAND, started

UV = (sys.executable, "-m", "uv")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("lowest") / "work").mkdir()
    output_of(*UV, "venv", "-p", sys.executable, "../venv", cwd=folder)
    install = (*UV, "pip", "install", "-p", (home := Home(folder)).program("python"))
    lowest = ("--resolution=lowest-direct", "--only-binary=:all:", "--extra=frames")
    output_of(*install, *lowest, "-r", ROOT / "pyproject.toml", cwd=folder)
    output_of(*install, "--no-deps", ROOT, cwd=folder)
    return home


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="the oldest releases have no wheels for this Python")
def test_each_dependency_is_of_the_release_that_its_bound_names(home):
    listed = output_of(*UV, "pip", "list", "--format=json", "-p", home.program("python"), cwd=home.folder)
    installed = {each["name"]: Version(each["version"]) for each in json.loads(listed)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for need in map(Requirement, project["dependencies"]):
        (bound,) = (Version(each.version) for each in need.specifier if each.operator == ">=")
        assert installed[need.name.replace(".", "-")].release[:2] == bound.release[:2], need


def test_the_demo_is_run_audited_exported_and_reported(home):
    result = json.loads(home.gridgavel("run brazil-2004 --out brazil --json"))
    assert (result["status"], result["defaults"]) == ("finished", [])
    home.gridgavel("replay brazil")
    home.gridgavel("export brazil")
    assert "Plotly.newPlot" in (home.folder / "brazil" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("rule", ["marginal", "convex_hull"])
def test_a_pool_is_priced_as_on_the_locked_versions(home, rule):
    line = f"run two-units --set market.pricing={rule} --in-process --json --out {rule}"
    lowest = json.loads(home.gridgavel(line))
    locked = json.loads(output_of(*COMMAND, *f"{line}-locked --no-report".split(), cwd=home.folder))
    assert (lowest["status"], lowest["defaults"]) == ("finished", [])
    for key in ("products", "awards"):
        assert lowest[key] == [pytest.approx(each) for each in locked[key]] != []
    home.gridgavel(f"replay {rule}")


def test_the_console_makes_a_game(home):
    with (
        started("serve", "--port=0", cwd=home.folder, command=[home.program("gridgavel")]) as server,
        httpx.Client(base_url=server.address, trust_env=False, timeout=60) as http,
    ):
        token = (home.folder / "gridgavel-data" / "host.token").read_text()
        http.headers["Authorization"] = f"Bearer {token}"
        game = http.post("/console/api/games", json={"case": "classroom-clock"}).raise_for_status().json()
        for address in (f"/console/api/games/{game['id']}/links", "/play/", "/metrics", "/openapi.json"):
            assert http.get(address).status_code == 200, address
