"""A stored run is read as a stream: few of its rounds are in memory at once, however many it has."""

import gc
import pickle
import shutil
import sqlite3
import tempfile
from contextlib import closing
from functools import partial

import pytest

import gridgavel
from benchmarks.memory import clock, pool, sealed
from gridgavel.output import tidy
from gridgavel.runs.folder import RunFolder
from gridgavel.simulation.record import PlayedRound, Record
from gridgavel_auctioneer.events import RoundClosed
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import GridgavelError

ROUNDS = 24


@pytest.fixture(
    scope="module", params=[clock, pool, partial(sealed, hours=3)], ids=["clock", "pool", "sealed"]
)
def run(request, tmp_path_factory):
    study, out = request.param(ROUNDS, 2), tmp_path_factory.mktemp("streams") / "run"
    return RunFolder.open(gridgavel.run(study, out=out, in_process=True, report=False).folder)


def record_of(run):
    return Record.read(run.store, run.manifest.auction)


def copy_of(run, tmp_path, statement=""):
    copied = RunFolder.open(shutil.copytree(run.path, tmp_path / "copy"))
    with closing(sqlite3.connect(copied.store)) as db:
        db.executescript(statement)
    return copied


@pytest.mark.parametrize("command", ["replay", "export", "measure"])
def test_the_earlier_rounds_are_gone_when_the_last_is_read(run, command, monkeypatch):
    read, counts = Store.read, []

    def live():
        kinds = [type(each) for each in gc.get_objects()]
        return [kinds.count(kind) for kind in (RoundClosed, PlayedRound, ClosedRound)]

    def counting(store, auction, after=0, limit=-1, types=()):
        page = read(store, auction, after, limit, types)
        if not types and any(e.event.type == "round_closed" and e.event.round == ROUNDS for e in page):
            counts.append(live())
        return page

    gc.collect()
    before = live()
    monkeypatch.setattr(Store, "read", counting)
    getattr(gridgavel, command)(run.path)
    (last,) = counts  # in one pass
    assert max(now - then for now, then in zip(last, before, strict=True)) < ROUNDS / 2


def test_stored_rounds_are_a_sequence_like_those_of_the_whole_log(run):
    with Store.reading(run.store) as store:
        entries = store.read(run.manifest.auction)
    record, whole = record_of(run), Record.of(run.manifest.auction, entries).rounds
    assert [each.number for each in whole] == [*range(1, ROUNDS + 1)]
    assert tuple(record.rounds) == tuple(record.rounds) == whole
    for index in (0, 1, 11, -1):
        assert record.rounds[index] == whole[index]
    for part in (slice(-3, None), slice(4, 6), slice(None, None, -9), slice(30, None)):
        assert tuple(record.rounds[part]) == whole[part]
    assert record.rounds[1:][-2:][0] == whole[-2]
    assert (len(record.entries), record.entries[-2:]) == (len(entries), entries[-2:])
    with pytest.raises(IndexError):
        record.rounds[ROUNDS]


def test_an_open_round_is_not_among_the_rounds(run, tmp_path):
    cut = "DELETE FROM events WHERE seq >= (SELECT max(seq) FROM events WHERE type = 'round_closed')"
    record = record_of(copy_of(run, tmp_path, cut))
    assert (record.result, len(record.rounds), record.rounds[-1].number) == (None, ROUNDS - 1, ROUNDS - 1)


def test_a_lost_round_is_named_and_nothing_is_exported(run, tmp_path):
    lose = "DELETE FROM events WHERE seq = (SELECT min(seq) FROM events WHERE type = 'round_closed')"
    with pytest.raises(GridgavelError, match="has lost round 1"):
        gridgavel.export(copy_of(run, tmp_path, lose).path, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_exports_tables_outlive_the_runs_folder(run, tmp_path):
    export = gridgavel.export(folder := copy_of(run, tmp_path).path)
    shutil.rmtree(folder)
    for kept in (pickle.loads(pickle.dumps(export)), export):
        decisions = kept.tables()["decisions"].records()
        assert [row["round"] for row in decisions] == sorted([*range(1, ROUNDS + 1)] * 2)


def test_a_spool_gives_back_each_tables_rows_in_order():
    spool, rows = tidy.Spool(), [(n, n / 7, str(n), None) for n in range(20_000)]
    for first in range(0, len(rows), 1100):
        spool.add("all", rows[first : first + 1100])
        spool.add("first", rows[first : first + 1])
    assert (list(spool.rows("all")), list(spool.rows("first"))) == (rows, rows[::1100])


def test_a_spool_with_nowhere_to_write_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(GridgavelError, match=r"cannot write a temporary file.*TMPDIR"):
        tidy.Spool().add("all", ((n / 7,) for n in range(100_000)))
