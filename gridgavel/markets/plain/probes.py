"""The rounds that `check-bidder` tries a bidder on: the base class, which serves any market."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import ClassVar, Self

from pydantic import JsonValue

from gridgavel.descriptor import market_part
from gridgavel.simulation.auction import Legal, MemoryAuction
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_auctioneer.spec import AuctionSpec, SeatSpec
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Bid, JsonObject
from gridgavel_shared.solver import Solver

_CLEARING_SECONDS = 20


@dataclass(frozen=True)
class ProbeSpec:
    """A market's rules, the seat that is checked, and the others."""

    rules: JsonObject
    seat: SeatSpec
    rivals: tuple[SeatSpec, ...] = ()
    seed: int = 0

    @property
    def rival_id(self) -> str:
        """An id for a seat that a probe adds."""
        taken = {each.id for each in (self.seat, *self.rivals)}
        return next(name for number in count(1) if (name := f"rival {number}") not in taken)

    def with_rules(self, **rules: JsonValue) -> Self:
        return replace(self, rules=self.rules | rules)

    def with_terms(self, **terms: JsonValue) -> Self:
        return replace(self, seat=self.seat.model_copy(update={"terms": self.seat.terms | terms}))

    def with_brief(self, brief: JsonValue) -> Self:
        return replace(self, seat=self.seat.model_copy(update={"brief": brief}))


class ProbeAuction:
    """A simulated auction as the checked seat sees it. Probes steer it with bids of their own."""

    def __init__(self, spec: ProbeSpec) -> None:
        whole = AuctionSpec(seed=spec.seed, market=spec.rules, seats=(spec.seat, *spec.rivals))
        # With a new id, a bidder that keeps state takes it for a new auction.
        self.simulated = MemoryAuction(whole, f"check-{secrets.token_hex(4)}")
        self.market, self.seat = self.simulated.market, spec.seat.id

    @property
    def round(self) -> int:
        return self.simulated.round

    @property
    def is_over(self) -> bool:
        return self.simulated.ended is not None

    @property
    def is_asked(self) -> bool:
        return self.seat in self.simulated.active

    def announcement(self, seconds_left: float = 0) -> JsonObject:
        return self.simulated.message(self.seat, seconds_left)

    def close(self, bids: Mapping[str, Bid | Legal]) -> Self:
        """Clear the round and open the next. A seat that is left out bids its default, and is not silent."""
        auction, answers = self.simulated, {}
        for seat in auction.active:
            bid = bids.get(seat) or self.market.default_bid(auction.state, seat)
            answers[seat] = bid if isinstance(bid, Legal) else auction.accept(seat, bid)
        auction.close(answers, Solver(_CLEARING_SECONDS))
        return self

    def end(self) -> JsonObject:
        """The seat's result message. An auction that is not over is cancelled."""
        self.simulated.cancel()
        return self.simulated.result_message(self.seat)


Probe = tuple[str, ProbeAuction]
"""A name, and an auction whose open round the bidder is asked to bid in."""


class PlainProbes:
    """Makes the probes of one market, from the auction that the bidder is checked in."""

    sample: ClassVar[ProbeSpec | None] = None
    """An ordinary auction, for a bidder that comes with no study."""
    is_in_first_release: ClassVar[bool] = True
    """If not, a bidder may have been written before the market, and is not failed for stopping at it."""

    def __init__(self, spec: ProbeSpec) -> None:
        self.setting = spec
        """The auction that the bidder is checked in. Plug-ins know it by this name."""

    def short_auction(self) -> ProbeSpec:
        """An auction of a few rounds, in which the bidder's own bids count."""
        return self.setting

    def rival_bids(self, auction: ProbeAuction) -> dict[str, Bid]:
        """For the open round of the short auction. A seat that is left out gets its default."""
        return {}

    def awkward(self) -> Iterator[Probe]:
        """Rounds that keep the auction's ids and brief, to which a bidder's private data may be tied."""
        yield "a later round with no earlier one", ProbeAuction(self.short_auction()).close({})

    def unfamiliar(self) -> Iterator[Probe]:
        """Rounds with other products, units and briefs, for a bidder that comes with no study."""
        yield "a null brief", ProbeAuction(self.setting.with_brief(None))


def probes_of(market: str) -> type[PlainProbes]:
    return market_part(market, "probes", PlainProbes)


def markets_with_samples() -> list[str]:
    """Those that can try a bidder with no study. A broken plug-in is left out."""
    found = []
    for name in MARKETS.names():
        with suppress(InputError):
            found += [name] * bool(getattr(probes_of(name), "sample", None))
    # A bidder may stop at a market that is newer than itself, so those come last.
    return sorted(found, key=lambda name: not getattr(probes_of(name), "is_in_first_release", True))
