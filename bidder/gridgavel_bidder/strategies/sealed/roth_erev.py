"""The `roth_erev` learner in sealed-bid markets: one mark-up a day, rewarded by the whole day's profit."""

from collections import defaultdict

from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_bidder.strategies.roth_erev import (
    LearnerMemory,
    LearnerState,
    LearningParams,
    choose,
    recall,
    reinforce,
)
from gridgavel_bidder.strategies.sealed.cost import CostBased, CostParams
from gridgavel_bidder.strategies.sealed.order_sheet import all_products, for_product
from gridgavel_bidder.strategies.sealed.stack import CostStack
from gridgavel_shared.assets.curves import best_worth, worth
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid


class RothErevParams(LearningParams, CostParams):
    pass


class DayMemory(LearnerMemory):
    day: int
    profit: float | None
    """Of the day's earlier rounds. None once a round of the day was defaulted."""
    sold: dict[str, float]
    """MW by product, before this round."""


class RothErev(CostBased[RothErevParams]):
    params_model = RothErevParams

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        lessons, profit, day = LearnerState(), None, announcement.day
        if previous := recall(DayMemory, announcement.memory, self.params):
            lessons = previous.lessons
            if previous.round == announcement.round - 1 and previous.profit is not None:
                profit = previous.profit + self._last_profit(announcement, previous.sold)
                if previous.day < day:
                    lessons = reinforce(lessons, previous.choice, profit, self.params)
        choice = choose(lessons, self.params, self.seed, announcement.seat, day)
        memory = DayMemory(
            lessons=lessons,
            round=announcement.round,
            choice=choice,
            day=day,
            profit=0 if announcement.markets[0].status == "open" else profit,
            sold=announcement.sold_today,
        )
        bid = self.offer(announcement, PriceMarkup(relative=self.params.markups[choice]))
        return bid.model_copy(update={"memory": memory.to_json()})

    def _last_profit(self, announcement: SealedAnnouncement, sold_before: dict[str, float]) -> float:
        """The last round's payments and the value of its purchases, less the true cost of its sales."""
        profit, costs, stack = 0.0, self.own_costs(announcement), CostStack()
        traded: defaultdict[tuple[str, str], float] = defaultdict(float)
        if fills := announcement.last_fills:
            for order, mw, payment in zip(
                announcement.last_orders, fills.quantity, fills.payment, strict=True
            ):
                traded[order.product, order.side] += mw
                profit += payment if order.side == "sell" else -payment
        for market, product in all_products(announcement):
            sold, bought, hours = traded[product.id, "sell"], traded[product.id, "buy"], len(product.hours)
            if sold and (cost := for_product(costs.cost, market, product)) is not None:
                profit -= hours * worth(stack.rest(market, product, cost), sold)
            if bought and (values := for_product(costs.values, market, product)):
                profit += hours * best_worth(values, bought)
            stack.take(market, product, sold + sold_before.get(product.id, 0))
        return profit
