"""The exchange's terminal view, report, export and live charts, on a day that is worked by hand.

There are two half-hours and a border of 30 MW. A wants 50 MW, and B 100 and then 20. North offers 200 MW in A
at 10, and south 200 in B at 50. In period 1 the border is full, and the prices are 10 and 50: a rent of
30 x 40 / 2 = 600. In period 2 it carries 20, and both prices are 10.
South's block of 80 MW at 30 would bring B's price down to 10, so it is rejected. It forgoes
80 x 20 / 2 = 800.
Its complex order sells 5 MW at 20, and the income of 125 covers that 50 and the fixed term of 50.
Welfare is 110 MWh x 4,000, less north's 750, south's 65 x 50 / 2 = 1,625 and the order's 100: 437,525.
"""

import asyncio

import numpy as np
import pytest
from rich.console import Console

import gridgavel
from gridgavel.markets.exchange.report import ExchangeReporter
from gridgavel.markets.exchange.report_charts import flow_charts, price_chart
from gridgavel.markets.exchange.report_curves import curve_charts
from gridgavel.markets.exchange.report_days import ClearedDays
from gridgavel.markets.plain.charts import plotter_of
from gridgavel.markets.plain.terminal import view_of
from gridgavel.runs.reading import read_run
from gridgavel_shared.protocol.exchange import ExchangeBid
from gridgavel_shared.solver import Solver
from tests.auctioneer.exchange.played import market_of
from tests.gridgavel.output.reading import charts, facts, points, tables
from tests.gridgavel.runs.export.playing import picked, playing

