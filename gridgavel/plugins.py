"""All that a plug-in needs to add a market and its strategies. See docs/guides/write-a-plug-in.md."""

from gridgavel_auctioneer.markets.market import ClosedRound, Finding, IllegalBid, Market, Rules
from gridgavel_bidder.strategy import Strategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.envelope import (
    Announcement,
    Award,
    Bid,
    Message,
    ProductResult,
    Result,
    ResultMessage,
)
from gridgavel_shared.settings import Settings
from gridgavel_shared.solver import Solver

__all__ = [
    "Announcement",
    "Award",
    "Bid",
    "ClosedRound",
    "Finding",
    "IllegalBid",
    "InputError",
    "Market",
    "Message",
    "ProductResult",
    "Result",
    "ResultMessage",
    "Rules",
    "Settings",
    "Solver",
    "Strategy",
]
