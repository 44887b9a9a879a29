"""The days that the pool's benchmarks clear, with every unit offered at cost."""

from pathlib import Path

from gridgavel.formats.importers import read_system
from gridgavel_auctioneer.markets.pool.day import Day, assemble
from gridgavel_auctioneer.markets.pool.rules import PoolTerms
from gridgavel_shared.protocol.pool import PoolBid

ROOT = Path(__file__).parents[1]
DE_LA_TORRE = ROOT / "gridgavel" / "cases" / "de-la-torre" / "system.yaml"


def day_at_cost(path: Path, seed: int = 0, **rules: object) -> Day:
    system = read_system(path)
    seats, bids = {"all": PoolTerms(units=system.units)}, {"all": PoolBid(units=dict(system.costs))}
    return assemble(system.rules.model_copy(update=rules), seats, bids, {}, 1, seed)
