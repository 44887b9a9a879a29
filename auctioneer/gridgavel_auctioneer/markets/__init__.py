"""The markets, found by name."""

from typing import Any

from gridgavel_auctioneer.markets.market import Market
from gridgavel_shared.errors import InputError
from gridgavel_shared.registry import Registry
from gridgavel_shared.settings import unknown

AnyMarket = Market[Any, Any, Any, Any, Any]

MARKETS: Registry[type[AnyMarket]] = Registry(
    "gridgavel.markets",
    {
        "clock": f"{__name__}.clock.market:ClockMarket",
        "exchange": f"{__name__}.exchange.market:ExchangeMarket",
        "pool": f"{__name__}.pool.market:PoolMarket",
        "sealed": f"{__name__}.sealed.market:SealedMarket",
    },
    base=Market,
)


def find_market(kind: object) -> type[AnyMarket]:
    if kind is None:
        raise InputError(f"is required; the choices are {', '.join(MARKETS.names())}", ("kind",))
    if market := MARKETS.get(str(kind)):
        return market
    raise InputError(unknown("market", kind, MARKETS.names()), ("kind",))
