"""How each market's bids and outcomes are laid out in rows."""

from gridgavel.exporting.markets.plain import PlainLayout
from gridgavel_shared.registry import Registry

LAYOUTS: Registry[type[PlainLayout]] = Registry(
    "gridgavel.layouts",
    {
        "clock": "gridgavel.exporting.markets.clock:ClockLayout",
        "pool": "gridgavel.exporting.markets.pool:PoolLayout",
        "sealed": "gridgavel.exporting.markets.sealed:SealedLayout",
    },
)


def layout_of(market: str) -> type[PlainLayout]:
    return LAYOUTS.get(market) or PlainLayout
