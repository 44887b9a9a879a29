"""The rounds that each market tries a bidder on, found by the market's name."""

from gridgavel.checking.markets.plain import PlainProbes
from gridgavel_shared.registry import Registry

PROBES: Registry[type[PlainProbes]] = Registry(
    "gridgavel.probes",
    {
        "clock": f"{__name__}.clock:ClockProbes",
        "pool": f"{__name__}.pool:PoolProbes",
        "sealed": f"{__name__}.sealed:SealedProbes",
    },
)
