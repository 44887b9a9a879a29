"""The `script` strategy in the pool: bids by day, from the study or an earlier run."""

from pydantic import Field, JsonValue

from gridgavel_bidder.strategies.script import Scripted, ScriptParams
from gridgavel_shared.assets.offers import EnergyCap, Priced, UnitOffer
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid, withdrawal
from gridgavel_shared.settings import Name, Settings, parse, unknown


class WrittenBid(Settings):
    """A bid in a study. Unlike one on the wire, it may have no unknown key."""

    units: dict[Name, UnitOffer] = Field(default_factory=dict)
    """An offer for each of the seat's units."""
    loads: dict[Name, Priced] = Field(default_factory=dict)
    """A bid for each of its loads."""
    energy_caps: tuple[EnergyCap, ...] = ()
    """Limits on the total energy of its units, each over a run of periods."""
    memory: JsonValue = None
    """Comes back in the seat's next announcement."""


class PoolScriptParams(ScriptParams):
    """Bids that were written down: give exactly one of `bids` and `run`."""

    bids: tuple[WrittenBid, ...] | None = None
    """One for each day, from day 1."""


class Script(Scripted[PoolScriptParams, PoolAnnouncement, PoolBid]):
    announcement_model = PoolAnnouncement
    params_model = PoolScriptParams

    def parse_bid(self, bid: object) -> PoolBid:
        return PoolBid(**dict(bid)) if isinstance(bid, WrittenBid) else parse(PoolBid, bid)

    def unscripted(self, announcement: PoolAnnouncement) -> PoolBid:
        if self.params.after == "repeat" and announcement.last_day:
            return announcement.last_day.bid
        return withdrawal(announcement.units, announcement.loads)

    def require_fit(self, bid: PoolBid, number: int, opening: PoolAnnouncement) -> None:
        units, loads = [each.id for each in opening.units], [each.id for each in opening.loads]
        for noun, owned, named in (("unit", units, bid.units), ("load", loads, bid.loads)):
            faults = [unknown(noun, name, owned) for name in named if name not in owned]
            faults += [f"leaves out {noun} {name!r}" for name in owned if name not in named]
            if faults:
                raise InputError(faults[0])
