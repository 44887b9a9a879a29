"""`make installed`: Gridgavel as a user gets it, in a new environment outside the checkout.

It needs a package index and takes minutes, so it is not named like a test, and `make test` leaves it out.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import httpx
import pytest

from tests.deploy.shipped import ROOT
from tests.processes import environment, started

PACKAGES = (
    "shared/gridgavel_shared",
    "auctioneer/gridgavel_auctioneer",
    "bidder/gridgavel_bidder",
    "gridgavel",
)
PAGES = {"play": "bidder/gridgavel_bidder/human/static", "console": "gridgavel/console/static"}
SCRIPT = """\
import gridgavel
from gridgavel.plugins import Finding

rounds: str = gridgavel.run("three-sellers").result.rounds
gridgavel.no_such_name
Finding(1, "rule")
"""


def output_of(*words, cwd, expect=0):
    variables = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    done = subprocess.run(words, cwd=cwd, env=variables, capture_output=True, text=True)
    assert done.returncode == expect, done.stdout + done.stderr
    return done.stdout


def tracked(folder):
    return output_of("git", "ls-files", cwd=ROOT / folder).splitlines()


@dataclass
class Home:
    """A user's folder, with the environment beside it."""

    folder: Path

    def program(self, name):
        return self.folder.with_name("venv") / "bin" / name

    def install(self, *what):
        output_of(self.program("python"), "-m", "pip", "install", *what, cwd=self.folder)

    def gridgavel(self, line):
        return output_of(self.program("gridgavel"), *line.split(), cwd=self.folder)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Given neither --sdist nor --wheel, uv builds the wheel from the sdist."""
    dist = tmp_path_factory.mktemp("dist")
    output_of(
        sys.executable,
        "-m",
        "uv",
        "build",
        "--no-build-isolation",
        "-p",
        sys.executable,
        "-o",
        dist,
        cwd=ROOT,
    )
    return next(dist.glob("*.whl"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def home(request, tmp_path_factory):
    (folder := tmp_path_factory.mktemp(request.param) / "work").mkdir()
    output_of(os.environ.get("INSTALL_WITH", sys.executable), "-m", "venv", "../venv", cwd=folder)
    source = request.getfixturevalue("wheel") if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    (home := Home(folder)).install("--constraint", ROOT / "requirements.lock", source)
    return home


def test_the_wheel_holds_every_file_of_the_four_packages_and_no_other(wheel):
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == {f"{Path(package).name}/{file}" for package in PACKAGES for file in tracked(package)}
    assert {f"{Path(package).name}/py.typed" for package in PACKAGES} <= held


def test_the_lock_names_all_that_is_installed(home):
    def names(text):
        return {
            line.partition("==")[0].lower().replace("_", "-").replace(".", "-")
            for line in text.splitlines()
            if "==" in line
        }

    frozen = output_of(home.program("python"), "-m", "pip", "freeze", cwd=home.folder)
    assert "numpy" in names(frozen) <= names((ROOT / "requirements.lock").read_text())


def test_a_case_is_run_audited_exported_and_reported(home):
    result = json.loads(home.gridgavel("run brazil-2004 --out brazil --json"))
    assert (result["status"], result["defaults"]) == ("finished", [])
    home.gridgavel("replay brazil")
    home.gridgavel("export brazil")
    assert "Plotly.newPlot" in (home.folder / "brazil" / "report.html").read_text(encoding="utf-8")


def test_a_sweep_and_the_papers_figures_need_no_extra(home):
    home.gridgavel("sweep two-units --seeds 2 --workers 2 --out swept")
    assert (home.folder / "swept" / "report.html").exists()
    assert json.loads(home.gridgavel("reproduce --json"))


def test_every_file_of_the_pages_is_served(home):
    with (
        started("serve", "--port=0", cwd=home.folder, command=[home.program("gridgavel")]) as server,
        httpx.Client(base_url=server.address, trust_env=False, timeout=60) as http,
    ):
        for page, folder in PAGES.items():
            for file in tracked(folder):
                assert http.get(f"/{page}/{file}").status_code == 200, file
        for address in ("/play/", "/console/", "/join/", "/play/plotly.js"):
            assert http.get(address).status_code == 200, address


def test_a_users_own_bidder_py_plays_beside_the_bundled_ones(home):
    """As in tests/examples/test_starters.py, alpha is left alone once the price falls below 38."""
    home.gridgavel("init three-sellers mine")
    shutil.copy(ROOT / "examples" / "python-strategy" / "bidder.py", home.folder / "mine")
    output_of(home.program("python"), "bidder.py", cwd=home.folder / "mine")
    seat = "seats.beta={id: beta, eligibility: 40, strategy: 'bidder.py:Dearest', params: {cost: 38}}"
    run = (home.program("gridgavel"), "run", ".", "--set", seat, "--json", "--no-report")
    result = json.loads(output_of(*run, cwd=home.folder / "mine"))
    assert (result["products"][0]["price"], result["defaults"]) == (35, [])


def test_the_example_plugin_is_installed_with_pip_and_runs(home):
    home.install(ROOT / "examples" / "plugin")
    result = json.loads(home.gridgavel("run vickrey --json"))
    assert [product["price"] for product in result["products"]] == [46, 80]


def test_mypy_sees_the_types_and_finds_the_examples_sound(home):
    (home.folder / "script.py").write_text(SCRIPT)
    mypy = (sys.executable, "-m", "mypy", "--strict", "--python-executable", home.program("python"))
    examples = (
        ROOT / "examples" / "plugin" / "gridgavel_vickrey",
        ROOT / "examples/python-strategy/bidder.py",
    )
    lines = output_of(*mypy, "script.py", *examples, cwd=home.folder, expect=1).splitlines()
    faults = [(line.partition(": ")[0], line.split()[-1]) for line in lines if ": error: " in line]
    assert faults == [
        ("script.py:4", "[assignment]"),
        ("script.py:5", "[attr-defined]"),
        ("script.py:6", "[call-arg]"),
    ]
