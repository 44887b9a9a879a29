"""One demand curve and a daily shape, as short for a demand at each of many nodes."""

from typing import Self

from pydantic import Field, JsonValue, model_validator

from gridgavel_shared.assets.curves import Blocks
from gridgavel_shared.assets.periods import Amount
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.settings import Mistake, Name, Settings, parse, unknown

KEY = "demand_profile"
MAX_QUANTITIES = 5_000_000
"""Once it is written out: a few lines can stand for billions."""


class DemandProfile(Settings):
    """One demand curve and a daily shape, shared among the nodes."""

    shape: tuple[Amount, ...] = Field(min_length=1)
    """For each period, the factor on `fixed` and on the width of each block."""
    fixed: Amount = 0
    """MW, in all."""
    blocks: Blocks = ()
    """`[MW, price]`, in all."""
    nodes: dict[Name, Amount] = Field(default_factory=dict)
    """The weights by which a network's nodes share it."""

    @model_validator(mode="after")
    def _can_be_shared(self) -> Self:
        if self.nodes and not any(self.nodes.values()):
            raise Mistake("needs a weight above 0", "nodes")
        return self

    def part(self, share: float) -> JsonObject:
        factors = [share * factor for factor in self.shape]
        demand: JsonObject = {}
        if self.fixed:
            demand["fixed"] = [round(self.fixed * factor, 6) for factor in factors]
        if self.blocks:
            demand["blocks_by_period"] = [
                [[round(width * factor, 6), price] for width, price in self.blocks] for factor in factors
            ]
        return demand


def with_profile_spread(market: JsonObject) -> JsonObject:
    """The market's settings with its profile written out as demands, after any that it lists."""
    rest = {key: value for key, value in market.items() if key != KEY}
    if market.get(KEY) in (None, False, "off"):
        return rest
    with within(KEY):
        profile = parse(DemandProfile, market[KEY])
        spread = _demands(profile, market.get("network"))
    listed = market.get("demand", [])
    if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
        raise InputError(f"beside a {KEY} it should be a list of demands; or write {KEY}: off", ("demand",))
    return rest | {"demand": [*listed, *spread]}


def _demands(profile: DemandProfile, network: JsonValue) -> list[JsonValue]:
    places = len(profile.nodes) if isinstance(network, dict) else 1
    if places * len(profile.shape) * (len(profile.blocks) + 1) > MAX_QUANTITIES:
        raise InputError(f"its periods times its blocks and nodes are over the limit of {MAX_QUANTITIES:,}")
    if not isinstance(network, dict):
        return [{"id": "demand", **profile.part(1)}]
    if not profile.nodes:
        raise InputError("is required, since there is a network: a weight for each node", ("nodes",))
    if isinstance(nodes := network.get("nodes"), list):
        known = dict.fromkeys(map(str, nodes))
        for node in profile.nodes:
            if node not in known:
                raise InputError(unknown("node", node, known), ("nodes", node))
    total = sum(profile.nodes.values())
    return [
        {"id": f"demand-{node}", "node": node, **profile.part(weight / total)}
        for node, weight in profile.nodes.items()
    ]
