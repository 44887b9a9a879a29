"""Whose word counts on a seat's costs: its strategy's or its brief's."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from gridgavel.descriptor import market_part
from gridgavel.simulation.accounts import Accounts, StatedCosts
from gridgavel.simulation.plain_accounts import PlainAccounts
from gridgavel.simulation.plugin_scorers import ScorerTotals
from gridgavel.simulation.totals import Totals
from gridgavel.study.file import Seat, Study
from gridgavel_auctioneer.spec import AuctionSpec
from gridgavel_bidder.strategies import AnyStrategy
from gridgavel_shared.errors import GridgavelError, InputError, within
from gridgavel_shared.protocol.envelope import Announcement, JsonObject
from gridgavel_shared.settings import Settings, parse

AnyCosts = type[StatedCosts[Any]]
Strategies = Mapping[str, AnyStrategy]


def accounts_of(market: str) -> AnyCosts:
    return market_part(market, "accounts", PlainAccounts)


@dataclass(frozen=True)
class SeatCosts:
    """A seat's costs."""

    stated: JsonObject
    costs: Settings
    believer: tuple[AnyStrategy, Announcement] | None
    """The strategy that takes these very costs for true, with its first announcement."""


class UnreadableBrief(InputError):
    """A brief has the keys that state costs, and something else under them."""


def known_costs(
    accounts: AnyCosts, seat: Seat, opening: JsonObject, strategy: AnyStrategy | None
) -> SeatCosts | None:
    """A model is scored on what it believes, and a person on what they were told."""
    briefed_costs, modelled, believer = accounts.stated_in(opening["brief"]), None, None
    if strategy:
        with within("params"):
            told = parse(strategy.announcement_model, opening)
            modelled, believer = strategy.true_costs(told), (strategy, told)
    if not modelled:
        stated = briefed_costs
    else:
        stated = accounts.completed(briefed_costs, modelled) if seat.human else modelled
        if any(stated.get(key) != given for key, given in modelled.items()):
            believer = None
    if not stated:
        return None
    try:
        costs = parse(accounts.costs_model, stated)
        accounts.check(costs, opening)
    except InputError as error:
        key = str(error.place[0]) if error.place else ""
        if modelled and key in modelled and key not in briefed_costs:
            raise InputError(f"its true_costs() has a fault at {error}", ("strategy",)) from None
        raise UnreadableBrief(error.cause, ("brief", *error.place)) from None
    return SeatCosts(stated, costs, believer)


def costs_of_seats(
    study: Study, openings: Mapping[str, JsonObject], strategies: Strategies
) -> dict[str, SeatCosts]:
    """Of the seats with these first announcements whose costs are known."""
    kind, costs = accounts_of(study.kind), {}
    for position, seat in enumerate(study.seats):
        if seat.id in openings:
            # A program's brief may be in a form of its own.
            with study.document.blame(), within("seats", position), suppress(UnreadableBrief):
                if known := known_costs(kind, seat, openings[seat.id], strategies.get(seat.id)):
                    costs[seat.id] = known
    return costs


def totals_for(spec: AuctionSpec, costs: Mapping[str, SeatCosts]) -> Totals:
    """The scores of these seats before the first round."""
    kind: Any = accounts_of(str(spec.market["kind"]))
    own = {seat: known.costs for seat, known in costs.items()}
    return Totals(kind(spec, own)) if issubclass(kind, Accounts) else ScorerTotals(kind, spec, own)


def with_models(study: Study, seats: list[Seat], built: Strategies | None) -> Strategies:
    """The strategies of these seats. Only those that are not built yet are made."""
    built = built or {}
    return {**built, **study.strategies(seat.id for seat in seats if seat.strategy and seat.id not in built)}


def check_series(study: Study, strategies: Strategies, seats: Collection[str] | None = None) -> None:
    """Refuse true costs with a list that would start again in the middle of one of the study's days."""
    if not (accounts := accounts_of(study.kind)).has_series:
        return
    openings = study.openings()
    for position, seat in enumerate(study.seats):
        if seats is not None and seat.id not in seats:
            continue
        try:
            known = known_costs(accounts, seat, openings[seat.id], strategies.get(seat.id))
        except GridgavelError:  # such a seat may still play, with no score
            continue
        if known:
            with study.document.blame(), within("seats", position):
                accounts.check_series(known.costs, openings[seat.id], study.rules)


def briefed(study: Study, strategies: Strategies | None = None, *, is_stored: bool = False) -> Study:
    """The study, with each person told the costs that their model knows and their brief leaves out.

    That of a stored run or game goes on as it began, so its lists are not checked.
    """
    if not is_stored:
        check_series(study, strategies or {})
    people = [seat for seat in study.seats if seat.human]
    if not people:
        return study
    accounts, openings, seats = accounts_of(study.kind), study.openings(), list(study.seats)
    models = with_models(study, people, strategies)
    for position, seat in enumerate(study.seats):
        if seat.human:
            with study.document.blame(), within("seats", position):
                known = known_costs(accounts, seat, openings[seat.id], models.get(seat.id))
            if known:
                costs = known.stated | accounts.for_a_person(known.costs, openings[seat.id])
                seats[position] = seat.model_copy(update={"brief": _as_mapping(seat) | costs})
    return replace(study, seats=tuple(seats))


def _as_mapping(seat: Seat) -> JsonObject:
    if isinstance(seat.brief, dict):
        return seat.brief
    return {} if seat.brief is None else {"note" if isinstance(seat.brief, str) else "data": seat.brief}
