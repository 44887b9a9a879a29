"""The ways of bidding, found by market and name."""

import importlib.util
import sys
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from gridgavel_bidder.strategy import Strategy
from gridgavel_shared.errors import InputError, within
from gridgavel_shared.registry import Registry
from gridgavel_shared.settings import Origin, parse, unknown

AnyStrategy = Strategy[Any, Any]

STRATEGIES: Registry[type[AnyStrategy]] = Registry(
    "gridgavel.strategies",
    {
        "clock.curve": f"{__name__}.clock.curve:Curve",
        "clock.random": f"{__name__}.clock.random:Random",
        "clock.script": f"{__name__}.clock.script:Script",
        "clock.threshold": f"{__name__}.clock.threshold:Threshold",
        "clock.wsc": f"{__name__}.clock.wsc.strategy:WillingnessToSupply",
        "exchange.cost": f"{__name__}.exchange.cost:Cost",
        "exchange.markup": f"{__name__}.exchange.markup:Markup",
        "pool.cost": f"{__name__}.pool.cost:Cost",
        "pool.markup": f"{__name__}.pool.markup:Markup",
        "pool.price_maker": f"{__name__}.pool.price_maker.strategy:PriceMaker",
        "pool.random": f"{__name__}.pool.random:Random",
        "pool.roth_erev": f"{__name__}.pool.roth_erev:RothErev",
        "pool.script": f"{__name__}.pool.script:Script",
        "sealed.sequential": f"{__name__}.sealed.sequential.strategy:Sequential",
        "sealed.cost": f"{__name__}.sealed.cost:Cost",
        "sealed.markup": f"{__name__}.sealed.markup:Markup",
        "sealed.curve": f"{__name__}.sealed.curve:Curve",
        "sealed.random": f"{__name__}.sealed.random:Random",
        "sealed.script": f"{__name__}.sealed.script:Script",
        "sealed.roth_erev": f"{__name__}.sealed.roth_erev:RothErev",
        "sealed.order_statistics": f"{__name__}.sealed.order_statistics.strategy:OrderStatistics",
    },
    Strategy,
)


def build_strategy(market: str, name: str, params: object, seed: int, origin: Origin) -> AnyStrategy:
    """Make the strategy that a seat names: a registered one, `file.py:Class` or `module:Class`."""
    with within("strategy"):
        if name.endswith(".py"):
            raise InputError(f"{name!r} names no class; write it as {name}:ClassName")
        kind = _imported(name, origin) if ":" in name else _registered(market, name)
    with within("params"):
        return kind(parse(kind.params_model, params, origin), seed)


def _registered(market: str, name: str) -> type[AnyStrategy]:
    if kind := STRATEGIES.get(f"{market}.{name}"):
        return kind
    prefix = f"{market}."
    known = [each.removeprefix(prefix) for each in STRATEGIES.names() if each.startswith(prefix)]
    raise InputError(unknown(f"{market} strategy", name, known))


def _imported(name: str, origin: Origin) -> type[AnyStrategy]:
    if origin.is_upload:
        raise InputError(f"{name!r} names code, and an uploaded study may use only registered strategies")
    source, _, attribute = name.rpartition(":")
    try:
        if source.endswith(".py"):
            kind = _class_in(_run_file(origin.find(Path(source))), attribute)
        else:
            kind = resolve_name(name)
    except InputError as error:
        raise InputError(f"cannot load {name!r}: {error}") from None
    except Exception as error:
        raise InputError(f"cannot load {name!r}: {type(error).__name__}: {error}") from None
    if not (isinstance(kind, type) and issubclass(kind, Strategy)):
        raise InputError(f"{name!r} is not a subclass of Strategy")
    return kind


def _class_in(module: ModuleType, name: str) -> object:
    if hasattr(module, name):
        return getattr(module, name)
    own = [
        key
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Strategy) and value.__module__ == module.__name__
    ]
    raise InputError(unknown("class", name, own))


def _run_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"_gridgavel_strategy_{path.stem}", path)
    assert spec is not None
    assert spec.loader is not None
    if str(path.parent) not in sys.path:
        # For the modules beside it. It comes last, so that none of them hides an installed one.
        sys.path.append(str(path.parent))
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
