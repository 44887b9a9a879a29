"""The pool's result, from the outcomes of its days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from gridgavel_auctioneer.markets.pool.outcome import DaySummary, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.envelope import Award, ProductResult
from gridgavel_shared.protocol.pool import Account, ByPeriod

Seats = Mapping[str, PoolTerms]
_Award = tuple[str, int, Literal["sell", "buy"], float, float]
"""The seat, the period from 0, the side, the MWh and the payment."""


def summed(accounts: Iterable[Account]) -> Account:
    listed = list(accounts)
    return Account(
        **{item: round(sum(getattr(each, item) for each in listed), 6) for item in Account.model_fields}
    )


def account_of(terms: PoolTerms, outcome: PoolOutcome) -> Account:
    units, buyers = outcome.settlement.units, outcome.settlement.buyers
    return summed([*(units[unit.id] for unit in terms.units), *(buyers[load.id] for load in terms.loads)])


def summary(rules: PoolRules, seats: Seats, number: int, outcome: PoolOutcome) -> DaySummary:
    dispatch = outcome.dispatch
    energy = {}
    for seat, terms in seats.items():
        made = _energy(rules, (dispatch.units[unit.id].output for unit in terms.units))
        bought = _energy(rules, (dispatch.served[load.id] for load in terms.loads))
        energy[seat] = tuple(out - back for out, back in zip(made, bought, strict=True))
    return DaySummary(
        day=number,
        cost=outcome.cost,
        gap=outcome.gap,
        prices=outcome.published.prices[: rules.periods],
        energy=energy,
        shortage=sum(_energy(rules, dispatch.shortage.values())),
        surplus=sum(_energy(rules, dispatch.surplus.values())),
        reserve_shortage=sum(_energy(rules, [dispatch.reserve_shortage])),
        accounts={seat: account_of(terms, outcome) for seat, terms in seats.items()},
    )


class TradedDay(NamedTuple):
    """What the result needs of a day. The whole outcome is several times as large."""

    bought: ByPeriod
    awards: tuple[_Award, ...]
    hit_time_limit: bool
    reserve_prices: ByPeriod
    nodal_prices: dict[str, tuple[float | None, ...]]
    operator_surplus: float


def traded_day(rules: PoolRules, seats: Seats, outcome: PoolOutcome) -> TradedDay:
    kept, published = rules.periods, outcome.published
    return TradedDay(
        bought=_energy(rules, ([max(0.0, mw) for mw in each] for each in outcome.dispatch.served.values())),
        awards=tuple(_awards(rules, seats, outcome)),
        hit_time_limit=outcome.hit_time_limit,
        reserve_prices=published.reserve_prices[:kept],
        nodal_prices={node: prices[:kept] for node, prices in published.nodal_prices.items()},
        operator_surplus=outcome.settlement.operator_surplus,
    )


def result(
    seats: Seats, days: tuple[DaySummary, ...], standing: Sequence[TradedDay], last: PoolOutcome
) -> PoolResult:
    """The pool's result. `standing` has all consecutive days, or the last repetition."""
    traded = days[-len(standing) :]
    products: list[ProductResult] = []
    awards: list[Award] = []
    for number, (day, summary) in enumerate(zip(standing, traded, strict=True), start=1):
        names = [f"{f'd{number}-' if len(standing) > 1 else ''}t{at + 1}" for at in range(len(day.bought))]
        for name, price, quantity in zip(names, summary.prices, day.bought, strict=True):
            products.append(ProductResult(id=name, price=price if quantity else None, quantity=quantity))
        awards += (
            Award(seat=seat, product=names[period], side=side, quantity=quantity, payment=payment)
            for seat, period, side, quantity, payment in day.awards
        )
    return PoolResult(
        status="finished",
        rounds=len(days),
        products=tuple(products),
        awards=tuple(awards),
        cost=sum(day.cost for day in traded),
        gap=max(day.gap for day in traded),
        hit_time_limit=any(day.hit_time_limit for day in standing),
        reserve_prices=tuple(chain(*(day.reserve_prices for day in standing))),
        nodal_prices={
            node: tuple(chain(*(day.nodal_prices[node] for day in standing)))
            for node in last.published.nodal_prices
        },
        accounts={seat: summed(day.accounts[seat] for day in traded) for seat in seats},
        operator_surplus=sum(day.operator_surplus for day in standing),
        settlement=last.settlement,
        dispatch=last.dispatch,
        duality_gap=last.duality_gap,
        lost_opportunity=last.lost_opportunity,
        days=days,
    )


def _awards(rules: PoolRules, seats: Seats, outcome: PoolOutcome) -> Iterator[_Award]:
    dispatch, paid = outcome.dispatch, outcome.settlement.by_period
    for seat, terms in seats.items():
        sold = _energy(rules, (dispatch.units[unit.id].output for unit in terms.units))
        bought = _energy(rules, (dispatch.served[load.id] for load in terms.loads))
        for period in range(rules.periods):
            received = round(sum(paid[unit.id][period] for unit in terms.units), 6)
            if sold[period] or received:
                yield seat, period, "sell", sold[period], received
            if bought[period]:
                spent = round(-sum(paid[load.id][period] for load in terms.loads), 6)
                yield seat, period, "buy", bought[period], spent


def _energy(rules: PoolRules, powers: Iterable[Sequence[float]]) -> ByPeriod:
    """MWh in each kept period, of all these series together."""
    listed = list(powers)
    return tuple(round(rules.period_hours * sum(mw[t] for mw in listed), 8) for t in range(rules.periods))
