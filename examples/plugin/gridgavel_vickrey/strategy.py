"""A seller that asks for its cost and a share more. In this market, no share does better than 0."""

from pydantic import NonNegativeFloat

from gridgavel.plugins import InputError, Settings, Strategy
from gridgavel_vickrey.messages import VickreyAnnouncement, VickreyBid


class Params(Settings):
    markup: NonNegativeFloat = 0
    """0.2 asks for 20% above cost."""


class Markup(Strategy[Params, VickreyAnnouncement]):
    params_model = Params
    announcement_model = VickreyAnnouncement

    def check(self, announcement: VickreyAnnouncement) -> None:
        cost_in(announcement)

    def bid(self, announcement: VickreyAnnouncement) -> VickreyBid:
        price = cost_in(announcement) * (1 + self.params.markup)
        return VickreyBid(price=price if price <= announcement.price_cap else None)


def cost_in(announcement: VickreyAnnouncement) -> float:
    match announcement.brief:
        case {"cost": int(cost) | float(cost)} if cost >= 0:
            return cost
    raise InputError("the seat needs its cost per MW in its brief, such as {cost: 20}")
