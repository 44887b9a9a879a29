"""What any market can try a bidder on, given a study."""

from collections.abc import Iterator
from contextlib import suppress
from typing import ClassVar

from gridgavel.descriptor import market_part
from gridgavel.simulation.rehearsal import Rehearsal, Setting
from gridgavel_auctioneer.markets import MARKETS
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import Bid

Probe = tuple[str, Rehearsal]
"""A name, and an auction whose open round the bidder is asked to bid in."""


class PlainProbes:
    sample: ClassVar[Setting | None] = None
    """An ordinary auction, for a bidder that comes with no study."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    def short_auction(self) -> Setting:
        """An auction of a few rounds, in which the bidder's own bids count."""
        return self.setting

    def rival_bids(self, rehearsal: Rehearsal) -> dict[str, Bid]:
        """For the open round of the short auction. A seat that is left out gets its default."""
        return {}

    def awkward(self) -> Iterator[Probe]:
        """Rounds that keep the setting's ids and brief, to which a bidder's private data may be tied."""
        yield "a later round with no earlier one", Rehearsal(self.short_auction()).close({})

    def unfamiliar(self) -> Iterator[Probe]:
        """Rounds with other products, units and briefs, for a bidder that comes with no study."""
        yield "a null brief", Rehearsal(self.setting.with_brief(None))


def probes_of(market: str) -> type[PlainProbes]:
    return market_part(market, "probes", PlainProbes)


def markets_with_samples() -> list[str]:
    """Those that can try a bidder with no study. A broken plug-in is left out."""
    found = []
    for name in MARKETS.names():
        with suppress(InputError):
            found += [name] * bool(getattr(probes_of(name), "sample", None))
    return found
