"""Which called seats accept a connection before round 1. A bidder needs no route for this."""

import asyncio
from collections.abc import Mapping
from urllib.parse import urlsplit

from gridgavel_auctioneer.events import SeatUnreachable
from gridgavel_shared.wire import why_unreachable

_CONNECT_SECONDS = 3


async def unreachable_seats(urls: Mapping[str, str | None]) -> list[SeatUnreachable]:
    places = {seat: (url, _place(url)) for seat, url in urls.items() if url}
    # Names under .invalid never resolve, and stand for seats that are called within the process.
    addresses = list({place for _, place in places.values() if not place[0].endswith(".invalid")})
    causes = dict(
        zip(addresses, await asyncio.gather(*(_try_connecting(*each) for each in addresses)), strict=True)
    )
    return [
        SeatUnreachable(seat=seat, url=url, detail=cause)
        for seat, (url, place) in places.items()
        if (cause := causes.get(place))
    ]


def _place(url: str) -> tuple[str, int]:
    parts = urlsplit(url)
    return parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)


async def _try_connecting(host: str, port: int) -> str | None:
    try:
        async with asyncio.timeout(_CONNECT_SECONDS):
            _, writer = await asyncio.open_connection(host, port)
    except TimeoutError:
        return f"no connection within {_CONNECT_SECONDS} s"
    except (OSError, ValueError) as error:
        return why_unreachable(error)
    writer.close()
    return None
