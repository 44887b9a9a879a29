"""The games' models, which the auctioneer calls without leaving its process."""

from collections.abc import Mapping
from urllib.parse import quote, unquote
from weakref import WeakKeyDictionary

from pydantic_core import from_json, to_json

from gridgavel.console.editions import Edition
from gridgavel.console.game import Game
from gridgavel.runs.in_process import call_station
from gridgavel_auctioneer.delivery import CallFailed, MessageText, Transport
from gridgavel_bidder.station import Station
from gridgavel_shared.errors import GridgavelError

_MODELS = "http://models.invalid/"


def model_url(game: str, treatment: str | None, position: int) -> str:
    """It says all that is needed to make the models again after a restart."""
    return f"{_MODELS}{game}/{position}/{quote(treatment or '', safe='')}"


class ModelTransport:
    def __init__(self, games: Mapping[str, Game], others: Transport) -> None:
        self._games, self._others = games, others
        self._stations: WeakKeyDictionary[Edition, Station] = WeakKeyDictionary()

    async def call(self, url: str, text: MessageText) -> bytes:
        if not url.startswith(_MODELS):
            return await self._others.call(url, text)
        try:
            game, position, treatment = url.removeprefix(_MODELS).split("/")
            edition = await self._games[game].edition(unquote(treatment) or None, int(position))
        except (ValueError, KeyError, GridgavelError) as error:
            raise CallFailed(f"the game's models cannot be made: {error}", may_pass=False) from None
        message = from_json(text.whole())
        if message["seat"] not in edition.strategies:  # nobody should wait for a seat that nobody plays
            return to_json(message.get("default_bid"))
        if edition not in self._stations:
            self._stations[edition] = Station(edition.strategies)
        return await call_station(self._stations[edition], message)
