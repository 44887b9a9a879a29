"""The public names that the other three packages define: strategies, their messages, and errors."""

from gridgavel_bidder.strategy import ClockStrategy as ClockStrategy
from gridgavel_bidder.strategy import ExchangeStrategy as ExchangeStrategy
from gridgavel_bidder.strategy import PoolStrategy as PoolStrategy
from gridgavel_bidder.strategy import SealedStrategy as SealedStrategy
from gridgavel_bidder.strategy import Strategy as Strategy
from gridgavel_shared.assets.offers import UnitOffer as UnitOffer
from gridgavel_shared.errors import GridgavelError as GridgavelError
from gridgavel_shared.errors import InputError as InputError
from gridgavel_shared.protocol.clock import ClockAnnouncement as ClockAnnouncement
from gridgavel_shared.protocol.clock import ClockBid as ClockBid
from gridgavel_shared.protocol.exchange import BlockOrder as BlockOrder
from gridgavel_shared.protocol.exchange import ComplexOrder as ComplexOrder
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement as ExchangeAnnouncement
from gridgavel_shared.protocol.exchange import ExchangeBid as ExchangeBid
from gridgavel_shared.protocol.exchange import StepOrders as StepOrders
from gridgavel_shared.protocol.pool import PoolAnnouncement as PoolAnnouncement
from gridgavel_shared.protocol.pool import PoolBid as PoolBid
from gridgavel_shared.protocol.sealed import Order as Order
from gridgavel_shared.protocol.sealed import SealedAnnouncement as SealedAnnouncement
from gridgavel_shared.protocol.sealed import SealedBid as SealedBid
from gridgavel_shared.settings import Settings as Settings
