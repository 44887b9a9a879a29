"""The store writes what recurs once, and gives every event back as it was."""

import json
import sqlite3
from contextlib import closing
from random import Random

import pytest

import gridgavel
from gridgavel_auctioneer.events import BidPlaced, Defaulted, RoundClosed, RoundOpened
from gridgavel_auctioneer.store import Store
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.wire import Refusal

SEATS = ("a", 'b "é"', "c")
ROUNDS = 60


def rounds():
    """`a` bids the same in every round, `b` after a draft, and `c` is silent in every third round."""
    random = Random(1)
    figures = [random.random() for _ in range(60)]
    for number in range(1, ROUNDS + 1):
        told = {seat: {"own": [random.random() for _ in range(5)]} for seat in SEATS}
        yield RoundOpened(round=number, announcements=told, to_all={"markets": figures})
        yield BidPlaced(round=number, seat=SEATS[1], bid={"mw": [0]}, final=False)
        yield BidPlaced(round=number, seat=SEATS[1], bid={"mw": figures}, memory={"seat": "a"})
        yield BidPlaced(round=number, seat="a", bid={"mw": figures})
        if number % 3:
            yield BidPlaced(round=number, seat="c", bid={"mw": [number // 2, *figures]})
            yield BidPlaced(round=number, seat="c", bid={"mw": []}, counted=False)
        else:
            yield Defaulted(round=number, seat="c", bid={}, reason="silent", detail="")
        yield RoundClosed(round=number, outcome={})


EVENTS = list(rounds())


@pytest.fixture
def path(tmp_path):
    with Store.writing(tmp_path / "s.db") as store:
        for first in range(0, len(EVENTS), 10):
            store.append((auction, 1.5, event) for event in EVENTS[first : first + 10] for auction in "xy")
    return tmp_path / "s.db"


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def test_a_page_from_any_position_has_the_events_as_they_were_written(path):
    with Store.reading(path) as store:
        assert [entry.event for entry in store.read("x")] == EVENTS
        for after in Random(2).sample(range(len(EVENTS)), 200):
            page = store.read("xy"[after % 2], after, 7)
            assert [entry.event for entry in page] == EVENTS[after : after + 7]
        openings = [each for each in EVENTS[100:] if each.type == "round_opened"]
        assert [entry.event for entry in store.read("x", 100, 5, ["round_opened"])] == openings[:5]


def test_what_recurs_is_not_stored_again(path):
    sizes = "SELECT sum(length(data)) FROM events WHERE auction = 'x' AND "
    [(openings,)] = sql(path, f"{sizes} type = 'round_opened'")
    assert openings < sum(len(each.model_dump_json()) for each in EVENTS if each.type == "round_opened") / 4
    [(bids,)] = sql(path, f"""{sizes} instr(CAST(data AS BLOB), CAST('"seat":"a","bid"' AS BLOB))""")
    assert bids < len(EVENTS[3].model_dump_json()) + 60 * ROUNDS


def test_the_counted_bids_and_a_seats_past_rounds_are_the_last_that_counted(path):
    counted = {
        (each.round, each.seat): {"bid": each.bid, "defaulted": each.type == "defaulted"}
        for each in EVENTS
        if each.type == "defaulted" or getattr(each, "counted", False)
    }
    openings = {each.round: each for each in EVENTS if each.type == "round_opened"}
    with Store.reading(path) as store:
        assert list(map(json.loads, store.counted_bids("x", 50))) == [
            {"round": number, "seat": seat, **counted[number, seat]}
            for number in range(1, 51)
            for seat in SEATS
        ]
        for seat in SEATS:
            assert [each.to_json() for each in store.past_rounds("x", seat, 41, 45)] == [
                {"round": n, "announcement": openings[n].to_all | openings[n].announcements[seat]}
                | counted[n, seat]
                for n in range(41, 46)
            ]
        assert store.past_rounds("x", "a", -199, 0) == []


def test_no_row_builds_on_one_whose_transaction_failed(tmp_path):
    with Store.writing(tmp_path / "s.db") as store:
        store._db.execute(
            "CREATE TRIGGER full BEFORE INSERT ON events WHEN new.at = 0 "
            "BEGIN SELECT raise(ABORT, 'full'); END"
        )
        store.append([("x", 1, EVENTS[0])])
        with pytest.raises(Refusal, match="nothing was stored"):
            store.append(("x", 0, event) for event in EVENTS[1:20])
        store.append(("x", 1, event) for event in EVENTS[20:40])
        assert [entry.event for entry in store.read("x")] == [EVENTS[0], *EVENTS[20:40]]


@pytest.mark.parametrize(
    ("change", "after", "named"),
    [
        ("UPDATE events SET data = substr(data, 1, 100) WHERE seq = 1", 0, 1),
        ("DELETE FROM events WHERE seq = 1", 1, 8),
        ("UPDATE events SET data = x'0000000000000008' WHERE seq = 8", 0, 8),
        ("DELETE FROM events WHERE seq = 4", 4, 11),
    ],
)
def test_a_row_that_cannot_be_unpacked_is_named(path, change, after, named):
    sql(path, change)
    with (
        Store.reading(path) as store,
        pytest.raises(GridgavelError, match=f"event {named} of auction x is damaged"),
    ):
        store.read("x", after)


def test_a_store_of_version_1_keeps_its_version_until_it_is_added_to(tmp_path):
    with Store.writing(path := tmp_path / "s.db") as store:
        plain = [("x", seq, 1, each.type, each.model_dump_json()) for seq, each in enumerate(EVENTS[:30], 1)]
        with store._db as db:
            db.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?)", plain)
    sql(path, "PRAGMA user_version = 1")
    with Store.writing(path) as store:
        assert [entry.event for entry in store.read("x")] == EVENTS[:30]
    assert sql(path, "PRAGMA user_version") == [(1,)]
    with Store.writing(path) as store:
        store.append(("x", 1, event) for event in EVENTS[30:])
        assert [entry.event for entry in store.read("x")] == EVENTS
    assert sql(path, "PRAGMA user_version") == [(2,)]


def test_ten_times_the_markets_in_a_day_take_about_ten_times_the_room(tmp_path):
    def stored_bytes(count):
        markets = [
            {"id": f"m{hour}", "products": [{"id": f"h{hour}", "hours": str(hour), "demand": 250}]}
            for hour in range(1, count + 1)
        ]
        seats = [
            {"id": f"s{n}", "capacity": 100, "strategy": "cost", "brief": {"cost": 20 + n}} for n in range(5)
        ]
        study = {"market": {"kind": "sealed", "markets": markets}, "seats": seats}
        run = gridgavel.run(study, in_process=True, report=False, out=tmp_path / str(count))
        return sql(run.folder / "auction.db", "SELECT sum(length(data)) FROM events")[0][0]

    assert stored_bytes(100) <= 11 * stored_bytes(10)
