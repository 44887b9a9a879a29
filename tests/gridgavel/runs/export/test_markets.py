"""Each market, played with a person in one seat, against figures worked by hand."""

import json

import pytest

import gridgavel
from gridgavel.runs.in_process import IN_PROCESS
from gridgavel_shared.wire import Refusal
from tests.gridgavel.runs.export.playing import CLOCK, PERSON, lots, picked, playing

pytestmark = pytest.mark.asyncio


async def test_a_person_revises_times_out_and_is_replaced_by_a_model(tmp_path):
    async with playing(tmp_path, CLOCK) as table:
        with pytest.raises(Refusal):
            await table.bid(1, lots(61))
        for bid in (lots(50, final=False), lots(55, final=False), lots(55)):
            await table.bid(1, bid)
        await table.bid(2, lots(45, final=False))
        await table.until(lambda: table.ledger.round.shadow_bids)
        await table.auction.sessions.advice(PERSON, 2)
        await table.time_out(2)
        await table.bid(3, lots(41, final=False))
        await table.auction.assign(PERSON, IN_PROCESS)
        await table.ended()
    export = gridgavel.export(tmp_path / "run")

    columns = "player source revisions refusals timed_out saw_advice bid_quantity bid_price"
    assert picked(export, "decisions", columns, seat=PERSON, pseudonym="P001") == [
        ("person", "confirmed", 1, 1, False, False, 55, 100),
        ("person", "draft", 0, 0, True, True, 45, 90),
        ("model", "confirmed", 0, 0, False, False, 45, 80),
        ("model", "confirmed", 0, 0, False, False, 0, None),
    ]
    columns = "item field value shadow_value announced_price"
    assert picked(export, "bids", columns, player="person") == [
        ("=base", "lots", 55, 60, 100),
        ("=base", "lots", 45, 55, 90),
    ]
    columns = "pseudonym player shadow_quantity same_as_shadow shadow_bid"
    assert picked(export, "decisions", columns, seat="alpha") == [(None, "model", None, None, None)] * 4
    supplies = [(100, 115, 100), (90, 105, 100), (80, 105, 100), (70, 60, 100)]
    assert picked(export, "prices", "price supply demand") == supplies
    assert picked(export, "awards", "seat quantity payment") == [("alpha", 60, 4200)]
    assert picked(export, "products", "product price quantity") == [("=base", 70, 60)]
    assert picked(export, "scores", "player profit") == [("model", 60 * (70 - 50)), ("mixed", 0)]


async def test_silence_is_a_default_with_no_response_time(tmp_path):
    async with playing(tmp_path, CLOCK) as table:
        await table.time_out(1)
        await table.ended()
    export = gridgavel.export(tmp_path / "run", compare=False)
    columns = "player source timed_out default_reason response_seconds bid_quantity shadow_quantity"
    assert picked(export, "decisions", columns, seat=PERSON) == [
        ("person", "default", True, "silent", None, 0, 60)
    ]
    assert picked(export, "scores", "model_profit", seat=PERSON) == [(None,)]


async def test_exit_and_offer_prices_have_rows_of_their_own(tmp_path):
    study = CLOCK | {"market": CLOCK["market"] | {"exit_prices": True, "sealed_round": 0.1}}
    async with playing(tmp_path, study) as table:
        await table.bid(1, lots(60))
        await table.bid(2, lots(40, exit_prices={"=base": 92.5}))
        await table.bid(3, lots(40, offer_prices={"=base": 81.25}))
        await table.ended()
    export = gridgavel.export(tmp_path / "run", compare=False)
    typed = [row for row in picked(export, "bids", "round field value", seat=PERSON) if row[2] is not None]
    assert typed == [
        (1, "lots", 60),
        (2, "lots", 40),
        (2, "exit_price", 92.5),
        (3, "lots", 40),
        (3, "offer_price", 81.25),
    ]
    assert picked(export, "decisions", "bid_price", seat=PERSON) == [(100,), (90,), (81.25,)]


