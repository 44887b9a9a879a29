"""A study played on a real auctioneer and store, with the test in the people's seats."""

import json
from contextlib import asynccontextmanager

from gridgavel.runs.folder import RunFolder
from gridgavel.runs.in_process import IN_PROCESS, InProcessTransport
from gridgavel.study.file import load_study
from gridgavel_auctioneer.auctioneer import Auctioneer

PERSON = "2005"
CLOCK = {
    "title": '=HYPERLINK("x")\nsecond line',
    "market": {
        "kind": "clock",
        "products": [{"id": "=base", "demand": 100, "start_price": 100}],
        "decrement": 10,
    },
    "seats": [
        {"id": "alpha", "eligibility": 60, "strategy": "threshold", "params": {"cost": 50}},
        {"id": PERSON, "eligibility": 60, "strategy": "threshold", "params": {"cost": 75}}
        | {"human": True, "advice": True},
    ],
}


def lots(count, **envelope):
    return {"lots": {"=base": count}, **envelope}


class Table:
    def __init__(self, auction):
        self.auction, self.ledger = auction, auction.ledger

    async def until(self, condition):
        await self.auction.log.changed.until(condition, 60)
        assert condition()

    async def opened(self, number):
        await self.until(lambda: self.auction.intake.takes(number))

    async def bid(self, number, bid, seat=PERSON):
        await self.opened(number)
        await self.auction.intake.place(seat, number, bid)

    async def time_out(self, number):
        await self.opened(number)
        await self.until(lambda: self.ledger.round.awaited == {PERSON} and self.ledger.round.shadow_bids)
        await self.auction.move_deadline(0)

    async def ended(self):
        await self.until(lambda: self.ledger.ended)


@asynccontextmanager
async def playing(folder, document):
    """Leaves the run in `folder / "run"`."""
    (folder / "study.yaml").write_text(json.dumps(document))
    study = load_study(folder / "study.yaml")
    run, strategies = RunFolder.create(study, folder / "run", None), study.check()
    async with Auctioneer.open(run.store, InProcessTransport(strategies)) as auctioneer:
        auction = await auctioneer.create(
            study.spec(run.manifest.auction, dict.fromkeys(strategies, IN_PROCESS))
        )
        await auction.start()
        yield Table(auction)


def picked(export, table, columns, **where):
    """These columns of the rows that match."""
    rows = [row for row in export.tables()[table].records() if where.items() <= row.items()]
    return [tuple(row[column] for column in columns.split()) for row in rows]
