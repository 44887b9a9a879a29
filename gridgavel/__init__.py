"""Gridgavel runs electricity auctions against programs and people.

Start with `gridgavel.run("three-sellers").frame()`. Each command is a function here, and its options are
keywords. The names in `__all__` and in `gridgavel.plugins` are public; every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridgavel.analysing.exports import Export as Export
    from gridgavel.analysing.exports import export as export
    from gridgavel.analysing.measures import Measures as Measures
    from gridgavel.analysing.measures import measure as measure
    from gridgavel.analysing.reports import Report as Report
    from gridgavel.analysing.reports import report as report
    from gridgavel.auditing import Audit as Audit
    from gridgavel.auditing import replay as replay
    from gridgavel.backing_up import Backup as Backup
    from gridgavel.backing_up import backup as backup
    from gridgavel.cases import Cases as Cases
    from gridgavel.cases import copy_case as copy_case
    from gridgavel.cases import list_cases as list_cases
    from gridgavel.checking import check_bidder as check_bidder
    from gridgavel.checking.report import BidderCheck as BidderCheck
    from gridgavel.clearing import clear as clear
    from gridgavel.clearing.cleared_orders import ClearedOrders as ClearedOrders
    from gridgavel.clearing.cleared_system import ClearedSystem as ClearedSystem
    from gridgavel.equilibria import Equilibria as Equilibria
    from gridgavel.equilibria import PayoffTable as PayoffTable
    from gridgavel.equilibria import nash as nash
    from gridgavel.equilibria import read_payoffs as read_payoffs
    from gridgavel.fitting import Fit as Fit
    from gridgavel.fitting import fit as fit
    from gridgavel.planning import BiddingPlan as BiddingPlan
    from gridgavel.planning import plan as plan
    from gridgavel.price_taking import SelfSchedule as SelfSchedule
    from gridgavel.price_taking import self_schedule as self_schedule
    from gridgavel.reproducing import Reproduction as Reproduction
    from gridgavel.reproducing import reproduce as reproduce
    from gridgavel.running.result import Run as Run
    from gridgavel.running.runs import run as run
    from gridgavel.supplying import SupplyCurves as SupplyCurves
    from gridgavel.supplying import wsc as wsc
    from gridgavel.sweeping import Sweep as Sweep
    from gridgavel.sweeping import read_sweep as read_sweep
    from gridgavel.sweeping import sweep as sweep
    from gridgavel.tidy import Table as Table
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

# Each name is imported on first use, so that the command starts quickly.
_NAMES = {
    "gridgavel.analysing.exports": ("Export", "export"),
    "gridgavel.analysing.measures": ("Measures", "measure"),
    "gridgavel.analysing.reports": ("Report", "report"),
    "gridgavel.auditing": ("Audit", "replay"),
    "gridgavel.backing_up": ("Backup", "backup"),
    "gridgavel.cases": ("Cases", "copy_case", "list_cases"),
    "gridgavel.checking": ("check_bidder",),
    "gridgavel.checking.report": ("BidderCheck",),
    "gridgavel.clearing": ("clear",),
    "gridgavel.clearing.cleared_orders": ("ClearedOrders",),
    "gridgavel.clearing.cleared_system": ("ClearedSystem",),
    "gridgavel.equilibria": ("Equilibria", "PayoffTable", "nash", "read_payoffs"),
    "gridgavel.fitting": ("Fit", "fit"),
    "gridgavel.planning": ("BiddingPlan", "plan"),
    "gridgavel.price_taking": ("SelfSchedule", "self_schedule"),
    "gridgavel.reproducing": ("Reproduction", "reproduce"),
    "gridgavel.running.result": ("Run",),
    "gridgavel.running.runs": ("run",),
    "gridgavel.supplying": ("SupplyCurves", "wsc"),
    "gridgavel.sweeping": ("Sweep", "read_sweep", "sweep"),
    "gridgavel.tidy": ("Table",),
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
