"""`make record`: keep this release's files and messages, and add what is new to the snapshots.

It takes nothing away. A release that is recorded is never recorded again, since it stands for what users
have kept.
"""

import asyncio
import datetime
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

import gridgavel
from gridgavel.study.file import load_study
from gridgavel_bidder.station import Station
from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import body, clock, lots, serving
from tests.gridgavel.console.playing import new_game
from tests.processes import eventually
from tests.promises import surface
from tests.promises.releases import MARKETS, RECORDED, SNAPSHOTS, THIS_RELEASE
from tests.promises.surface import snapshots

SAMPLES = Path(__file__).with_name("samples")
CASES = ("classroom-clock", "classroom-pool", "classroom-sealed", "de-la-torre", "swider-sequential", "zhang")
TALKATIVE = {
    "clock": {
        "market.exit_prices": True,
        "market.sealed_round": 0.1,
        "market.disclose": "supply",
        "market.publish": ["demand", "reserve_price"],
    },
    "pool": {"market.reserve": {"quantity": 10}},
    "sealed": {"market.pricing": "pay_as_bid"},
}
"""Settings that bring the optional fields onto the wire."""


def keep_studies(folder):
    shutil.copytree(SAMPLES, folder)
    for case in CASES:
        gridgavel.copy_case(case, folder / case)
    chance, first = random.Random(1), datetime.date(2024, 1, 1)
    days = (f"{first + datetime.timedelta(day)},{chance.uniform(40, 60):.2f}\n" for day in range(60))
    (folder / "history.csv").write_text("".join(["date,price\n", *days]))
    gridgavel.fit(folder / "history.csv").write(folder / "spot.json")


def keep_runs(folder):
    for market in MARKETS:
        gridgavel.run(folder / "studies" / f"{market}.yaml", out=folder / market, report=False)
        shutil.rmtree(folder / market / "logs")
    gridgavel.sweep(folder / "studies" / "sweep.yaml", out=folder / "sweep", workers=0, report=False)


def keep_server(server, folder):
    """A finished game, and an auction that is broken off in round 2."""
    game = new_game(server, (SAMPLES / "game.yaml").read_text(), payment={"rate": 0.01})
    person = game.join("Ada")
    game.act("start")
    person.offer(40)
    game.compared()
    auction = server.start(clock(round_seconds=600) | {"id": "unfinished"})
    for seat in ("alpha", "beta"):
        body(auction.bid(seat, 1, lots(60)))
    auction.awaits("round_opened", 2)
    body(auction.bid("alpha", 2, lots(60)))
    gridgavel.backup(folder, store=server.store)


def keep_messages(server, bidders, market, file):
    study = load_study(SAMPLES / f"{market}.yaml", TALKATIVE[market])
    station = Station(study.strategies())

    def answer(call):
        call.answer = asyncio.run(station.answer(call.message))
        call.reply(call.answer)

    bidder = bidders.add(answer)
    spec = study.spec().model_dump(mode="json", exclude={"id"})
    server.start(spec | {"seats": [seat | {"url": bidder.url} for seat in spec["seats"]]}).result()
    eventually(lambda: sum(each["type"] == "result" for each in bidder.messages) == len(study.seats))
    calls = [{"message": call.message, "bid": getattr(call, "answer", None)} for call in bidder.calls]
    file.write_text("".join(f"{json.dumps(line)}\n" for line in (spec, *calls)))


def as_from_another_machine(folder):
    for file in filter(Path.is_file, list(folder.rglob("*"))):
        if file.suffix == ".lock":
            file.unlink()
        elif file.suffix != ".db":
            file.write_bytes(file.read_bytes().replace(bytes(folder.parent), b"/elsewhere"))


def keep_release(kept):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve() / "release"
        keep_studies(folder / "studies")
        keep_runs(folder)
        with serving(folder.parent) as server, listening() as bidders:
            keep_server(server, folder / "server")
            (folder / "messages").mkdir()
            for market in MARKETS:
                keep_messages(server, bidders, market, folder / "messages" / f"{market}.jsonl")
        as_from_another_machine(folder)
        shutil.copytree(folder, kept)


def add_to_snapshot(file, today):
    """Returns what would break, and then leaves the file alone."""
    recorded = file.read_text(encoding="utf-8") if file.exists() else ""
    if not (broken := snapshots.breaks(snapshots.load(recorded), today) if recorded else []):
        file.parent.mkdir(exist_ok=True)
        file.write_text(snapshots.with_additions(recorded, today), encoding="utf-8")
    return broken


def main():
    if not (RECORDED / THIS_RELEASE).exists():
        keep_release(RECORDED / THIS_RELEASE)
    broken = [
        f"{name}: {each}"
        for name in surface.SURFACES
        for each in add_to_snapshot(SNAPSHOTS / f"{name}.txt", surface.today(name))
    ]
    sys.exit("\n".join(broken) or 0)


if __name__ == "__main__":
    main()
