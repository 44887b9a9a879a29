"""The host's token, and the tokens derived from it. None of them is ever stored with an auction."""

import hmac
import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from gridgavel_shared.durable import sync
from gridgavel_shared.errors import InputError
from gridgavel_shared.text import read_text

TOKEN_VARIABLE = "GRIDGAVEL_TOKEN"
_SHORTEST = 16


class SeatClaim(NamedTuple):
    """What a genuine seat's token says. Only the auction knows whether it is the seat's latest."""

    auction: str
    position: int
    renewals: int


@dataclass(frozen=True)
class Tokens:
    """Makes and checks the tokens of seats and callers from the host's."""

    host: str = field(repr=False)

    @classmethod
    def of(cls, token: str, source: object) -> Self:
        token = token.strip()
        if len(token) < _SHORTEST or not all(33 <= ord(c) < 127 for c in token):
            raise InputError(
                f"{source}: a host token needs {_SHORTEST} or more ASCII characters and no spaces"
            )
        return cls(token)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.of(read_text(path), path)

    @classmethod
    def read_or_make(cls, path: Path) -> Self:
        """Read the token file, after making one that only its owner can read if there is none."""
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if not (path.exists() and path.stat().st_size):
                path.unlink(missing_ok=True)
                with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
                    file.write(secrets.token_urlsafe(32))
                sync(path, path.parent)
        except OSError as error:
            raise InputError(f"cannot write the token file {path}: {error.strerror}") from None
        return cls.read(path)

    def is_host(self, token: str) -> bool:
        return hmac.compare_digest(token.encode(), self.host.encode())

    def for_seat(self, auction: str, position: int, renewals: int = 0) -> str:
        """A seat's token.

        The token names its auction and seat, so a seat's routes take neither and can show no other.
        """
        place = f"{position}-{renewals}" if renewals else str(position)
        return f"{auction}.{place}.{self._derive('seat', auction, place)}"

    def seat_of(self, token: str) -> SeatClaim | None:
        auction, _, rest = token.partition(".")
        place, _, proof = rest.partition(".")
        if not hmac.compare_digest(proof.encode(), self._derive("seat", auction, place).encode()):
            return None
        position, _, renewals = place.partition("-")
        return SeatClaim(auction, int(position), int(renewals or 0))

    def for_caller(self, url: str) -> str:
        """The token that the auctioneer presents when it calls this URL. No other bidder accepts it."""
        return self._derive("caller", url)

    def _derive(self, *parts: str) -> str:
        return hmac.digest(self.host.encode(), "\0".join(parts).encode(), "sha256").hex()[:32]
