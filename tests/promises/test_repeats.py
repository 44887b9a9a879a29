"""A run repeats, whichever way its bids travel and in whatever order they arrive."""

import random

import pytest

from benchmarks.kills import course, undisturbed
from gridgavel.simulation.record import Record
from gridgavel.study.file import load_study
from gridgavel_bidder.station import Station
from tests.auctioneer.hosting import body

# In each, three sellers bid alike for less than they offer, so that the order of arrival could settle a tie.
TIES = {
    "clock": """
market: {kind: clock, products: [{id: base, demand: 100, start_price: 60}], decrement: 7, exit_prices: on}
seats:
  - &seller {id: a, eligibility: 60, strategy: threshold, brief: {cost: 40}}
""",
    "pool": """
market: {kind: pool, periods: 2, days: 3, sequence: consecutive, demand: [130, 70], gap: 0}
seats:
  - id: a
    strategy: cost
    units: [&unit {id: a1, min_output: 20, max_output: 100, cost: {blocks: [[100, 20]], no_load_price: 50}}]
  - {id: b, strategy: cost, units: [{<<: *unit, id: b1}]}
  - {id: c, strategy: cost, units: [{<<: *unit, id: c1}]}
""",
    "sealed": """
market: {kind: sealed, days: 4, products: [{id: base, demand: 100}], quantity_tick: 1}
seats:
  - &seller {id: a, capacity: 60, strategy: cost, brief: {cost: 40}}
""",
}
TWINS = "  - {<<: *seller, id: b}\n  - {<<: *seller, id: c}\n"


@pytest.mark.asyncio
@pytest.mark.parametrize("market", TIES)
async def test_ties_fall_as_in_process_whatever_the_order_of_replies(house, tmp_path, market):
    (tmp_path / "study.yaml").write_text(TIES[market] + (TWINS if "&seller" in TIES[market] else ""))
    study = load_study(tmp_path, seed=5)
    expected, station = undisturbed(study), Station(study.strategies())
    sold = [sum(award.quantity for award in expected.result.awards if award.seat == seat) for seat in "abc"]
    assert len(set(sold)) > 1, "there was no tie to break"

    shuffle = random.Random(1)
    for order in (sorted, lambda seats: sorted(seats)[::-1], lambda seats: shuffle.sample(seats, len(seats))):
        auction = house.start(study.spec().model_dump(mode="json", exclude={"id"}))
        for played in expected.rounds:
            for seat in order(list(played.turns)):
                bid = await station.answer(auction.message(seat, played.number - 1))
                body(auction.bid(seat, played.number, bid))
        auction.result()
        assert course(Record.read(house.store, auction.id)) == course(expected)
