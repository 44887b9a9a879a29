"""Many auctions on one store."""

import asyncio
import logging
import secrets
from collections import OrderedDict
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Self

from gridgavel_auctioneer.async_store import AsyncStore, Observer
from gridgavel_auctioneer.auction import UNFINISHED, Auction
from gridgavel_auctioneer.delivery import Transport
from gridgavel_auctioneer.events import Created, Entry
from gridgavel_auctioneer.ledger import Ledger
from gridgavel_auctioneer.log import Log
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.store import Store
from gridgavel_auctioneer.summaries import Listed, PastRound
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

PAGE = 1000
"""The most entries in one read."""
_ENDED_IN_MEMORY = 8
_PAST_ROUNDS = 200


class Auctioneer:
    """Creates, finds and stops the auctions of one store."""

    def __init__(self, store: AsyncStore, transport: Transport) -> None:
        self._store = store
        self._transport = transport
        self._live: dict[str, Auction] = {}
        self._ended: OrderedDict[str, Auction] = OrderedDict()
        self._one_new = asyncio.Lock()
        self._is_stopping = False

    @classmethod
    @asynccontextmanager
    async def open(
        cls,
        store: Path,
        transport: Transport,
        *,
        resume: bool = True,
        observer: Observer | None = None,
    ) -> AsyncIterator[Self]:
        """Take up the store's unfinished auctions. Those that were running go on, or else are paused."""
        with Store.writing(store) as opened:
            async_store = AsyncStore(opened, observer)
            auctioneer = cls(async_store, transport)
            try:
                for listed in await async_store.auctions():
                    if listed.status in UNFINISHED:
                        await auctioneer._take_up(listed.id, resume)
                yield auctioneer
            finally:
                await auctioneer.stop()
                await async_store.close()

    @property
    def live(self) -> list[Auction]:
        return list(self._live.values())

    async def require_ready(self) -> None:
        if self._is_stopping:
            raise Refusal("stopping", "the auctioneer is stopping")
        await self._store.require_writable()

    async def stop(self) -> None:
        self._is_stopping = True
        await asyncio.gather(*(auction.stop() for auction in self._live.values()))

    async def create(self, spec: AuctionSpec) -> Auction:
        ledger = await asyncio.to_thread(Ledger, spec.id or secrets.token_hex(6), spec)
        async with self._one_new:
            if await self._store.read(ledger.id, after=0, limit=1):
                raise Refusal("already_exists", f"there is an auction {ledger.id!r} already")
            log = Log(self._store, ledger)
            await log.record(Created(spec=spec))
        return self._live.setdefault(ledger.id, Auction(log, self._transport, self._retire))

    async def find(self, auction: str) -> Auction:
        if found := self._live.get(auction) or self._ended.get(auction):
            return found
        found = await self._load(auction)
        if not found.ledger.ended:
            return self._live.setdefault(auction, found)
        self._retire(found)
        return found

    async def auctions(self) -> list[Listed]:
        return await self._store.auctions()

    async def past_rounds(self, auction: Auction, seat: str) -> list[PastRound]:
        last = auction.ledger.closed_rounds
        rounds = await self._store.past_rounds(auction.ledger.id, seat, last - _PAST_ROUNDS + 1, last)
        return [own for each in rounds if (own := auction.sessions.for_holder(seat, each))]

    async def entries(
        self, auction: str, after: int, wait: float, types: Collection[str] = ()
    ) -> list[Entry]:
        """A page of the log after `after`. If there is none yet, wait this long for some."""
        found = await self.find(auction)
        log = found.log
        if wait:
            await log.changed.until(
                lambda: log.has_news(after, types) or found.ledger.ended or found.is_stopping, wait
            )
        return await self._store.read(auction, after, PAGE, types) if log.has_news(after, types) else []

    async def _take_up(self, auction: str, resume: bool) -> None:
        try:
            found = await self.find(auction)
        except Exception:  # such as a market whose plug-in is gone: the other auctions must not suffer
            logger.exception("auction %s cannot be taken up", auction)
            return
        if found.ledger.status == "running":
            await (found.resume("restart") if resume else found.pause("restart"))

    async def _load(self, auction: str) -> Auction:
        page = await self._store.read(auction, after=0, limit=PAGE)
        if not page or not isinstance(created := page[0].event, Created):
            raise Refusal("not_found", f"there is no auction {auction!r}")
        log = Log(self._store, Ledger(auction, created.spec))
        while page:
            for entry in page:
                log.take(entry.seq, entry.event)
            page = await self._store.read(auction, after=log.length, limit=PAGE)
        return Auction(log, self._transport, self._retire)

    def _retire(self, auction: Auction) -> None:
        """Keep only the last few ended auctions at hand; the others are read from the log when asked for."""
        self._live.pop(auction.ledger.id, None)
        self._ended[auction.ledger.id] = auction
        if len(self._ended) > _ENDED_IN_MEMORY:
            self._ended.popitem(last=False)
