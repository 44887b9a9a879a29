"""Storing what recurs in an auction's log once.

A packed row is a blob, which starts with the position of the earlier row that it builds on, or 0.

- A round's announcements mostly repeat the round before's: the day's markets, the network, a seat's capacity
  and orders. They are a Zstandard frame whose prefix is the earlier row's text.
- A bid that repeats the seat's last is its text as far as the bid itself. The rest is the earlier row's.

Every other row is its event's JSON.
"""

import re
import sys
from collections.abc import Callable
from typing import NamedTuple

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BID_START = re.compile(r'{"type":"bid_placed",("round":(\d+),"seat":"([^"\\]*)","bid":)')

_POSITION_BYTES = 8
_SHORTEST_PACKED = 512
"""Characters."""
_CHAIN_RATIO = 8
"""A chain of announcements ends when its frames take so many times the room of its first.

So first frames are a fixed share of the store, and a reader that starts anywhere has few rows to go back.
"""
_OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.enable_long_distance_matching: 1,
    zstd.CompressionParameter.checksum_flag: 1,
}


class _Opening(NamedTuple):
    seq: int = 0
    text: bytes = b""


class Packer:
    """Packs one auction's rows, in their order. If one of them is not stored, it must not be used again."""

    def __init__(self) -> None:
        self._opening = _Opening()
        self._room = 0
        """The bytes that the chain may still take."""
        self._bids: dict[str, tuple[int, str]] = {}
        """By seat: the position of its last bid that is stored whole, and the text from the bid on."""

    def pack(self, seq: int, kind: str, text: str) -> str | bytes:
        if len(text) < _SHORTEST_PACKED:
            return text
        if kind == "round_opened":
            base = self._opening if self._room > 0 else _Opening()
            self._opening = _Opening(seq, text.encode())
            frame = zstd.compress(self._opening.text, options=_OPTIONS, zstd_dict=_prefix(base.text))
            self._room = self._room - len(frame) if base.seq else _CHAIN_RATIO * len(frame)
            return base.seq.to_bytes(_POSITION_BYTES) + frame
        if start := BID_START.match(text):
            seat, rest = start[3], text[start.end() :]
            earlier, earlier_rest = self._bids.get(seat, (0, ""))
            if rest == earlier_rest:
                return earlier.to_bytes(_POSITION_BYTES) + start[0].encode()
            self._bids[seat] = seq, rest
        return text


class Unpacker:
    """Reads one auction's rows in any order, and quickest in theirs. `row_at` gives None for a lost row."""

    def __init__(self, row_at: Callable[[int], object]) -> None:
        self._row_at = row_at
        self._opening = _Opening()

    def text(self, seq: int, kind: str, data: object) -> str:
        """A row's JSON. Raises `ValueError` if it, or a row that it builds on, is damaged."""
        if isinstance(data, str):
            return data
        if kind == "round_opened":
            return self._announcements(seq, data).decode()
        earlier, own = _split(seq, data)
        if not (isinstance(whole := self._row_at(earlier), str) and (start := BID_START.match(whole))):
            raise ValueError(f"row {earlier} is not a bid")
        return own.decode() + whole[start.end() :]

    def _announcements(self, seq: int, data: object) -> bytes:
        frames, at = [], seq
        while at not in (0, self._opening.seq):
            at, frame = _split(at, data if at == seq else self._row_at(at))
            frames.append(frame)
        text = self._opening.text if at else b""
        try:
            for frame in reversed(frames):
                text = zstd.decompress(frame, zstd_dict=_prefix(text))
        except zstd.ZstdError as error:
            raise ValueError(error) from None
        self._opening = _Opening(seq, text)
        return text


def _split(seq: int, data: object) -> tuple[int, bytes]:
    if not isinstance(data, bytes) or (earlier := int.from_bytes(data[:_POSITION_BYTES])) >= seq:
        raise ValueError(f"row {seq} is not packed")
    return earlier, data[_POSITION_BYTES:]


def _prefix(text: bytes) -> "tuple[zstd.ZstdDict, int] | None":
    return zstd.ZstdDict(text, is_raw=True).as_prefix if text else None
