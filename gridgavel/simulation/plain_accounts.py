"""Scores for a market with no scorer of its own: its awards, against a price for each unit traded."""

from gridgavel.simulation.accounts import Score, Scorer, Trade, remark_on
from gridgavel_shared.settings import Name, Number, Settings

ByProduct = Number | dict[Name, Number]


class PlainCosts(Settings):
    cost: ByProduct | None = None
    """Of each unit sold."""
    values: ByProduct | None = None
    """Of each unit bought."""


class PlainScorer(Scorer[PlainCosts]):
    costs_model = PlainCosts

    def score(self, seat: str, costs: PlainCosts) -> Score:
        trades, unstated = [], []
        for award in self.awards(seat):
            given = costs.cost if award.side == "sell" else costs.values
            price = given.get(award.product) if isinstance(given, dict) else given
            if price is None:
                unstated.append(award.product)
            amount = (price or 0) * award.quantity
            trades.append(
                Trade(revenue=award.payment, cost=amount, sold=award.quantity)
                if award.side == "sell"
                else Trade(revenue=-award.payment, worth=amount, bought=award.quantity)
            )
        note = "Payments, less the cost of what was sold, plus the value of what was bought."
        note += remark_on(unstated, "it counts as 0")
        return Score.of(trades, self.at_the_end(trades), "units", note)
