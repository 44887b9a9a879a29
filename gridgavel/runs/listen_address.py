"""Where a run's own auctioneer listens, for the seats that join it."""

from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

from gridgavel.machine.addresses import checked_address, own_address, public_address


@dataclass(frozen=True)
class ListenAddress:
    host: str = "127.0.0.1"
    port: int = 0
    public_url: str | None = None

    def with_choices(self, host: str | None, port: int | None, public_url: str | None) -> Self:
        return type(self)(
            host or self.host,
            self.port if port is None else port,
            checked_address(public_url) if public_url else self.public_url,
        )

    def opened_at(self, address: str) -> Self:
        """With the port that was taken."""
        return type(self)(self.host, urlsplit(address).port or self.port, self.public_url)

    @property
    def inside(self) -> str:
        return own_address(self.host, self.port)

    @property
    def outside(self) -> str:
        return public_address(self.host, self.port, self.public_url)
