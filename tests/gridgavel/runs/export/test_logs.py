"""Logs written by hand, so that their times are known, in a market that has no layout of its own."""

import re
from pathlib import Path

import pytest

from gridgavel.analysis.played import Participant, Played
from gridgavel.formats.documents import Document, Origin
from gridgavel.runs.export import tabulate
from gridgavel.simulation.record import Record
from gridgavel.stored.export import Export
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer import events
from gridgavel_auctioneer.events import Paused, Resumed
from gridgavel_auctioneer.spec import AuctionSpec
from tests.gridgavel.runs.export.playing import picked

OUTSIDE, MODEL = "http://127.0.0.1:9001/", "http://models.invalid/"
PERSON = Seat(id="s", human=True)


def bid(content=None, **envelope):
    return events.BidPlaced(round=1, seat="s", bid=content or {"price": 1}, **envelope)


def exported(*given):
    return Export(*tabulate(*given), files=())


def played(*timed, seat=PERSON, **setting):
    """One round, which opens at second 100."""
    spec = AuctionSpec(market={"kind": "tender"}, seats=(seat.spec({}, None),))
    log = [
        (0, events.Created(spec=spec)),
        (100, events.Started()),
        (100, events.RoundOpened(round=1, announcements={"s": {}})),
        *timed,
        (1000, events.RoundClosed(round=1, outcome={})),
    ]
    entries = [events.Entry(seq=seq, at=at, event=event) for seq, (at, event) in enumerate(log, start=1)]
    study = Study(
        Document(Path("s.yaml"), {}, Origin(Path()), "", ()), "", 0, "tender", spec.market, (seat,), ({},)
    )
    return Played(study, Record.of("a1", entries), **setting)


@pytest.mark.parametrize(
    ("timed", "expected"),
    [
        ([(103, bid(final=False)), (107.5, bid())], (3, 7.5, False)),
        ([(104, Paused(reason="host")), (500, Resumed(reason="host")), (502, bid())], (6, 6, True)),
        ([(104, Paused(reason="host")), (200, bid()), (500, Resumed(reason="host"))], (4, 4, True)),
        ([(103, bid()), (104, Paused(reason="host")), (500, Resumed(reason="host"))], (3, 3, False)),
        ([(103, bid(final=False)), (500, Resumed(reason="restart")), (502, bid())], (3, 5, True)),
        ([(400, Paused(reason="restart")), (500, Resumed(reason="host")), (502, bid())], (2, 2, True)),
        ([(101, bid(counted=False, by_shadow=True)), (102, bid(counted=False)), (109, bid())], (9, 9, False)),
        ([(99, bid())], (0, 0, False)),
    ],
    ids=[
        "plain",
        "pause",
        "in pause",
        "before pause",
        "restart",
        "paused restart",
        "uncounted",
        "clock set back",
    ],
)
def test_response_times_leave_out_pauses_and_restarts(timed, expected):
    export = exported([played(*timed)])
    assert picked(export, "decisions", "first_response_seconds response_seconds interrupted") == [expected]


@pytest.mark.parametrize(
    ("seat", "timed", "expected"),
    [
        (PERSON, [(103, bid()), (110, events.SeatAssigned(seat="s", url=MODEL))], ("person", 3)),
        (PERSON, [(110, events.SeatAssigned(seat="s", url=MODEL)), (111, bid())], ("model", 1)),
        (PERSON, [(110, events.SeatAssigned(seat="s", url=OUTSIDE)), (111, bid())], ("program", 1)),
        (Seat(id="s", url=OUTSIDE), [(102, bid())], ("program", 2)),
        (Seat(id="s", pulled=True), [(102, bid())], ("program", 2)),
    ],
)
def test_a_decision_belongs_to_whoever_made_the_bid_that_counted(seat, timed, expected):
    assert picked(exported([played(*timed, seat=seat)]), "decisions", "player response_seconds") == [expected]


def test_any_bid_is_flattened():
    own = bid({"offers": [{"price": 0, "firm": True}], "zone": "north", "unset": None})
    shadows = bid({"offers": [{"price": 7}, {"price": 8}]}, counted=False, by_shadow=True)
    assert picked(
        exported([played((101, own), (102, shadows))]), "bids", "field value shadow_value text"
    ) == [
        ("offers.0.price", 0, 7, None),
        ("offers.0.firm", 1, None, None),
        ("zone", None, None, "north"),
        ("offers.1.price", None, 8, None),
    ]


def test_an_experiments_setting_leads_every_row():
    auctions = [
        played((101, bid()), group=1, treatment="advice", is_practice=True, people={"s": "P7"}),
        played((101, bid()), group=2, repeat=3, people={"s": "P8"}),
    ]
    people = [Participant("P7", 1, "advice", True, 0, 12.5, 3.25, "EUR"), Participant("P8", 2)]
    export = exported(auctions, people)
    for table in ("decisions", "bids", "scores"):
        assert picked(export, table, "group treatment repetition practice pseudonym") == [
            ("1", "advice", 1, True, "P7"),
            ("2", None, 3, False, "P8"),
        ]
    assert picked(export, "participants", "pseudonym group consented wrong_answers points payment") == [
        ("P7", "1", True, 0, 12.5, 3.25),
        ("P8", "2", None, None, None, None),
    ]


def test_column_names_suit_r_and_stata():
    reserved = {"if", "else", "repeat", "while", "function", "for", "next", "break", "in"}
    reserved |= {"byte", "double", "float", "int", "long", "using", "with"}
    for table in tabulate([]).tables.values():
        names = [column.name for column in table.columns]
        assert len(set(names) - reserved) == len(names)
        assert all(re.fullmatch("[a-z][a-z_]{0,31}", name) for name in names)
