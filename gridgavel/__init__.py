"""Gridgavel runs electricity auctions against programs and people.

The names in `__all__` are the public Python interface. Each is imported on first use, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridgavel.auditing import Audit as Audit
    from gridgavel.auditing import replay as replay
    from gridgavel.backing_up import backup as backup
    from gridgavel.cases import copy_case as copy_case
    from gridgavel.cases import list_cases as list_cases
    from gridgavel.checking import check_bidder as check_bidder
    from gridgavel.checking.report import BidderCheck as BidderCheck
    from gridgavel.clearing import clear as clear
    from gridgavel.clearing.cleared_orders import ClearedOrders as ClearedOrders
    from gridgavel.clearing.pool import Cleared as Cleared
    from gridgavel.equilibria import Equilibria as Equilibria
    from gridgavel.equilibria import PayoffTable as PayoffTable
    from gridgavel.equilibria import nash as nash
    from gridgavel.equilibria import read_payoffs as read_payoffs
    from gridgavel.exporting import Export as Export
    from gridgavel.exporting import export as export
    from gridgavel.fitting import Fit as Fit
    from gridgavel.fitting import fit as fit
    from gridgavel.measures import Measures as Measures
    from gridgavel.measures import measure as measure
    from gridgavel.planning import BiddingPlan as BiddingPlan
    from gridgavel.planning import plan as plan
    from gridgavel.price_taking import PriceTaking as PriceTaking
    from gridgavel.price_taking import self_schedule as self_schedule
    from gridgavel.reporting import Report as Report
    from gridgavel.reporting import report as report
    from gridgavel.reproducing import Reproduction as Reproduction
    from gridgavel.reproducing import reproduce as reproduce
    from gridgavel.running import Run as Run
    from gridgavel.running import run as run
    from gridgavel.supplying import SupplyCurves as SupplyCurves
    from gridgavel.supplying import willingness_to_supply as willingness_to_supply
    from gridgavel.sweeping import Sweep as Sweep
    from gridgavel.sweeping import read_sweep as read_sweep
    from gridgavel.sweeping import sweep as sweep
    from gridgavel_bidder.strategy import ClockStrategy as ClockStrategy
    from gridgavel_bidder.strategy import PoolStrategy as PoolStrategy
    from gridgavel_bidder.strategy import SealedStrategy as SealedStrategy
    from gridgavel_bidder.strategy import Strategy as Strategy
    from gridgavel_shared.errors import GridgavelError as GridgavelError
    from gridgavel_shared.errors import InputError as InputError
    from gridgavel_shared.protocol.clock import ClockAnnouncement as ClockAnnouncement
    from gridgavel_shared.protocol.clock import ClockBid as ClockBid
    from gridgavel_shared.protocol.pool import PoolAnnouncement as PoolAnnouncement
    from gridgavel_shared.protocol.pool import PoolBid as PoolBid
    from gridgavel_shared.protocol.sealed import Order as Order
    from gridgavel_shared.protocol.sealed import SealedAnnouncement as SealedAnnouncement
    from gridgavel_shared.protocol.sealed import SealedBid as SealedBid
    from gridgavel_shared.settings import Settings as Settings

_NAMES = {
    "gridgavel.auditing": ("Audit", "replay"),
    "gridgavel.backing_up": ("backup",),
    "gridgavel.cases": ("copy_case", "list_cases"),
    "gridgavel.checking": ("check_bidder",),
    "gridgavel.checking.report": ("BidderCheck",),
    "gridgavel.clearing": ("clear",),
    "gridgavel.clearing.cleared_orders": ("ClearedOrders",),
    "gridgavel.clearing.pool": ("Cleared",),
    "gridgavel.equilibria": ("Equilibria", "PayoffTable", "nash", "read_payoffs"),
    "gridgavel.exporting": ("Export", "export"),
    "gridgavel.fitting": ("Fit", "fit"),
    "gridgavel.measures": ("Measures", "measure"),
    "gridgavel.planning": ("BiddingPlan", "plan"),
    "gridgavel.price_taking": ("PriceTaking", "self_schedule"),
    "gridgavel.reproducing": ("Reproduction", "reproduce"),
    "gridgavel.reporting": ("Report", "report"),
    "gridgavel.running": ("Run", "run"),
    "gridgavel.supplying": ("SupplyCurves", "willingness_to_supply"),
    "gridgavel.sweeping": ("Sweep", "read_sweep", "sweep"),
    "gridgavel_bidder.strategy": ("ClockStrategy", "PoolStrategy", "SealedStrategy", "Strategy"),
    "gridgavel_shared.errors": ("GridgavelError", "InputError"),
    "gridgavel_shared.protocol.clock": ("ClockAnnouncement", "ClockBid"),
    "gridgavel_shared.protocol.pool": ("PoolAnnouncement", "PoolBid"),
    "gridgavel_shared.protocol.sealed": ("Order", "SealedAnnouncement", "SealedBid"),
    "gridgavel_shared.settings": ("Settings",),
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'gridgavel' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
