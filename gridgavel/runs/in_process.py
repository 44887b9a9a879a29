"""The round loop with its strategies in this process."""

from collections.abc import Mapping

from pydantic import JsonValue
from pydantic_core import to_json

from gridgavel_auctioneer.delivery import CallFailed, HttpTransport
from gridgavel_bidder.station import Station
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.wire import decode

IN_PROCESS = "http://in-process.invalid/"
"""The URL, in the log, of a seat that is called without HTTP."""


class InProcessTransport:
    def __init__(self, strategies: Mapping[str, AnyStrategy]) -> None:
        self._station = Station(strategies)
        self._http = HttpTransport()

    async def call(self, url: str, message: JsonObject) -> JsonValue:
        if url != IN_PROCESS:
            return await self._http.call(url, message)
        return await call_station(self._station, message)

    async def aclose(self) -> None:
        await self._http.aclose()


async def call_station(station: Station, message: JsonObject) -> JsonValue:
    try:
        # Both are plain JSON values already. Only memory is unchecked, and could not cross the wire.
        bid = await station.answer(message)
        return decode(to_json(bid)) if "memory" in bid else bid
    except GridgavelError as error:
        raise CallFailed(str(error), may_pass=False) from None