async def test_sealed_orders_stand_beside_the_shadows(tmp_path):
    """Demand is 100. The rival's 60 MW at 20 and the person's 30 at 12.5 are taken, then 10 at 40."""
    study = {
        "market": {
            "kind": "sealed",
            "days": 2,
            "markets": [{"id": "m", "products": [{"id": "h", "demand": 100}]}],
        },
        "seats": [
            {"id": "rival", "capacity": 60, "strategy": "cost", "params": {"cost": 20}},
            {"id": PERSON, "capacity": 50, "strategy": "cost", "params": {"cost": 10}, "human": True},
        ],
    }
    orders = [{"product": "h", "quantity": 30, "price": 12.5}, {"product": "h", "quantity": 20, "price": 40}]
    async with playing(tmp_path, study) as table:
        await table.bid(1, {"orders": orders})
        await table.bid(2, {"orders": []})
        await table.ended()
    export = gridgavel.export(tmp_path / "run")

    columns = "item side step field unit value shadow_value clearing_price"
    assert picked(export, "bids", columns, seat=PERSON, round=1) == [
        ("h", "sell", 1, "quantity", "MW", 30, 50, 40),
        ("h", "sell", 1, "price", "money per MWh", 12.5, 10, 40),
        ("h", "sell", 2, "quantity", "MW", 20, None, 40),
        ("h", "sell", 2, "price", "money per MWh", 40, None, 40),
    ]
    assert picked(export, "bids", "value shadow_value", seat=PERSON, round=2) == [(None, 50), (None, 10)]
    columns = "bid_quantity bid_price shadow_price sold revenue profit"
    assert picked(export, "decisions", columns, seat=PERSON) == [
        (50, (30 * 12.5 + 20 * 40) / 50, 10, 40, 1600, 40 * (40 - 10)),
        (0, None, 10, 0, 0, 0),
    ]
    assert picked(export, "prices", "day product price quantity", round=1) == [(1, "h", 40, 100)]


async def test_a_pool_offer_is_laid_out_by_unit_period_and_block(tmp_path):
    """Coal makes 100 MW at 20 in both half-hours; gas the other 25 at 35, then 50 at 45."""
    coal = {"id": "coal", "max_output": 100, "cost": {"blocks": [[100, 20]]}}
    gas = {"id": "gas", "max_output": 100, "cost": {"blocks": [[100, 30]]}}
    study = {
        "market": {"kind": "pool", "periods": 2, "period_hours": 0.5, "demand": [125, 150], "gap": 0},
        "seats": [
            {"id": "base", "strategy": "cost", "units": [coal]},
            {"id": PERSON, "strategy": "cost", "human": True, "units": [gas]},
        ],
    }
    offer = {
        "blocks_by_period": [[[100, 35]], [[40, 40], [60, 45]]],
        "start_up_price": [[0, 7], [4, 9]],
        "no_load_price": 3,
        "availability": [100, 80],
    }
    async with playing(tmp_path, study) as table:
        await table.bid(1, {"units": {"gas": offer}, "energy_caps": [{"first": 1, "last": 2, "energy": 99}]})
        await table.ended()
    export = gridgavel.export(tmp_path / "run", compare=False)

    rows = picked(export, "bids", "period step field value clearing_price", seat=PERSON)
    assert [row for row in rows if row[3]] == [
        (1, 1, "quantity", 100, 35),
        (1, 1, "price", 35, 35),
        (2, 1, "quantity", 40, 45),
        (2, 1, "price", 40, 45),
        (2, 2, "quantity", 60, 45),
        (2, 2, "price", 45, 45),
        (None, None, "no_load_price", 3, None),
        (None, 1, "start_up_price", 7, None),
        (None, 2, "start_up_hours_off", 4, None),
        (None, 2, "start_up_price", 9, None),
        (1, None, "availability", 100, 35),
        (2, None, "availability", 80, 45),
        (None, 1, "energy_cap", 99, None),
        (None, 1, "energy_cap_first", 1, None),
        (None, 1, "energy_cap_last", 2, None),
    ]
    assert picked(export, "bids", "period shadow_value", seat=PERSON, field="price") == [
        (1, 30),
        (2, 30),
        (2, None),
    ]
    [(quantity, price, sold, revenue, bid)] = picked(
        export, "decisions", "bid_quantity bid_price sold revenue bid", seat=PERSON
    )
    assert (quantity, sold, revenue) == (90, 37.5, 12.5 * 35 + 25 * 45)
    assert price == pytest.approx((100 * 35 + 40 * 40 + 40 * 45) / 180)
    assert offer.items() <= json.loads(bid)["units"]["gas"].items()
    assert picked(export, "prices", "period price quantity") == [(1, 35, 62.5), (2, 45, 75)]
