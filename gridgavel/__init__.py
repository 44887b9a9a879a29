"""Gridgavel runs electricity auctions against programs and people.

Start with `gridgavel.run("three-sellers").frame()`. Each command is a function here, and its options are
keywords. The names in `__all__` and in `gridgavel.plugins` are public; every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridgavel import plugin_adapter

if TYPE_CHECKING:
    from gridgavel.analysis.equilibria import Equilibria as Equilibria
    from gridgavel.analysis.equilibria import PayoffTable as PayoffTable
    from gridgavel.analysis.equilibria import nash as nash
    from gridgavel.analysis.equilibria import read_payoffs as read_payoffs
    from gridgavel.output.tidy import Table as Table
    from gridgavel.papers import Reproduction as Reproduction
    from gridgavel.papers import reproduce as reproduce
    from gridgavel.runs.audit import Audit as Audit
    from gridgavel.runs.audit import replay as replay
    from gridgavel.runs.measures import Measures as Measures
    from gridgavel.runs.measures import measure as measure
    from gridgavel.runs.result import Run as Run
    from gridgavel.runs.start import run as run
    from gridgavel.simulation.stepping import Simulation as Simulation
    from gridgavel.stored.backup import Backup as Backup
    from gridgavel.stored.backup import backup as backup
    from gridgavel.stored.export import Export as Export
    from gridgavel.stored.export import export as export
    from gridgavel.stored.report import Report as Report
    from gridgavel.stored.report import report as report
    from gridgavel.study.cases import Cases as Cases
    from gridgavel.study.cases import copy_case as copy_case
    from gridgavel.study.cases import list_cases as list_cases
    from gridgavel.sweeps import Sweep as Sweep
    from gridgavel.sweeps import read_sweep as read_sweep
    from gridgavel.sweeps import sweep as sweep
    from gridgavel.tools.check_bidder import check_bidder as check_bidder
    from gridgavel.tools.check_bidder.report import BidderCheck as BidderCheck
    from gridgavel.tools.clear import clear as clear
    from gridgavel.tools.clear.cleared_orders import ClearedOrders as ClearedOrders
    from gridgavel.tools.clear.cleared_system import ClearedSystem as ClearedSystem
    from gridgavel.tools.fit import Fit as Fit
    from gridgavel.tools.fit import fit as fit
    from gridgavel.tools.plan import BiddingPlan as BiddingPlan
    from gridgavel.tools.plan import plan as plan
    from gridgavel.tools.self_schedule import SelfSchedule as SelfSchedule
    from gridgavel.tools.self_schedule import self_schedule as self_schedule
    from gridgavel.tools.wsc import SupplyCurves as SupplyCurves
    from gridgavel.tools.wsc import wsc as wsc
    from gridgavel_bidder.strategy import ClockStrategy as ClockStrategy
    from gridgavel_bidder.strategy import PoolStrategy as PoolStrategy
    from gridgavel_bidder.strategy import SealedStrategy as SealedStrategy
    from gridgavel_bidder.strategy import Strategy as Strategy
    from gridgavel_shared.errors import GridgavelError as GridgavelError
    from gridgavel_shared.errors import InputError as InputError
    from gridgavel_shared.power.units import UnitOffer as UnitOffer
    from gridgavel_shared.protocol.clock import ClockAnnouncement as ClockAnnouncement
    from gridgavel_shared.protocol.clock import ClockBid as ClockBid
    from gridgavel_shared.protocol.pool import PoolAnnouncement as PoolAnnouncement
    from gridgavel_shared.protocol.pool import PoolBid as PoolBid
    from gridgavel_shared.protocol.sealed import Order as Order
    from gridgavel_shared.protocol.sealed import SealedAnnouncement as SealedAnnouncement
    from gridgavel_shared.protocol.sealed import SealedBid as SealedBid
    from gridgavel_shared.settings import Settings as Settings

    __version__: str

plugin_adapter.install()

# Each name is imported on first use, so that the command starts quickly.
_NAMES = {
    "gridgavel.simulation.stepping": ("Simulation",),
    "gridgavel.stored.export": ("Export", "export"),
    "gridgavel.runs.measures": ("Measures", "measure"),
    "gridgavel.stored.report": ("Report", "report"),
    "gridgavel.runs.audit": ("Audit", "replay"),
    "gridgavel.stored.backup": ("Backup", "backup"),
    "gridgavel.study.cases": ("Cases", "copy_case", "list_cases"),
    "gridgavel.tools.check_bidder": ("check_bidder",),
    "gridgavel.tools.check_bidder.report": ("BidderCheck",),
    "gridgavel.tools.clear": ("clear",),
    "gridgavel.tools.clear.cleared_orders": ("ClearedOrders",),
    "gridgavel.tools.clear.cleared_system": ("ClearedSystem",),
    "gridgavel.analysis.equilibria": ("Equilibria", "PayoffTable", "nash", "read_payoffs"),
    "gridgavel.tools.fit": ("Fit", "fit"),
    "gridgavel.tools.plan": ("BiddingPlan", "plan"),
    "gridgavel.tools.self_schedule": ("SelfSchedule", "self_schedule"),
    "gridgavel.papers": ("Reproduction", "reproduce"),
    "gridgavel.runs.result": ("Run",),
    "gridgavel.runs.start": ("run",),
    "gridgavel.tools.wsc": ("SupplyCurves", "wsc"),
    "gridgavel.sweeps": ("Sweep", "read_sweep", "sweep"),
    "gridgavel.output.tidy": ("Table",),
    "gridgavel_bidder.strategy": ("ClockStrategy", "PoolStrategy", "SealedStrategy", "Strategy"),
    "gridgavel_shared.errors": ("GridgavelError", "InputError"),
    "gridgavel_shared.power.units": ("UnitOffer",),
    "gridgavel_shared.protocol.clock": ("ClockAnnouncement", "ClockBid"),
    "gridgavel_shared.protocol.pool": ("PoolAnnouncement", "PoolBid"),
    "gridgavel_shared.protocol.sealed": ("Order", "SealedAnnouncement", "SealedBid"),
    "gridgavel_shared.settings": ("Settings",),
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_MODULES)


if not TYPE_CHECKING:  # or a checker would let any misspelt name pass

    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version("gridgavel")
        if name not in _MODULES:
            raise AttributeError(f"module 'gridgavel' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
