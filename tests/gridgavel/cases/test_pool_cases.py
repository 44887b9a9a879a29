from collections import Counter

import pytest

import gridgavel
from gridgavel.study.file import load_study


@pytest.mark.parametrize(
    ("pricing", "price", "base", "peaker", "duality_gap"),
    [
        ("marginal", 20, 1500, 2500, None),
        ("last_accepted", 30, 2250, 1500, None),
        ("pay_as_bid", 32, 1500, 2500, None),
        ("convex_hull", 40, 3500, 2500, 1000),
    ],
)
def test_two_units_give_the_prices_worked_by_hand(tmp_path, pricing, price, base, peaker, duality_gap):
    run = gridgavel.run("two-units", out=tmp_path, in_process=True, overrides={"market.pricing": pricing})
    result = run.result.to_json()
    totals = [result["accounts"][seat]["total"] for seat in ("base", "peaker")]
    assert [result["products"][0]["price"], *totals] == pytest.approx([price, base, peaker])
    assert result.get("duality_gap") == pytest.approx(duality_gap)


def test_de_la_torres_system_has_the_papers_units_nodes_and_lines():
    market = load_study("de-la-torre").market()
    sizes = (12, 76, 100, 155, 197, 350, 400)
    owned = {seat: Counter(unit.max_output for unit in terms.units) for seat, terms in market.seats.items()}
    assert {seat: [counts[size] for size in sizes] for seat, counts in owned.items()} == {
        "E1": [2, 2, 2, 2, 2, 3, 6],
        "E2": [1, 3, 3, 1, 3, 1, 1],
        "E3": [2, 2, 2, 3, 4, 3, 2],
    }
    network = market.rules.network
    assert (len(network.nodes), len(network.lines), network.losses) == (73, 108, True)
    assert len({unit.node for terms in market.seats.values() for unit in terms.units}) == 50


def test_its_variants_differ_only_in_the_network():
    lossless, one_node = (load_study(f"de-la-torre-{name}") for name in ("lossless", "one-node"))
    assert lossless.seats == one_node.seats
    assert (lossless.market().rules.network.losses, one_node.market().rules.network) == (False, None)
