"""A clock bidder on Gridgavel's Strategy interface. Start it with: gridgavel station station.yaml"""

from gridgavel import ClockAnnouncement, ClockBid, ClockStrategy, Settings


class Params(Settings):
    cost: float
    """Of one lot, unless the seat's brief gives another."""


class Dearest(ClockStrategy[Params]):
    params_model = Params

    def bid(self, announcement: ClockAnnouncement) -> ClockBid:
        """Keep the restricted lots, and offer the rest in the dearest product while it covers our cost."""
        cost = self.params.cost
        match announcement.brief:
            case {"cost": int() | float() as assigned}:
                cost = assigned
        lots = {product.id: product.restricted_lots for product in announcement.products}
        dearest = max(announcement.products, key=lambda product: product.price)
        if dearest.price >= cost:
            lots[dearest.id] += announcement.eligibility - sum(lots.values())
        return ClockBid(lots=lots)
