"""A game's codes and tokens. Each is derived from the host's token, so none is stored."""

import base64
import hmac
from dataclasses import dataclass

from gridgavel_auctioneer.tokens import Tokens

PROJECTOR = "projector"
"""The holder of a game's read-only token. Every other holder is a person."""
_LEGIBLE = str.maketrans("IO", "89")
"""Base32 has no 8 or 9, and its I and O are taken for 1 and 0 on a screen."""


@dataclass(frozen=True)
class GameTokens:
    """Makes and checks class codes, and the tokens of people and projectors."""

    tokens: Tokens

    def class_code(self, game: str) -> str:
        """Short enough to type from a projector."""
        code = base64.b32encode(self._proof("class", game)[:5]).decode().translate(_LEGIBLE)
        return f"{code[:4]}-{code[4:]}"

    def is_class_code(self, typed: str, game: str) -> bool:
        bare = "".join(typed.upper().replace("-", " ").split())
        return hmac.compare_digest(bare.encode(), self.class_code(game).replace("-", "").encode())

    def token(self, game: str, holder: str) -> str:
        return f"{game}.{holder}.{self._proof('holder', game, holder).hex()[:32]}"

    def holder_of(self, token: str) -> tuple[str, str] | None:
        """The game and the holder that a genuine token names."""
        game, _, rest = token.partition(".")
        holder = rest.partition(".")[0]
        return (
            (game, holder) if hmac.compare_digest(token.encode(), self.token(game, holder).encode()) else None
        )

    def _proof(self, *parts: str) -> bytes:
        return hmac.digest(self.tokens.host.encode(), "\0".join(("game", *parts)).encode(), "sha256")
