"""A store with no room: on a small tmpfs that only its auctioneer sees, or by a limit on that process."""

import errno
import json
import os
import shutil
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
import pytest

from gridgavel import replay
from gridgavel_auctioneer.store import Store
from tests.auctioneer.called_bidders import honest
from tests.auctioneer.hosting import AWARDS, Server, body, clock, lots, refusal, serving
from tests.processes import COMMAND, eventually, gridgavel, started

SERVE = (
    "serve",
    "--port=0",
    "--no-page",
    "--store=disk/auctions.db",
    "--token-file=gridgavel-data/host.token",
)
MOUNTING = ("unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=4m tmpfs disk && exec "$@"', "sh")
SPARE = 5000
"""Bytes that stay free: enough for one of SQLite's pages, but not for a bid. Few disks fill to the brim."""


@contextmanager
def filled(disk, process):
    ballast = disk / "ballast"
    with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
        ballast.write_bytes(bytes(4 * 2**20))
    os.truncate(ballast, ballast.stat().st_size - SPARE)
    yield
    ballast.unlink()


@contextmanager
def limited(disk, process):
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, ((disk / "auctions.db-wal").stat().st_size + SPARE, before[1]))
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, before)


def may_mount(folder):
    return shutil.which("unshare") and not subprocess.run([*MOUNTING, "true"], cwd=folder).returncode


def as_a_crash_would_leave(disk, folder):
    shutil.copytree(disk, folder, ignore=shutil.ignore_patterns("ballast"))
    with Store.reading(folder / "auctions.db") as store:
        store.copy_to(folder / "checked.db")  # raises unless SQLite finds it whole
    return folder / "checked.db"


@pytest.mark.skipif(not psutil.LINUX, reason="needs Linux's /proc and prlimit")
@pytest.mark.parametrize(("prefix", "no_room"), [(MOUNTING, filled), ((), limited)], ids=["tmpfs", "limit"])
def test_a_full_disk_refuses_bids_keeps_the_store_whole_and_passes(tmp_path, bidders, prefix, no_room):
    (tmp_path / "disk").mkdir()
    if prefix and not may_mount(tmp_path):
        pytest.skip("mounting is not allowed here")
    is_full = threading.Event()
    slow = bidders.add(lambda call: is_full.wait(60) and honest(call))
    with (
        started(*SERVE, cwd=tmp_path, command=(*prefix, *COMMAND)) as running,
        httpx.Client(base_url=running.address, timeout=30, trust_env=False) as http,
    ):
        house, disk = Server(running, tmp_path, http), Path(f"/proc/{running.process.pid}/cwd/disk")
        pulled, called = house.start(clock()), house.start(clock({"alpha": slow.url, "beta": slow.url}))
        body(pulled.bid("alpha", 1, lots(60)))
        before = pulled.entries()

        with no_room(disk, psutil.Process(running.process.pid)):
            assert refusal(pulled.bid("beta", 1, lots(10))) == (503, "store_failed")
            assert refusal(http.get("/ready")) == (503, "store_failed")
            assert refusal(pulled.bid("beta", 1, lots(10))) == (503, "store_failed")
            assert refusal(pulled.post("cancel")) == (503, "store_failed")
            is_full.set()
            running.says(f"auction {called.id} waits for its store")
            assert http.get("/health").status_code == 200
            assert (pulled.entries(), pulled.own("beta")["bid"]) == (before, None)
            with Store.reading(as_a_crash_would_leave(disk, tmp_path / "full")) as store:
                assert [entry.event.seat for entry in store.read(pulled.id, types=["bid_placed"])] == [
                    "alpha"
                ]

        assert body(http.get("/ready")) == {"status": "ready"}
        for result in (pulled.play_out("alpha", "beta"), called.result()):
            assert (result["awards"], result["defaults"]) == (AWARDS, [])
        store = as_a_crash_would_leave(disk, tmp_path / "after")
        assert [replay(store, auction=auction.id).findings for auction in (pulled, called)] == [(), ()]
        assert "Traceback" not in running.errors.read_text()


@pytest.mark.skipif(not psutil.LINUX, reason="needs Linux's prlimit")
def test_the_clock_stands_while_the_disk_is_full_and_the_round_then_gets_its_time_again(tmp_path):
    with serving(tmp_path) as house:
        auction = house.start(clock(round_seconds=600))
        body(auction.post("deadline", seconds_left=100))
        with limited(house.store.parent, psutil.Process(house.running.process.pid)):
            assert refusal(auction.bid("alpha", 1, lots(60))) == (503, "store_failed")
            house.running.says("waits for its store")
            assert "nothing was stored" in auction.summary()["store_failure"]
            assert auction.own("alpha")["seconds_left"] == 600
        assert eventually(lambda: auction.summary()["seconds_left"] % 600) > 100
        assert auction.summary()["store_failure"] is None
        result = auction.play_out("alpha", "beta")
        assert (result["awards"], result["defaults"]) == (AWARDS, [])


@pytest.mark.skipif(not psutil.LINUX, reason="needs Linux's prlimit")
@pytest.mark.parametrize("where", ["--stations=1", "--in-process"])
def test_a_run_says_that_its_disk_is_full_and_ends_once_there_is_room(tmp_path, where):
    small = ("sh", "-c", 'ulimit -Sf 240 && exec "$@"', "sh", *COMMAND)  # of 512 bytes: a round or two
    words = ("run", "three-sellers", where, "--no-report", "--json")
    with started(*words, cwd=tmp_path, command=small) as running:
        running.says("warning: the store cannot be written")
        for process in running.family():
            process.rlimit(psutil.RLIMIT_FSIZE, psutil.Process().rlimit(psutil.RLIMIT_FSIZE))
        assert running.process.wait(100) == 0
    result, undisturbed = json.loads(running.output.read_text()), gridgavel(*words, cwd=tmp_path).stdout
    assert (result["awards"], result["defaults"]) == (json.loads(undisturbed)["awards"], [])
    assert running.errors.read_text().count("the store cannot be written") == 1
