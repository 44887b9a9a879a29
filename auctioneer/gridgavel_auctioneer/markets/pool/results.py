"""The pool's result, from the outcomes of its days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from gridgavel_auctioneer.markets.pool.outcome import DaySummary, PoolOutcome, PoolResult
from gridgavel_auctioneer.markets.pool.rules import PoolRules, PoolTerms
from gridgavel_shared.protocol.envelope import Award, ProductResult
from gridgavel_shared.protocol.pool import Account, ByPeriod

Seats = Mapping[str, PoolTerms]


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


def result(
    rules: PoolRules, seats: Seats, days: tuple[DaySummary, ...], standing: Sequence[PoolOutcome]
) -> PoolResult:
    """The pool's result. `standing` has the outcomes of all consecutive days, or of the last repetition."""
    kept, last = rules.periods, standing[-1]
    products: list[ProductResult] = []
    awards: list[Award] = []
    for number, outcome in enumerate(standing, start=1):
        names = [f"{f'd{number}-' if len(standing) > 1 else ''}t{period + 1}" for period in range(kept)]
        bought = _energy(rules, ([max(0.0, mw) for mw in each] for each in outcome.dispatch.served.values()))
        for name, price, quantity in zip(names, outcome.published.prices, bought, strict=False):
            products.append(ProductResult(id=name, price=price if quantity else None, quantity=quantity))
        awards += _awards(rules, seats, names, outcome)
    return PoolResult(
        status="finished",
        rounds=len(days),
        products=tuple(products),
        awards=tuple(awards),
        cost=sum(outcome.cost for outcome in standing),
        gap=max(outcome.gap for outcome in standing),
        hit_time_limit=any(outcome.hit_time_limit for outcome in standing),
        reserve_prices=tuple(chain(*(outcome.published.reserve_prices[:kept] for outcome in standing))),
        nodal_prices={
            node: tuple(chain(*(outcome.published.nodal_prices[node][:kept] for outcome in standing)))
            for node in last.published.nodal_prices
        },
        accounts={seat: summed(day.accounts[seat] for day in days[-len(standing) :]) for seat in seats},
        operator_surplus=sum(outcome.settlement.operator_surplus for outcome in standing),
        settlement=last.settlement,
        dispatch=last.dispatch,
        duality_gap=last.duality_gap,
        lost_opportunity=last.lost_opportunity,
        days=days,
    )


def _awards(rules: PoolRules, seats: Seats, names: Sequence[str], outcome: PoolOutcome) -> Iterator[Award]:
    dispatch, paid = outcome.dispatch, outcome.settlement.by_period
    for seat, terms in seats.items():
        sold = _energy(rules, (dispatch.units[unit.id].output for unit in terms.units))
        bought = _energy(rules, (dispatch.served[load.id] for load in terms.loads))
        for period, name in enumerate(names):
            received = round(sum(paid[unit.id][period] for unit in terms.units), 6)
            if sold[period] or received:
                yield Award(seat=seat, product=name, side="sell", quantity=sold[period], payment=received)
            if bought[period]:
                spent = round(-sum(paid[load.id][period] for load in terms.loads), 6)
                yield Award(seat=seat, product=name, side="buy", quantity=bought[period], payment=spent)


def _energy(rules: PoolRules, powers: Iterable[Sequence[float]]) -> ByPeriod:
    """MWh in each kept period, of all these series together."""
    listed = list(powers)
    return tuple(round(rules.period_hours * sum(mw[t] for mw in listed), 8) for t in range(rules.periods))