RULES = {
    "periods": 2,
    "period_minutes": 30,
    "zones": [{"id": "A", "demand": 50}, {"id": "B", "demand": [100, 20]}],
    "borders": [{"from": "A", "to": "B", "capacity": 30}, {"from": "B", "to": "A", "capacity": 10}],
}
SEATS = {"north": {"zone": "A"}, "south": {"zone": "B"}}
BIDS = {
    "north": {"steps": [{"period": [1, 2], "price": [10, 10], "quantity": [200, 200]}]},
    "south": {
        "steps": [{"period": [1, 2], "price": [50, 50], "quantity": [200, 200]}],
        "blocks": [{"id": "A", "price": 30, "quantity": [80, 0]}],  # named like the other zone
        "complex_orders": [{"id": "c", "period": [1], "price": [20], "quantity": [5], "fixed_term": 50}],
    },
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exchange")
    seats = [{"id": seat, "human": True, **terms} for seat, terms in SEATS.items()]

    async def play():
        async with playing(folder, {"market": {"kind": "exchange", **RULES}, "seats": seats}) as table:
            for seat, bid in BIDS.items():
                await table.bid(1, bid, seat)
            await table.ended()

    asyncio.run(play())
    return folder / "run"


def record_of(run):
    return read_run(run, compare=False).record


def closed(bids, seats=("a",), **rules):
    market = market_of(seats, **rules)
    bids = {seat: ExchangeBid.model_validate(bid) for seat, bid in bids.items()}
    return market.rules, market.seats, bids, market.close(market.open(), bids, Solver())


def lines(shown):
    console = Console(width=100)
    with console.capture() as captured:
        console.print(shown)
    return [" ".join(line.split()) for line in captured.get().splitlines()]


def test_the_terminal_gives_prices_flows_rent_and_what_a_rejected_block_forwent(run):
    record, view = record_of(run), view_of("exchange")
    assert {
        "period price in A price in B MW A to B",
        "1 10.00 50.00 30",
        "2 10.00 10.00 20",
        "south A paradoxically rejected 800.00",
        "south 35 1,750.00",
        "welfare 437,525.00",
        "congestion rent 600.00",
        "complex orders accepted 1 of 1",
        "gap 0, proven optimal",
    } <= set(lines(view.result(record.result)))
    outcome = record.rounds[0].outcome
    assert view.line(1, outcome) == "day 1: prices in A 10.00 and B 10.00 to 50.00"
    assert any(line.startswith("B 30.00 10.00 to 50.00") for line in lines(view.live(1, outcome)))


def test_the_terminal_sums_up_several_days_and_names_a_time_limit(run):
    shown = lines(
        view_of("exchange").result(record_of(run).result.model_copy(update={"rounds": 2, "gap": 0.02}))
    )
    assert {"A to B 25 20 to 30 1 of 2 periods", "gap 2%, at the time limit"} <= set(shown)


def test_the_report_has_prices_borders_orders_and_who_traded(run):
    report = gridgavel.report(run)
    assert report.finding == (
        "Seats sold 110 MWh. Zone B was dearest, at a mean of 30.00, and A cheapest, at 10.00. "
        "1 border reached the limit, for a congestion rent of 600."
    )
    assert (facts(report)["Welfare"], facts(report)["Mean price"]) == ("437,525", "20.00")
    assert points(charts(report, "Prices")[0]) == {"A": ([1, 2], [10, 10]), "B": ([1, 2], [50, 10])}
    assert tables(report, "Prices")[0][1] == ("B", "30.00", "10.00", "50.00", "35", "60")
    flows = {name: mw for name, (_, mw) in points(charts(report, "Borders")[0]).items()}
    assert flows == {"Flow": [30, 20], "Limit": [30, 30], "Limit the other way": [-10, -10]}
    assert tables(report, "Borders") == [[("A to B", "25", "20", "30", "1", "50%", "600.00")]]
    assert tables(report, "Blocks and complex orders") == [
        [("Blocks", "0", "0", "0", "1", "800.00"), ("Complex orders", "1", "0", "0", "0", "0.00")],
        [
            ("south", "A", "Block", "Paradoxically rejected", "0", "800.00"),
            ("south", "c", "Complex order", "Accepted", "1", "-"),
        ],
    ]
    assert tables(report, "Who traded") == [
        [("south", "35", "0", "1,750.00"), ("north", "75", "0", "750.00")]
    ]


def corners(chart, name):
    return list(dict.fromkeys(zip(*points(chart)[name], strict=True)))


def test_a_zones_curves_count_its_imports_and_leave_out_a_rejected_block(run):
    chart = charts(gridgavel.report(run), "Curves")[2]
    assert chart.title == "B, period 1: 100 MW at 50.00, with 30 MW imported"
    assert corners(chart, "Supply") == [(30, 0), (30, 20), (35, 20), (35, 50), (235, 50), (235, 150)]
    assert corners(chart, "Demand") == [(100, 150), (100, 0)]


def test_interpolated_orders_and_a_demand_line_are_drawn_as_slopes():
    """Supply is 2p from 0 to 100 and demand 120 - p, so 80 MW trade at 40."""
    bid = {"steps": [{"period": [1], "price": [0], "end_price": [100], "quantity": [200]}]}
    zones = [{"id": "A", "demand": {"intercept": 120, "slope": 1}}]
    (chart,) = curve_charts(*closed({"a": bid}, periods=1, zones=zones)).charts.values()
    assert corners(chart, "Supply") == [(0, -60), (0, 0), (200, 100), (200, 140)]
    assert corners(chart, "Demand") == [(0, 140), (0, 120), (180, -60)]
    assert corners(chart, "Cleared") == [(80, 40)]


def test_a_time_limit_and_a_shortage_are_warned_of(run):
    reporter, played = ExchangeReporter(record := record_of(run)), next(iter(record.rounds))
    played.outcome = played.outcome | {
        "gap": 0.02,
        "hit_time_limit": True,
        "served": {"A": [50, 50], "B": [90, 20]},
    }
    reporter.add(played, None)
    limit, shortage = reporter.warnings()
    assert "time limit on 1 day" in limit
    assert "2% short of the best" in limit
    assert shortage == "Shortage: fixed demand of 5 MWh in B was not served."


def test_a_long_run_keeps_only_the_points_that_it_draws():
    rules, _, _, outcome = closed(BIDS, SEATS, **RULES, days=1200)
    days = ClearedDays(rules, 1200)
    for day in range(1, 1201):
        days.add(outcome.model_copy(update={"day": day}))
    assert points(price_chart(days))["B"] == (list(range(1, 2401, 6)), [30] * 400)
    assert next(flow_charts(days)).title == "The border from A to B was full in 1,200 of 2,400 periods"
    assert days.rents.tolist() == [720_000]
    held = [each for part in vars(days).values() for each in (part, *getattr(part, "__dict__", {}).values())]
    assert max(len(each) for each in held if isinstance(each, np.ndarray | list | dict)) == 400


def test_an_idle_border_that_is_open_one_way_is_full_only_if_prices_differ():
    """In period 1 both zones' price is 10. In period 2 A is dearer, and B may not export to it."""
    steps = [
        {"zone": zone, "period": [1, 2, 1, 2], "price": [*prices, 90, 90], "quantity": [100] * 4}
        for zone, prices in (("A", [10, 20]), ("B", [10, 10]))
    ]
    zones, borders = [{"id": zone, "demand": 50} for zone in "AB"], RULES["borders"][:1]
    rules, _, _, outcome = closed({"a": {"steps": steps}}, periods=2, zones=zones, borders=borders)
    assert ClearedDays.of_one(rules, outcome).full.points.tolist() == [[0, 1]]


def test_the_export_has_every_kind_of_order_and_each_price_and_flow(run):
    export = gridgavel.export(run)
    assert picked(export, "prices", "product node period price quantity") == [
        ("A", None, 1, 10, 40),
        ("A", None, 2, 10, 35),
        ("B", None, 1, 50, 35),
        ("B", None, 2, 10, 0),
        (None, "A to B", 1, None, 15),
        (None, "A to B", 2, None, 10),
    ]
    assert picked(export, "bids", "item period step field value text clearing_price", seat="south") == [
        ("B", 1, 1, "quantity", 200, None, 50),
        ("B", 1, 1, "price", 50, None, 50),
        ("B", 2, 1, "quantity", 200, None, 10),
        ("B", 2, 1, "price", 50, None, 10),
        ("A", None, None, "block_zone", None, "B", None),
        ("A", None, None, "block_price", 30, None, None),
        ("A", None, None, "block_min_ratio", 1, None, None),
        ("A", 1, None, "block_quantity", 80, None, 50),
        ("c", None, None, "complex_zone", None, "B", None),
        ("c", None, None, "complex_fixed_term", 50, None, None),
        ("c", 1, 1, "complex_quantity", 5, None, 50),
        ("c", 1, 1, "complex_price", 20, None, 50),
    ]
    assert picked(export, "decisions", "seat bid_quantity sold revenue") == [
        ("north", 200, 75, 750),
        ("south", 242.5, 35, 1750),
    ]


def test_the_live_charts_have_each_zone_and_border(run):
    (plotter := plotter_of("exchange")).add(1, record_of(run).rounds[0].outcome)
    assert [points(chart) for traces in plotter.public() for chart in traces.charts(1)] == [
        {"A": ([1], [10]), "B": ([1], [30])},
        {"A": ([1, 2], [10, 10]), "B": ([1, 2], [50, 10])},
        {"A to B": ([1], [25])},
    ]
