"""Whether the stored bids have the form that a day can be read from."""

from collections.abc import Mapping

from gridgavel_auctioneer.markets.audit_arrays import ArrayChecks
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.pool import PoolBid


def check_bids(
    checks: ArrayChecks, rules: PoolRules, seats: Mapping[str, PoolTerms], bids: Mapping[str, PoolBid]
) -> None:
    if not checks.expect_names("bids", "the seats that bid", bids, seats):
        return
    horizon = rules.periods + rules.look_ahead
    for seat, terms in seats.items():
        bid = bids[seat]
        checks.expect_names("bids", f"the offers of {seat!r}", bid.units, [unit.id for unit in terms.units])
        checks.expect_names("bids", f"the loads of {seat!r}", bid.loads, [load.id for load in terms.loads])
        for name, priced in (*bid.units.items(), *bid.loads.items()):
            for key in ("blocks_by_period", "availability", "min_output"):
                if isinstance(series := getattr(priced, key, None), tuple):
                    checks.expect("bids", f"the length of {key} for {name!r}", len(series), horizon)
        for cap in bid.energy_caps:
            if not 1 <= cap.first <= cap.last <= horizon:
                checks.add("bids", f"{seat!r} caps periods {cap.first} to {cap.last}, of {horizon}")
