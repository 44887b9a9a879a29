"""Willingness-to-supply bidders against the real market, under every option that asks more of them."""

import pytest

from gridgavel.study.file import load_study
from gridgavel_auctioneer.markets.market import ClosedRound
from gridgavel_shared.solver import Solver

STUDY = """\
market:
  kind: clock
  decrement: {min: 1, max: 4}
  products:
    - {id: early, demand: 90, start_price: 60, delivery: {start: 2024-07, end: 2025}}
    - {id: late, demand: 60, start_price: 60, delivery: {start: 2025, end: 2027}}
seats:
  - {id: yearly, eligibility: 100, strategy: wsc, params: {scenarios: cmarg001-med.out, spot_floor: 15}}
  - {id: neutral, eligibility: 100, strategy: wsc, params: {scenarios: cmarg001-med.out, risk: neutral}}
  - id: wary
    eligibility: 100
    strategy: wsc
    params: {scenarios: cmarg001-med.out, spot_floor: 20, risk: cvar, plants: [{capacity: 100, cost: 10}]}
"""


@pytest.mark.parametrize("sealed_round", ["off", 0.2])
@pytest.mark.parametrize("exit_prices", [False, True])
def test_every_bid_of_a_whole_auction_is_legal(exit_prices, sealed_round, public_data, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    options = {"market.exit_prices": exit_prices, "market.sealed_round": sealed_round}
    study = load_study(tmp_path, options | {"data_folder": public_data / "brazil"})
    market, strategies = study.market(), study.check()
    state, rounds = market.open(), []
    while (result := market.result(state)) is None:
        bids = {}
        for seat in market.active_seats(state):
            envelope = {"auction": "a", "seat": seat, "round": len(rounds) + 1, "seconds_left": 1}
            view = market.announce(state, seat).to_json()
            bids[seat] = strategies[seat].bid(market.announcement_model.model_validate(envelope | view))
            market.validate(state, seat, bids[seat])
        rounds.append(ClosedRound(bids, market.close(state, bids, Solver())))
        state = market.advance(state, rounds[-1])

    assert (result.status, market.audit(rounds, result)) == ("finished", [])
    assert result.awards
    every_bid = [bid for closed in rounds for bid in closed.bids.values()]
    assert any(bid.exit_prices for bid in every_bid) == exit_prices
    assert any(bid.offer_prices for bid in every_bid) == (sealed_round != "off")
