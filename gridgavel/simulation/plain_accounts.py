"""Accounts for a market with none of its own: its awards, against a price for each unit traded."""

from collections import defaultdict
from collections.abc import Mapping

from gridgavel.simulation.accounts import Accounts, Trade, remark_on
from gridgavel.simulation.record import PlayedRound
from gridgavel_shared.protocol.envelope import Result
from gridgavel_shared.settings import Name, Number, Settings

ByProduct = Number | dict[Name, Number]


class PlainCosts(Settings):
    cost: ByProduct | None = None
    """Of each unit sold."""
    values: ByProduct | None = None
    """Of each unit bought."""


class PlainAccounts(Accounts[PlainCosts]):
    costs_model = PlainCosts
    unit = "units"

    def of_round(self, played: PlayedRound, result: Result | None) -> Mapping[str, Trade]:
        trades = defaultdict[str, Trade](Trade)
        for award in result.awards if result else ():
            if (costs := self.costs.get(award.seat)) is None:
                continue
            given = costs.cost if award.side == "sell" else costs.values
            price = given.get(award.product) if isinstance(given, dict) else given
            if price is None:
                self.remember_unstated(award.seat, award.product)
            amount = (price or 0) * award.quantity
            trades[award.seat] = trades[award.seat].plus(
                Trade(revenue=award.payment, cost=amount, sold=award.quantity)
                if award.side == "sell"
                else Trade(revenue=-award.payment, worth=amount, bought=award.quantity)
            )
        return trades

    def note(self, seat: str) -> str:
        note = "Payments, less the cost of what was sold, plus the value of what was bought."
        return note + remark_on(self.unstated.get(seat, ()), "it counts as 0")
