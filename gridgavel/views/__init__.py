"""How each market looks in a terminal. A market with no view of its own gets the plain one."""

from gridgavel.views.plain import PlainView
from gridgavel_shared.protocol.envelope import JsonObject
from gridgavel_shared.registry import Registry

VIEWS: Registry[type[PlainView]] = Registry(
    "gridgavel.views",
    {
        "clock": f"{__name__}.clock:ClockView",
        "pool": f"{__name__}.pool:PoolView",
        "sealed": f"{__name__}.sealed:SealedView",
    },
)


def view_of(market: str, rules: JsonObject | None = None) -> PlainView:
    """The rules tell a result's figures their names and units."""
    view = (VIEWS.get(market) or PlainView)()
    view.rules = rules
    return view
