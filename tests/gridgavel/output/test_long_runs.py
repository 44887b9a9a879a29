"""A run's report is one pass over its rounds, and keeps little of each."""

import tracemalloc
from dataclasses import replace

import pytest

import gridgavel
from gridgavel.runs.reading import read_run
from gridgavel.runs.report import run_report
from gridgavel.stored.report import Report
from tests.gridgavel.output.reading import charts, points, saved, sealed, tables

SEATS = range(8)
SELLERS = [{"id": f"s{n}", "brief": {"cost": 10 + n}} for n in SEATS]
UNITS = [{"id": f"u{n}", "max_output": 10, "cost": {"blocks": [[10, 10 + n]]}} for n in SEATS]
STUDIES = {
    "clock": lambda rounds: (
        {"products": [{"id": "base", "demand": 35, "start_price": 14 + rounds}], "decrement": 1},
        [seat | {"eligibility": 10, "strategy": "threshold"} for seat in SELLERS],
    ),
    "pool": lambda rounds: (
        {"periods": 4, "demand": 35, "days": rounds, "sequence": "repeated"},
        [{"id": unit["id"], "units": [unit], "strategy": "cost"} for unit in UNITS],
    ),
    "sealed": lambda rounds: (
        {"products": [{"id": "energy", "demand": 35}], "days": rounds},
        [seat | {"capacity": 10, "strategy": "cost"} for seat in SELLERS],
    ),
}


def played(folder, study):
    folder.mkdir(exist_ok=True)
    run = gridgavel.run(saved(folder, study), out=folder / "run", in_process=True, report=False)
    return read_run(run.folder, compare=False)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


class ReadOnce:
    """Rounds that cannot be indexed, nor gone through a second time."""

    def __init__(self, rounds):
        self._length, self._passes = len(rounds), [iter(rounds)]

    def __len__(self):
        return self._length

    def __iter__(self):
        return self._passes.pop()


def report_in_one_pass(run):
    return run_report(replace(run, record=replace(run.record, rounds=ReadOnce(run.record.rounds))))


@pytest.mark.parametrize("market", STUDIES)
def test_a_report_reads_each_round_once_and_keeps_under_a_tenth_of_it(tmp_path, market):
    short, long = (
        played(tmp_path / str(rounds), {"market": {"kind": market, **rules}, "seats": seats})
        for rounds in (4, 40)
        for rules, seats in [STUDIES[market](rounds)]
    )
    assert len(long.record.rounds) - len(short.record.rounds) == 36
    assert not run_report(short).warnings  # which also imports all that a report needs
    growth = peak_bytes(lambda: report_in_one_pass(long)) - peak_bytes(lambda: report_in_one_pass(short))
    assert growth < peak_bytes(lambda: list(long.record.rounds)) / 10


def test_a_run_that_stops_amid_a_day_shows_each_market_as_it_last_cleared(tmp_path):
    """On day 1, 50 MW in the morning and 150 in the evening; then 120 on the second morning."""
    markets = [
        {"id": "am", "products": [{"id": "morning", "hours": "1", "demand": [50, 120]}]},
        {"id": "pm", "products": [{"id": "evening", "hours": "2", "demand": 150}]},
    ]
    run = played(tmp_path, sealed(0) | {"market": {"kind": "sealed", "days": 2, "markets": markets}})
    record = replace(run.record, rounds=run.record.rounds[:3], result=None)
    report = Report(tmp_path, run_report(replace(run, record=record)))
    morning, evening = charts(report, "Supply and demand")
    assert morning.title == "On day 2, morning traded 120 MW at 30.00"
    assert evening.title == "On day 1, evening traded 150 MW at 30.00"
    assert ("Offers on day 1" in points(morning), "Offers on day 1" in points(evening)) == (True, False)
    assert tables(report, "Who traded")[0][0] == ("river", "am (MWh)", "150", "3,500.00", "23.33")
