"""The games' models, which the auctioneer calls without leaving its process."""

from collections.abc import Mapping
from urllib.parse import quote, unquote
from weakref import WeakKeyDictionary

from pydantic_core import from_json, to_json

from gridgavel.console.game import Game
from gridgavel.console.prepared_studies import PreparedStudy
from gridgavel.runs.in_process import call_station
from gridgavel_auctioneer.delivery import CallFailed, MessageText, Transport
from gridgavel_bidder.station import Station
from gridgavel_shared.errors import GridgavelError

_MODELS = "http://models.invalid/"


def model_url(game: str, treatment: str | None, position: int) -> str:
    """The URL of an auction's models, which holds all that is needed to rebuild them after a restart."""
    return f"{_MODELS}{game}/{position}/{quote(treatment or '', safe='')}"


class ModelTransport:
    """A transport that calls the games' models directly, and passes other URLs on."""

    def __init__(self, games: Mapping[str, Game], others: Transport) -> None:
        self._games, self._others = games, others
        self._stations: WeakKeyDictionary[PreparedStudy, Station] = WeakKeyDictionary()

    async def call(self, url: str, text: MessageText) -> bytes:
        if not url.startswith(_MODELS):
            return await self._others.call(url, text)
        try:
            game, position, treatment = url.removeprefix(_MODELS).split("/")
            prepared = await self._games[game].prepared_study(unquote(treatment) or None, int(position))
        except (ValueError, KeyError, GridgavelError) as error:
            raise CallFailed(f"the game's models cannot be made: {error}", may_pass=False) from None
        message = from_json(text.whole())
        if message["seat"] not in prepared.strategies:  # nobody should wait for a seat that nobody plays
            return to_json(message.get("default_bid"))
        if prepared not in self._stations:
            self._stations[prepared] = Station(prepared.strategies)
        return await call_station(self._stations[prepared], message)
