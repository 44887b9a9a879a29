"""The host's side of an auctioneer, whether it is in this process or behind HTTP."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from pydantic import TypeAdapter

from gridgavel_auctioneer.auctioneer import Auctioneer
from gridgavel_auctioneer.events import Entry
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_auctioneer.summaries import AgainstModel, Summary
from gridgavel_auctioneer.tokens import TOKEN_VARIABLE, Tokens
from gridgavel_shared.errors import InputError

if TYPE_CHECKING:
    from gridgavel_shared.client import Connection

Act = Literal["start", "pause", "resume", "cancel"]


class Host(Protocol):
    """The host's operations on one auction."""

    async def create(self, spec: AuctionSpec) -> None: ...

    async def summary(self) -> Summary: ...

    async def act(self, act: Act) -> None: ...

    async def assign(self, seat: str, url: str | None, shadow: str | None) -> None: ...

    async def move_deadline(self, seconds_left: float) -> None: ...

    async def renew_token(self, seat: str, new_holder: bool) -> None: ...

    async def entries(self, after: int, wait: float, types: Collection[str] = ()) -> list[Entry]: ...


class DirectHost:
    def __init__(self, auctioneer: Auctioneer, auction: str) -> None:
        self._auctioneer, self._id = auctioneer, auction

    async def create(self, spec: AuctionSpec) -> None:
        await self._auctioneer.create(spec)

    async def summary(self) -> Summary:
        return (await self._auctioneer.find(self._id)).summary()

    async def act(self, act: Act) -> None:
        await getattr(await self._auctioneer.find(self._id), act)()

    async def assign(self, seat: str, url: str | None, shadow: str | None) -> None:
        await (await self._auctioneer.find(self._id)).assign(seat, url, shadow)

    async def move_deadline(self, seconds_left: float) -> None:
        await (await self._auctioneer.find(self._id)).move_deadline(seconds_left)

    async def renew_token(self, seat: str, new_holder: bool) -> None:
        await (await self._auctioneer.find(self._id)).renew_token(seat, new_holder)

    async def entries(self, after: int, wait: float, types: Collection[str] = ()) -> list[Entry]:
        return await self._auctioneer.entries(self._id, after, wait, types)


class HttpHost:
    def __init__(self, connection: "Connection", auction: str) -> None:
        self.address = connection.address
        self._request, self._path = connection.request, f"auctions/{auction}"
        self._entries = TypeAdapter(list[Entry])

    async def create(self, spec: AuctionSpec) -> None:
        await self._request("POST", "auctions", json=spec.model_dump(mode="json"))

    async def summary(self) -> Summary:
        return Summary.model_validate(await self._request("GET", self._path))

    async def act(self, act: Act) -> None:
        await self._request("POST", f"{self._path}/{act}")

    async def assign(self, seat: str, url: str | None, shadow: str | None) -> None:
        await self._request(
            "POST", f"{self._path}/assignments", json={"seat": seat, "url": url, "shadow": shadow}
        )

    async def move_deadline(self, seconds_left: float) -> None:
        await self._request("POST", f"{self._path}/deadline", json={"seconds_left": seconds_left})

    async def renew_token(self, seat: str, new_holder: bool) -> None:
        await self._request("POST", f"{self._path}/renewals", json={"seat": seat, "new_holder": new_holder})

    async def entries(self, after: int, wait: float, types: Collection[str] = ()) -> list[Entry]:
        query = {"after": after, "wait": wait, "type": list(types)}
        return self._entries.validate_python(await self._request("GET", f"{self._path}/events", params=query))

    async def show_comparison(self, seat: str, comparison: AgainstModel) -> None:
        body = {"seat": seat, "comparison": comparison.to_json()}
        await self._request("POST", f"{self._path}/comparisons", json=body)

    async def seat_tokens(self) -> dict[str, str]:
        return TypeAdapter(dict[str, str]).validate_python(await self._request("GET", f"{self._path}/tokens"))


async def whole_log(host: Host) -> list[Entry]:
    entries: list[Entry] = []
    while page := await host.entries(entries[-1].seq if entries else 0, 0):
        entries += page
    return entries


def host_token(token_file: Path | None, fallback: Path | None) -> Tokens:
    """The token from the file that was named, or else from the environment, or else from `fallback`."""
    if not token_file and (token := os.environ.get(TOKEN_VARIABLE)):
        return Tokens.of(token, TOKEN_VARIABLE)
    if file := token_file or (fallback if fallback and fallback.exists() else None):
        return Tokens.read(file)
    raise InputError(f"the auctioneer's host token is needed: give --token-file, or set {TOKEN_VARIABLE}")
