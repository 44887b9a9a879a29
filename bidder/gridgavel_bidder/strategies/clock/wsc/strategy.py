"""Bidding a company's willingness to supply in every kind of clock round."""

from collections.abc import Sequence
from functools import lru_cache

from gridgavel_bidder.strategies.clock.wsc.company import Company
from gridgavel_bidder.strategies.clock.wsc.outlook import outlook
from gridgavel_bidder.strategies.clock.wsc.params import CompanyParams
from gridgavel_bidder.strategies.clock.wsc.portfolio import Portfolio, Sale
from gridgavel_bidder.strategy import ClockStrategy
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.shares import largest_remainder
from gridgavel_shared.prices.ticks import Tick
from gridgavel_shared.protocol.clock import ClockAnnouncement, ClockBid, ClockProduct
from gridgavel_shared.protocol.envelope import Award, JsonObject


class WillingnessToSupply(ClockStrategy[CompanyParams]):
    """A price taker that offers the lots which its attitude to risk values most."""

    params_model = CompanyParams

    def __init__(self, params: CompanyParams, seed: int = 0) -> None:
        super().__init__(params, seed)
        self.company = Company(params, seed)
        self._portfolios = lru_cache(maxsize=4)(self._new_portfolio)

    def check(self, announcement: ClockAnnouncement) -> None:
        self._portfolio(announcement)

    def bid(self, announcement: ClockAnnouncement) -> ClockBid:
        portfolio, products = self._portfolio(announcement), announcement.products
        restricted = {product.id: product.restricted_lots for product in products}
        if announcement.phase == "sealed":
            return ClockBid(lots=restricted, offer_prices=self._offer_prices(portfolio, announcement))
        kept = [Sale(at, each.kept.lots, each.kept.price) for at, each in enumerate(products) if each.kept]
        response = portfolio.respond(
            prices=[product.price for product in products],
            eligibility=announcement.eligibility,
            restricted=list(restricted.values()),
            sold=kept,
            near=[product.previous_lots for product in products],
        )
        lots = dict(zip(restricted, response.lots, strict=True))
        exits = _exit_prices(portfolio, announcement, lots, kept) if announcement.takes_exit_prices else {}
        return ClockBid(lots=lots, exit_prices=exits, offer_prices={})

    def true_costs(self, opening: ClockAnnouncement) -> JsonObject:
        """Each lot's cost, as what its energy would have earned on the spot market."""
        company, windows = self.company, {each.id: self._window(each) for each in opening.products}
        return {
            "cost": {name: company.break_even_price(window) for name, window in windows.items()},
            "hours": {name: company.discounted_hours(window) for name, window in windows.items()},
            "scenarios": outlook(company, windows),
        }

    def certainty_equivalent(self, opening: ClockAnnouncement, awards: Sequence[Award]) -> float | None:
        products = opening.products
        positions = {product.id: position for position, product in enumerate(products)}
        sales = [Sale(positions[a.product], a.quantity, a.payment / a.quantity) for a in awards if a.quantity]
        if not sales:
            return 0.0
        hours = [self.company.discounted_hours(self._window(product)) for product in products]
        energy = sum(sale.lots * hours[sale.product] for sale in sales)
        return energy * self._portfolio(opening).sure_margin(sales)

    def _offer_prices(self, portfolio: Portfolio, announcement: ClockAnnouncement) -> dict[str, float]:
        """Offers a tick under the expected marginal one, but never under the company's indifference."""
        tick = Tick(announcement.tick)
        held = [_holding(position, product) for position, product in enumerate(announcement.products)]
        offers = {}
        for sale, product in zip(held, announcement.products, strict=True):
            if sale.lots:
                expected = sale.price - self.params.sealed_discount * abs(sale.price)
                undercut = max(tick.price(tick.at_least(expected) - 1), announcement.price_floor)
                others = [other for other in held if other is not sale]
                offers[product.id] = portfolio.lowest_price(sale, others, tick, undercut)
        return offers

    def _portfolio(self, announcement: ClockAnnouncement) -> Portfolio:
        firm_energy = self.params.firm_energy or announcement.first_eligibility or announcement.eligibility
        return self._portfolios(tuple(map(self._window, announcement.products)), firm_energy)

    def _new_portfolio(self, windows: tuple[range, ...], firm_energy: float) -> Portfolio:
        return Portfolio(self.company, self.params.risk, windows, firm_energy)

    def _window(self, product: ClockProduct) -> range:
        if product.delivery is None:
            return range(len(self.company.months))
        try:
            return self.company.window(product.delivery.start, product.delivery.end)
        except InputError as error:
            raise InputError(f"product {product.id!r}: {error.cause}", ("scenarios",)) from None


def _holding(position: int, product: ClockProduct) -> Sale:
    """All that the seat holds of a product in the sealed round, at the closing price."""
    lots = product.restricted_lots + (product.kept.lots if product.kept else 0)
    return Sale(position, lots, product.price if product.price_cap is None else product.price_cap)


def _exit_prices(
    portfolio: Portfolio, announcement: ClockAnnouncement, lots: dict[str, int], kept: list[Sale]
) -> dict[str, float]:
    """The lowest price in the step at which each product's withdrawn lots are worth adding to the new bid."""
    products = announcement.products
    fall = sum(product.previous_lots for product in products) - sum(lots.values())
    if fall <= 0:
        return {}
    # The auctioneer's own rule for telling withdrawn lots from moved ones.
    withdrawn = largest_remainder(
        fall, {each.id: max(each.previous_lots - lots[each.id], 0) for each in products}
    )
    sold = [*kept, *(Sale(at, lots[each.id], each.price) for at, each in enumerate(products))]
    tick = Tick(announcement.tick)
    exits = {}
    for position, product in enumerate(products):
        if withdrawn[product.id] and product.previous_price is not None:
            sale = Sale(position, withdrawn[product.id], product.previous_price)
            exits[product.id] = portfolio.lowest_price(sale, sold, tick, product.price)
    return exits
