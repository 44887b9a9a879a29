"""The case against Tables II and IV of Barroso et al. `gridgavel reproduce` checks its outcome."""

import pytest

from gridgavel.study.file import load_study
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.protocol.clock import ClockAnnouncement
from gridgavel_shared.solver import Solver

TABLE_IV = {  # average MW contracted, and the share of firm energy that it is
    "furnas": (6005, 0.86),
    "chesf": (4559, 0.99),
    "cemig": (2462, 0.73),
    "cesp": (2416, 0.70),
    "eletronorte": (2188, 0.97),
    "tractebel": (1678, 0.96),
    "copel": (1115, 0.92),
    "duke": (580, 0.68),
    "cien": (196, 0.51),
    "ceee": (294, 0.78),
    "cdsa": (154, 0.66),
    "outros": (225, 1.00),
}
FIRM_ENERGY = {seat: round(total / share) for seat, (total, share) in TABLE_IV.items()}


def play(study):
    """The result, and the audit's findings."""
    market, strategies = study.market(), study.check()
    state, rounds = market.open(), []
    while (result := market.result(state)) is None:
        bids = {}
        for seat in market.active_seats(state):
            envelope = {"auction": "case", "seat": seat, "round": len(rounds) + 1, "seconds_left": 30}
            bids[seat] = strategies[seat].bid(
                ClockAnnouncement(**envelope, **dict(market.announce(state, seat)))
            )
            market.validate(state, seat, bids[seat])
        rounds.append(ClosedRound(bids, market.close(state, bids, Solver())))
        state = market.advance(state, rounds[-1])
    return result, market.audit(rounds, result)


def test_the_products_and_sellers_are_the_papers():
    market = load_study("brazil-2004").market()
    assert {seat: terms.eligibility for seat, terms in market.seats.items()} == FIRM_ENERGY
    assert [
        (p.id, p.demand, p.start_price, p.reserve_price, p.delivery.start, p.delivery.end)
        for p in market.rules.products
    ] == [
        ("2005", 14658, 106, 80, "2005-01", "2012-12"),
        ("2006", 6879, 106, 90, "2006-01", "2013-12"),
        ("2007", 1586, 106, 96, "2007-01", "2014-12"),
    ]


@pytest.mark.parametrize(
    "options",
    [[], ["market.exit_prices=true", "market.sealed_round=5%"], ["market.stop=each_product"]],
    ids=str,
)
def test_the_sellers_bid_legally_and_the_audit_passes(options):
    result, findings = play(load_study("brazil-2004", options))
    assert (result.status, findings) == ("finished", [])
