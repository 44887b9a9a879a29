"""What a check found."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple

from pydantic_core import to_jsonable_python

from gridgavel.output.tidy import Means, Table, Tabular, columns_of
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
    """A bidder's exchanges in one market."""

    market: str
    is_claimed: bool
    exchanges: tuple[Exchange, ...]
    """Of a market that the bidder does not claim, only the first round."""
    cut_short: str | None = None
    """Why the remaining probes were left out."""


class _Probed(NamedTuple):
    market: Annotated[str, Means("The market's kind.")]
    claimed: Annotated[bool, Means("Whether the bidder plays that market.")]
    probe: Annotated[str, Means("The round or message that was tried.")]
    verdict: Annotated[str, Means("ok, warning or fault.")]
    rule: Annotated[str | None, Means("The rule that the reply broke.")]
    message: Annotated[str | None, Means("How it broke it.")]
    latency_ms: Annotated[float, Means("From the call to the end of the reply.", "ms")]


@dataclass(frozen=True, repr=False)
class BidderCheck(Tabular):
    """How a bidder answered. Table: `probes`."""

    url: str
    markets: tuple[MarketCheck, ...]

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else f"failed on {self.faults[0].rule}"
        return f"<BidderCheck of {self.url}: {verdict}>"

    def tables(self) -> Mapping[str, Table]:
        rows = [
            _Probed(
                each.market, each.is_claimed, one.probe, one.verdict, one.rule, one.message, one.latency_ms
            )
            for each in self.markets
            for one in each.exchanges
        ]
        return {"probes": Table("probes", "one message to the bidder", columns_of(_Probed), rows)}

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
            "faults": to_jsonable_python(self.faults),
            "warnings": to_jsonable_python(self.warnings),
        }

    def _folded(self, verdict: Verdict) -> list[Exchange]:
        counted = (each for each in self.markets if each.is_claimed or not self.plays)
        return _fold(one for each in counted for one in each.exchanges if one.verdict == verdict)


def _fold(exchanges: Iterable[Exchange]) -> list[Exchange]:
    """Two faults are one if they differ only in their figures and names. An unknown key keeps its name."""
    first: dict[tuple[object, ...], Exchange] = {}
    for each in exchanges:
        varying = r"\.\d+" if each.rule == "unknown_key" else r"""'[^']*'|"[^"]*"|-?\d[\d.,]*"""
        key = each.rule, each.status, re.sub(varying, "", each.message or "")
        if known := first.get(key):
            name = each.probe if each.market == known.market else f"{each.market}: {each.probe}"
            first[key] = replace(known, repeats=(*known.repeats, name))
        else:
            first[key] = each
    return list(first.values())
