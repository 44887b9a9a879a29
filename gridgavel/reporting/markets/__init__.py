"""What a run's report says of each market."""

from gridgavel.reporting.markets.plain import PlainReporter
from gridgavel_shared.registry import Registry

REPORTERS: Registry[type[PlainReporter]] = Registry(
    "gridgavel.reporters",
    {
        "clock": f"{__name__}.clock:ClockReporter",
        "pool": f"{__name__}.pool:PoolReporter",
        "sealed": f"{__name__}.sealed:SealedReporter",
    },
)


def reporter_of(market: str) -> type[PlainReporter]:
    return REPORTERS.get(market) or PlainReporter
