"""A strategy that bids as another does, but in some rounds fails, breaks a rule or uses the envelope."""

import random
from pathlib import Path

from gridgavel.plugins import Settings, Strategy
from gridgavel_bidder.strategies import build_strategy
from gridgavel_shared.settings import Origin

ILLEGAL = {
    "clock": {"lots": {"p0": 10**6}},
    "exchange": {"steps": [{"zone": "unheard of", "period": [1], "price": [1], "quantity": [1]}]},
    "pool": {"units": {"another's": {"blocks": [[1, 1]]}}},
    "sealed": {"orders": [{"product": "unheard of", "price": 1, "quantity": 1}]},
    "vickrey": {"price": -1},
}


class Params(Settings):
    market: str
    strategy: str


class Erratic(Strategy):
    params_model = Params

    def __init__(self, params, seed):
        super().__init__(params, seed)
        self._usual = build_strategy(params.market, params.strategy, {}, seed, Origin(Path()))
        self.announcement_model = self._usual.announcement_model

    def bid(self, told):
        # All that the auction carries from round to round steers the draw.
        draws = random.Random(f"{self.seed} {told.seat} {told.round} {told.memory} {len(told.ignored_keys)}")
        bid, act = self._usual.bid(told), draws.randrange(14)
        if act == 0:
            raise ValueError("not today")
        if act == 1:
            return None
        changes = {
            2: ILLEGAL[self.params.market],
            3: {"counted": False},
            4: {"round": told.round + 1},
            5: {"final": False},
            6: {f"remark{draws.randrange(3)}": "unknown to the market"},
            7: {"memory": None},
        }
        memory = {"memory": [told.round, draws.random(), {"é": [1, 2.0]}]}
        return type(bid)(**bid.to_json() | memory | changes.get(act, {}))
