"""The client for a pulled seat: it needs no open port, only the auctioneer's address and the seat's token."""

import logging
from contextlib import aclosing

from gridgavel_bidder.station import Station
from gridgavel_shared.client import LONG_POLL_SECONDS, Connection
from gridgavel_shared.protocol.envelope import Announcement, ResultMessage
from gridgavel_shared.settings import parse
from gridgavel_shared.wire import Refusal

logger = logging.getLogger(__name__)

_PATIENCE_SECONDS = 300
_COSTS_ONE_ROUND = ("illegal_bid", "round_closed", "strategy_failed", "too_large", "bad_json")


async def play_seat(station: Station, auctioneer: str, token: str) -> ResultMessage:
    """Answer every announcement for the token's seat, and return its result."""
    # One connection for each seat: a shared pool is slow under load, and long polls would use it up.
    async with aclosing(Connection(auctioneer, token, _PATIENCE_SECONDS)) as connection:
        await connection.request("GET", "seat")
        answered = 0
        while True:
            query = {"after": answered, "wait": LONG_POLL_SECONDS}
            message = await connection.request("GET", "seat/message", params=query)
            if not isinstance(message, dict):
                continue
            is_result = message.get("type") == "result"
            answered = answered if is_result else parse(Announcement, message).round
            try:
                bid = await station.answer(message)
                if not is_result:
                    await connection.request("PUT", f"seat/bids/{answered}", json=bid)
            except Refusal as refusal:
                if refusal.code not in _COSTS_ONE_ROUND:
                    raise
                logger.warning("seat %r, round %d: %s", message["seat"], answered, refusal)
                if refusal.code == "round_closed":
                    answered -= 1  # a pause or a restart during its clearing opens the round again
            if is_result:
                return parse(ResultMessage, message)
