"""The `markup` strategy in sealed-bid markets: true costs, raised by a fixed rule."""

from pydantic import Field

from gridgavel_bidder.strategies.prices import PriceMarkup
from gridgavel_bidder.strategies.sealed.cost import CostBased, CostParams
from gridgavel_shared.protocol.sealed import SealedAnnouncement, SealedBid
from gridgavel_shared.settings import Number


class MarkupParams(CostParams):
    markup: PriceMarkup = PriceMarkup.model_construct()
    """`{relative, absolute}`, the latter per MW and hour. A number alone is `relative`."""
    withhold: Number = Field(default=0, ge=0, le=1)
    """The share of each product's offer that is kept back, from the dearest."""


class Markup(CostBased[MarkupParams]):
    params_model = MarkupParams

    def bid(self, announcement: SealedAnnouncement) -> SealedBid:
        return self.offer(announcement, self.params.markup, self.params.withhold)
