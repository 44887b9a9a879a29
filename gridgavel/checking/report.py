"""What a check found."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Literal

from gridgavel_shared.protocol.envelope import JsonObject

Verdict = Literal["ok", "warning", "fault"]


@dataclass(frozen=True)
class Exchange:
    """One message to the bidder, and what came of it."""

    market: str
    probe: str
    request: JsonObject
    status: int | None
    """None if no whole reply came."""
    reply: str | None
    latency_ms: float
    verdict: Verdict = "ok"
    """A fault would cost the seat its bid. A warning would not."""
    rule: str | None = None
    message: str | None = None
    repeats: tuple[str, ...] = ()
    """In a list of faults or warnings: the later probes that met the same one."""

    def marked(self, verdict: Verdict, rule: str, message: str) -> "Exchange":
        return replace(self, verdict=verdict, rule=rule, message=message)


@dataclass(frozen=True)
class MarketCheck:
    market: str
    is_claimed: bool
    exchanges: tuple[Exchange, ...]
    """Of a market that the bidder does not claim, only the first round."""
    cut_short: str | None = None
    """Why the remaining probes were left out."""


@dataclass(frozen=True)
class BidderCheck:
    url: str
    markets: tuple[MarketCheck, ...]

    @property
    def plays(self) -> list[str]:
        return [each.market for each in self.markets if each.is_claimed]

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def faults(self) -> list[Exchange]:
        """With repeats folded. If the bidder claims no market, its answers to their first rounds."""
        return self._folded("fault")

    @property
    def warnings(self) -> list[Exchange]:
        return self._folded("warning")

    def to_json(self) -> JsonObject:
        brief = ("probe", "verdict", "rule", "message", "latency_ms")
        return {
            "url": self.url,
            "passed": self.passed,
            "markets": [
                {
                    "market": each.market,
                    "claimed": each.is_claimed,
                    "cut_short": each.cut_short,
                    "probes": [{key: getattr(one, key) for key in brief} for one in each.exchanges],
                }
                for each in self.markets
            ],
            "faults": [asdict(each) for each in self.faults],
            "warnings": [asdict(each) for each in self.warnings],
        }

    def _folded(self, verdict: Verdict) -> list[Exchange]:
        counted = (each for each in self.markets if each.is_claimed or not self.plays)
        return _fold(one for each in counted for one in each.exchanges if one.verdict == verdict)


def _fold(exchanges: Iterable[Exchange]) -> list[Exchange]:
    """Two faults are one if they differ only in their figures and names."""
    first: dict[tuple[object, ...], Exchange] = {}
    for each in exchanges:
        key = each.rule, each.status, re.sub(r"""'[^']*'|"[^"]*"|-?\d[\d.,]*""", "", each.message or "")
        if known := first.get(key):
            name = each.probe if each.market == known.market else f"{each.market}: {each.probe}"
            first[key] = replace(known, repeats=(*known.repeats, name))
        else:
            first[key] = each
    return list(first.values())
