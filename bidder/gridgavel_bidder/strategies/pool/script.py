"""The `script` wizard in the pool: bids by day, from the study or an earlier run."""

from pydantic import Field, JsonValue

from gridgavel_bidder.strategies.pool.markup import withheld
from gridgavel_bidder.strategies.script import Scripted, ScriptParams
from gridgavel_shared.errors import InputError
from gridgavel_shared.power.units import EnergyCap, Priced, UnitOffer
from gridgavel_shared.protocol.pool import PoolAnnouncement, PoolBid
from gridgavel_shared.settings import Name, Settings, parse, unknown


class WrittenBid(Settings):
    """A bid in a study. Unlike one on the wire, it may have no unknown key."""

    units: dict[Name, UnitOffer] = Field(default_factory=dict)
    loads: dict[Name, Priced] = Field(default_factory=dict)
    energy_caps: tuple[EnergyCap, ...] = ()
    memory: JsonValue = None


class PoolScriptParams(ScriptParams):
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
        return PoolBid(
            units={unit.id: UnitOffer(blocks=(), availability=withheld(unit)) for unit in announcement.units},
            loads={load.id: Priced(blocks=()) for load in announcement.loads},
        )

    def check(self, announcement: PoolAnnouncement) -> None:
        units, loads = [each.id for each in announcement.units], [each.id for each in announcement.loads]
        for day, bid in self.script(announcement).items():
            for noun, owned, named in (("unit", units, bid.units), ("load", loads, bid.loads)):
                faults = [unknown(noun, name, owned) for name in named if name not in owned]
                faults += [f"leaves out {noun} {name!r}" for name in owned if name not in named]
                if faults and self.params.run:
                    raise InputError(f"{self.params.run}, day {day}: {faults[0]}", ("run",))
                if faults:
                    raise InputError(faults[0], ("bids", day - 1))
