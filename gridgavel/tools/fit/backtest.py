"""Bids planned on earlier days, and settled at the prices of later ones."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from gridgavel.formats.histories.history import Days, History, ProductHistory
from gridgavel.output.tidy import Means
from gridgavel.tools.fit.options import BacktestOptions, FitOptions
from gridgavel.tools.fit.product import ProductFit, fit_product
from gridgavel_shared.arrays import Floats
from gridgavel_shared.errors import InputError
from gridgavel_shared.prices.acceptance import acceptance, best_price
from gridgavel_shared.prices.distributions import MeritOrder


class Score(NamedTuple):
    """Profits are cash: the dumping term shapes the bids, but is not charged."""

    bids: Annotated[int, Means("One for each delivery.")]
    predicted_acceptance: Annotated[float, Means("The share of bids that the model expected to win.")]
    acceptance: Annotated[float, Means("The share that won.")]
    naive_acceptance: Annotated[float, Means("The same, of bidding yesterday's price.")]
    predicted_profit: Annotated[float, Means("As the model expected.", "money")]
    profit: Annotated[float, Means("At the real prices.", "money")]
    naive_profit: Annotated[float, Means("Of bidding yesterday's price.", "money")]
    cautious_profit: Annotated[float | None, Means("For reserve: of bidding yesterday's lowest.", "money")]
    hindsight_profit: Annotated[float, Means("Of knowing each day's price.", "money")]


@dataclass(frozen=True, eq=False)
class Bids:
    """One product's, with an entry for each delivery. The naive bid is yesterday's price, if above cost."""

    days: Days
    prices: Floats
    chances: Floats
    accepted: Floats
    naive_accepted: Floats
    predicted_profits: Floats
    profits: Floats
    naive_profits: Floats
    cautious_profits: Floats | None
    """For reserve: from bidding yesterday's lowest price, which is a much harder rival to beat."""
    hindsight_profits: Floats


@dataclass(frozen=True, eq=False)
class Backtest:
    split: datetime.date
    quantity: float
    cost: float
    bids: dict[str, Bids]
    """By product."""

    @property
    def scores(self) -> dict[str, Score]:
        return {product: _score([bids]) for product, bids in self.bids.items()}

    @property
    def total(self) -> Score:
        return _score(list(self.bids.values()))


def run_backtest(history: History, fitting: FitOptions, options: BacktestOptions) -> Backtest:
    first, last = history.first_day, history.last_day
    split = np.datetime64(options.split) if options.split else first + (last - first + 1) * 2 // 3
    if not first < split <= last:
        raise InputError(
            f"the split, {split}, should be after the first day, {first}, and by the last, {last}"
        )
    cost = options.cost
    if cost is None:
        earlier = np.concatenate([product.prices[product.days < split] for product in history.products])
        cost = 0.0 if history.is_reserve else round(float(np.median(earlier)), 2)
    bids = {}
    for product in history.products:
        if product.days[-1] >= split:
            try:
                fits = list(_fits(product, split, fitting, options.refit))
            except InputError as error:
                raise InputError(f"{error}; for a back-test, give more days or a later --split") from None
            bids[product.id] = _bid(product, fits, options.quantity, cost)
    return Backtest(datetime.date.fromisoformat(str(split)), options.quantity, cost, bids)


def _fits(
    product: ProductHistory, split: np.datetime64, options: FitOptions, refit: int | None
) -> Iterator[tuple[ProductFit, Days]]:
    """Each model, with the days that it bids on."""
    days = product.days[product.days >= split]
    turns = (days - split).astype(int) // refit if refit else np.zeros(len(days), int)
    for turn in np.unique(turns).tolist():
        yield fit_product(product, split + turn * (refit or 0), options), days[turns == turn]


def _bid(product: ProductHistory, fits: list[tuple[ProductFit, Days]], quantity: float, cost: float) -> Bids:
    is_uniform = product.marginal is None
    plans = [_plan(fit, days, quantity, cost) for fit, days in fits]
    prices, chances, payments, real, yesterdays, lowest = np.concatenate(plans, axis=1)
    sizes = quantity * product.lengths[-len(prices) :] * (len(product.hours) if is_uniform else 1)
    naive = np.maximum(yesterdays, cost)

    def profits(bids: Floats) -> Floats:
        return np.where(bids <= real, sizes * ((real if is_uniform else bids) - cost), 0)

    return Bids(
        days=product.days[-len(prices) :],
        prices=prices,
        chances=chances,
        accepted=(prices <= real).astype(float),
        naive_accepted=(naive <= real).astype(float),
        predicted_profits=sizes * (payments - chances * cost),
        profits=profits(prices),
        naive_profits=profits(naive),
        cautious_profits=None if is_uniform else profits(np.maximum(lowest, cost)),
        hindsight_profits=sizes * np.maximum(real - cost, 0),
    )


def _plan(fit: ProductFit, days: Days, quantity: float, cost: float) -> Floats:
    """Rows: the bid, its chance, its expected payment, the real price, yesterday's, and its lowest."""
    history, shape, forecasts = fit.history, fit.shape, fit.forecasts(days)
    relevant = history.prices
    if isinstance(shape, MeritOrder) and history.marginal is not None:
        if quantity > shape.volume:
            raise InputError(f"the quantity, {quantity:g} MW, is more than the {shape.volume:g} MW procured")
        relevant = relevant + (history.marginal - relevant) * (1 - quantity / shape.volume)  # equation 11
        prices = np.array([best_price(fit.about(each), quantity, cost) for each in forecasts.tolist()])
    else:
        prices = np.full(len(days), best_price(shape, quantity, cost))
    odds = acceptance(shape, prices - forecasts, quantity)
    relevant, start = relevant / history.lengths, int(np.searchsorted(history.days, days[0]))
    payments = odds.payment(prices, uniform=history.marginal is None)
    before = np.searchsorted(history.days, days) - 1
    yesterdays = relevant[before], (history.prices / history.lengths)[before]
    return np.array([prices, odds.chance, payments, relevant[start : start + len(days)], *yesterdays])


def _score(products: Sequence[Bids]) -> Score:
    count = sum(len(bids.days) for bids in products)
    cautious = [float(bids.cautious_profits.sum()) for bids in products if bids.cautious_profits is not None]
    return Score(
        bids=count,
        predicted_acceptance=sum(float(bids.chances.sum()) for bids in products) / count,
        acceptance=sum(float(bids.accepted.sum()) for bids in products) / count,
        naive_acceptance=sum(float(bids.naive_accepted.sum()) for bids in products) / count,
        predicted_profit=sum(float(bids.predicted_profits.sum()) for bids in products),
        profit=sum(float(bids.profits.sum()) for bids in products),
        naive_profit=sum(float(bids.naive_profits.sum()) for bids in products),
        cautious_profit=sum(cautious) if cautious else None,
        hindsight_profit=sum(float(bids.hindsight_profits.sum()) for bids in products),
    )
