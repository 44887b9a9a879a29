"""A class on a network of its own, which leaves this machine's interfaces and routes alone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import started

ADDRESS = "198.51.100.1"  # reserved for documentation
# Whoever is not root needs a user namespace too. The kernel removes both with their last process.
_UNSHARE = ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else [])]
_CONNECT = (
    "PATH=$PATH:/usr/sbin:/sbin && ip link set lo up && ip link add eth0 type veth peer name eth1 && "
    f"ip address add {ADDRESS}/24 dev eth0 && ip link set eth0 up && ip link set eth1 up"
)


@pytest.mark.browser
def test_a_student_plays_at_a_network_address_with_and_without_the_tls_proxy(tmp_path):
    if not shutil.which("unshare"):
        pytest.skip("a network namespace needs Linux's unshare")
    trial = subprocess.run([*_UNSHARE, "sh", "-c", _CONNECT], capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"a network namespace cannot be made here: {trial.stderr.strip()}")

    inside = [*_UNSHARE, "sh", "-c", f'{_CONNECT} && exec "$@"', "sh", sys.executable, "-m", "pytest"]
    tests = Path(__file__).with_name("in_namespace.py")
    options = ["-p", "no:cacheprovider", "--basetemp", tmp_path / "inside"]
    with started(tests, *options, cwd=tmp_path, command=inside, NAMESPACE_ADDRESS=ADDRESS) as running:
        status = running.process.wait()
    report = running.output.read_text()
    assert status == 0, report + running.errors.read_text()
    if skipped := [line for line in report.splitlines() if line.startswith("SKIPPED")]:
        pytest.skip(skipped[0])
