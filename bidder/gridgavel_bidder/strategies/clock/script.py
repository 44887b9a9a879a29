"""The `script` strategy on the clock: bids by round, from the study, a table or an earlier run."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, JsonValue, ValidatorFunctionWrapHandler, model_validator

from gridgavel_bidder.strategies.clock.legal_bids import restricted_lots
from gridgavel_bidder.strategies.clock.script_table import match_headings, read_scripts
from gridgavel_bidder.strategies.script import Scripted, Scripts, TabledScriptParams
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid
from gridgavel_shared.settings import Lots, Name, Number, Settings, parse, unknown
from gridgavel_shared.tables import TableFile


class WrittenBid(Settings):
    """A bid in a study. Unlike one on the wire, it may have no unknown key."""

    lots: dict[Name, Lots]
    """For every product, 0 included."""
    exit_prices: dict[Name, Number] = Field(default_factory=dict)
    """By product: the lowest price per MWh at which the withdrawn lots would still sell."""
    offer_prices: dict[Name, Number] = Field(default_factory=dict)
    """By product: the price per MWh that is asked in the sealed round."""
    memory: JsonValue = None
    """Comes back in the seat's next announcement."""

    @model_validator(mode="wrap")
    @classmethod
    def _from_lots_alone(cls, data: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        is_short = isinstance(data, Mapping) and not any(isinstance(v, Mapping) for v in data.values())
        return validate({"lots": data} if is_short else data)


class ClockScriptParams(TabledScriptParams):
    """Bids that were written down: give exactly one of `bids`, `table` and `run`."""

    bids: tuple[WrittenBid, ...] | None = None
    """One for each round, from round 1: `{product: lots}`, or a whole bid."""
    table: TableFile | None = None
    """Columns `round, product, lots`, or `round` and one for each product."""


class Script(Scripted[ClockScriptParams, ClockAnnouncement, ClockBid]):
    announcement_model = ClockAnnouncement
    params_model = ClockScriptParams

    def read(self) -> Scripts[ClockBid]:
        return read_scripts(self.params.table) if self.params.table else super().read()

    def parse_bid(self, bid: object) -> ClockBid:
        return parse(ClockBid, bid.model_dump() if isinstance(bid, WrittenBid) else bid)

    def unscripted(self, announcement: ClockAnnouncement) -> ClockBid:
        if self.params.after == "repeat":
            return ClockBid(lots={product.id: product.previous_lots for product in announcement.products})
        return ClockBid(lots=restricted_lots(announcement))

    def check(self, announcement: ClockAnnouncement) -> None:
        if not announcement.eligibility:
            return  # it is never asked to bid, so an earlier run has nothing of it
        super().check(announcement)

    def require_fit(self, bid: ClockBid, number: int, opening: ClockAnnouncement) -> None:
        products = [product.id for product in opening.products]
        for name in (*bid.lots, *bid.exit_prices, *bid.offer_prices):
            if name not in products:
                raise InputError(unknown("product", name, products))
        for name in products:
            if name not in bid.lots:
                raise InputError(f"has no lots for {name!r}; write 0 to offer none")

    def respelled(self, bid: ClockBid, announcement: ClockAnnouncement) -> ClockBid:
        return match_headings(bid, [each.id for each in announcement.products]) if self.params.table else bid
