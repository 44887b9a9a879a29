"""The `markup` strategy on the exchange: true costs, raised by a fixed rule."""

from pydantic import Field

from gridgavel_bidder.strategies.exchange.cost import CostBased
from gridgavel_bidder.strategies.exchange.true_costs import ExchangeCosts
from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_shared.protocol.exchange import ExchangeAnnouncement, ExchangeBid
from gridgavel_shared.settings import Number


class MarkupParams(ExchangeCosts):
    markup: PriceMarkup = PriceMarkup.model_construct()
    """On every price to sell: `{relative, absolute}`, the latter per MWh. A number alone is `relative`."""
    withhold: Number = Field(default=0, ge=0, le=1)
    """The share kept back of the dearest steps, and of each plant. Short of 1, its minimum is offered."""


class Markup(CostBased[MarkupParams]):
    params_model = MarkupParams

    def bid(self, announcement: ExchangeAnnouncement) -> ExchangeBid:
        return self.offer(announcement, self.params.markup, self.params.withhold)
