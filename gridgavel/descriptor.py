"""A market's descriptor, which names all on the experimenter's side that depends on the market."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Literal, TypeVar, cast

from gridgavel.plugin_adapter import GROUPS
from gridgavel_shared.registry import Registry

BUILT_IN = ("clock", "exchange", "pool", "sealed")
"""Each is a package in `gridgavel.markets`, with a `DESCRIPTOR`."""

Part = Literal[
    "short_forms", "accounts", "measures", "export", "report", "terminal", "charts", "probes", "wording"
]
T = TypeVar("T")


@dataclass(frozen=True)
class MarketDescriptor:
    """Each part is `module:name` in the market's package, and is imported when it is first needed."""

    short_forms: str | None = None
    """A function that writes out what a study says in short."""
    accounts: str | None = None
    """An `Accounts`: each seat's revenue, cost and worth in a round."""
    measures: str | None = None
    """A `MarketMeasures`: what changed hands, and the benchmark at cost."""
    export: str | None = None
    """A `PlainLayout`: a round's bids and prices as rows."""
    report: str | None = None
    """A `PlainReporter`: the market's sections of a run's report."""
    terminal: str | None = None
    """A `PlainView`: rounds and the result as text."""
    charts: str | None = None
    """A `Plotter`: the console's live charts."""
    probes: str | None = None
    """A `PlainProbes`: the rounds that `check-bidder` tries."""
    wording: str | None = None
    """A `MarketWording`: the market's name and rules in plain words, for the console and the reference."""


def market_part(kind: str, part: Part, fallback: T) -> T:
    """A part of the market of this kind, or the one that serves any market."""
    package = f"gridgavel.markets.{kind}"
    if kind in BUILT_IN and (name := getattr(resolve_name(f"{package}:DESCRIPTOR"), part)):
        return cast(T, resolve_name(f"{package}.{name}"))
    plugged_in = Registry[object](GROUPS[part], {}).get(kind) if part in GROUPS else None
    return cast(T, plugged_in or fallback)
