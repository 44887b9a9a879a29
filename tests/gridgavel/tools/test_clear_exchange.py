"""`gridgavel clear` on the exchange. Every figure is worked by hand, or is a published one."""

import csv
import json

import pandas as pd
import pytest

import gridgavel
from gridgavel.cli.search import SearchWatcher
from gridgavel_auctioneer.markets.exchange.market import ExchangeMarket
from gridgavel_shared.solver import Progress
from tests.gridgavel.commanding import called

HEADER = "seat,zone,period,side,price,quantity\n"
BLOCKS = "seat,period,side,price,quantity,block,parent\ncity,1,buy,100,100,,\n"
FILES = {
    "paradox.csv": BLOCKS + "low,1,sell,10,60,,\nhigh,1,sell,60,60,,\ns,1,sell,30,50,b1,\n",
    "family.csv": BLOCKS + "gas,1,sell,50,120,,\ns,1,sell,60,40,dear,\ns,1,sell,20,30,cheap,dear\n",
    "swapped.csv": BLOCKS + "gas,1,sell,50,120,,\ns,1,sell,60,40,dear,cheap\ns,1,sell,20,30,cheap,\n",
    "zones.csv": HEADER
    + "town,A,1,buy,100,50\nhydro,A,1,sell,10,200\ncity,B,1,buy,100,100\ngas,B,1,sell,50,200\n",
    "30.csv": "from,to,capacity\nA,B,30\nB,A,30\n",
    "120.csv": "from,to,capacity\nA,B,120\nB,A,120\n",
    "solar.csv": HEADER + "solar,B,1,sell,0,80\n",
    "dearer.csv": HEADER + "gas,B,1,sell,70,200\n",
    "elsewhere.csv": HEADER + "solar,C,1,sell,0,80\n",
    "later.csv": HEADER + "solar,B,2,sell,0,80\n",
    "products.csv": "seat,product,zone,side,price,quantity\na,p,A,sell,10,5\nb,p,B,buy,20,3\n",
}
ZONES = "zones.csv --borders 30.csv"


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.fixture
def cleared(folder):
    return lambda line: json.loads(called("clear", *line.split(), "--json", cwd=folder).stdout)


def printed(folder, *arguments):
    return " ".join(called("clear", *arguments, cwd=folder).stdout.split())


def ratios(day):
    return {block["id"]: block["ratio"] for block in day["blocks"]}


def test_a_block_that_would_bring_its_own_loss_is_paradoxically_rejected(cleared, folder):
    day = cleared("paradox.csv")
    assert (day["zonal_prices"], day["welfare"], day["gap"]) == ({"market": [60]}, 7000, 0)
    assert day["blocks"] == [
        {"seat": "s", "id": "b1", "ratio": 0, "status": "paradoxically_rejected", "forgone": 50 * (60 - 30)}
    ]
    assert day["audit"]["passed"]
    assert "difference" not in day
    assert "s b1 paradoxically rejected 1,500.00" in printed(folder, "paradox.csv")


def test_a_child_saves_its_parent_and_never_the_reverse(cleared):
    day, swapped = cleared("family.csv"), cleared("swapped.csv")
    assert (ratios(day), day["zonal_prices"], day["welfare"]) == (
        {"dear": 1, "cheap": 1},
        {"market": [50]},
        5500,
    )
    assert (ratios(swapped), swapped["welfare"]) == ({"dear": 0, "cheap": 1}, 5900)


@pytest.mark.parametrize(("limit", "flow", "dear", "welfare"), [(30, 30, 50, 10_700), (120, 100, 10, 13_500)])
def test_prices_differ_only_across_a_full_border(cleared, limit, flow, dear, welfare):
    day = cleared(f"zones.csv --borders {limit}.csv")
    assert day["zonal_prices"] == {"A": [10], "B": [dear]}
    assert day["price_ranges"] == {"A": [[10, 10]], "B": [[dear, dear]]}
    assert day["flows"] == [{"from": "A", "to": "B", "flow": [flow]}]
    assert day["congestion_rents"] == [{"from": "A", "to": "B", "rent": flow * (dear - 10)}]
    assert day["welfare"] == welfare


def test_with_no_time_the_outcome_is_valid_and_has_its_gap(cleared):
    day = cleared("paradox.csv --time-limit 1e-9")
    # The bound lets the block be divided: 60 MW at 10 and 40 at 30 leave a welfare of 8,200.
    assert (day["welfare"], day["gap"], day["audit"]["passed"]) == (7000, pytest.approx(1200 / 7000), True)


def test_a_rule_that_is_set_holds_for_the_only_day(cleared):
    day = cleared(f"{ZONES} --set market.period_minutes=15 --time-limit 60")
    assert (day["welfare"], day["congestion_rents"][0]["rent"]) == (10_700 / 4, 300)
    assert "difference" not in day


@pytest.mark.parametrize(
    ("change", "prices", "flow", "welfare", "seats"),
    [
        ("--set borders.A.B=120", (0, -40), 70, 70 * 40, []),
        ("--set borders.0.capacity=40", (0, 0), 10, 10 * 40, []),
        # Solar displaces all 70 MW of gas and 10 of the imports, and the border is no longer full.
        ("--add solar.csv", (0, -40), -10, 70 * 50 + 10 * 10, [("solar", 0, 80, 0, 800)]),
        ("--replace dearer.csv", (0, 20), 0, -70 * 20, [("gas", 70, 70, 3500, 4900)]),
        # A seat's added orders join its own, which are cheaper here.
        ("--add dearer.csv", (0, 0), 0, 0, [("gas", 70, 70, 3500, 3500)]),
        # Gas serves all of B, and exports 30 MW to a town that wants 50.
        ("--remove hy*", (90, 0), -60, 130 * 50 - 10_700, [("hydro", 80, 0, 800, 0)]),
        # With 50 MW of gas, 20 of the city's go unserved.
        ("--scale gas=0.25", (0, 50), 0, -20 * 50, [("gas", 70, 50, 3500, 5000)]),
    ],
)
def test_a_change_is_compared_with_the_unchanged_day(cleared, change, prices, flow, welfare, seats):
    day = cleared(f"{ZONES} {change}")
    difference = day["difference"]
    assert difference["zonal_prices"] == {"A": [prices[0]], "B": [prices[1]]}
    assert difference["flows"] == [{"from": "A", "to": "B", "flow": [flow]}]
    assert [tuple(each.values()) for each in difference["seats"]] == seats
    assert (difference["welfare"], day["welfare"]) == (welfare, 10_700 + welfare)
    assert day["unchanged"] == cleared(ZONES)


def test_an_outage_lets_a_rejected_block_in(cleared, folder):
    # Without the cheap step, the block's 50 MW and 50 of the dear step's serve the city at 60.
    difference = cleared("paradox.csv --remove low")["difference"]
    assert [tuple(each.values()) for each in difference["decisions"]] == [
        ("s", "b1", "paradoxically_rejected", "accepted", 0, 1)
    ]
    text = printed(folder, "paradox.csv", "--remove", "low", "--plot", "day.html")
    assert "welfare 7,000.00 5,500.00 -1,500.00" in text
    assert "s b1 paradoxically rejected accepted" in text
    assert "low 60 0 3,600.00 0.00 -3,600.00" in text
    assert "Changes: removed low." in (folder / "day.html").read_text(encoding="utf-8")


def test_scaling_takes_in_blocks_and_minimum_volumes(folder):
    (file := folder / "complex.csv").write_text(
        "seat,period,side,price,quantity,block,complex,fixed_term,min_volume\n"
        "city,1,buy,100,100,,,,\ngas,1,sell,50,200,,,,\ns,1,sell,10,40,b,,,\ns,1,sell,20,60,,c,100,60\n"
    )
    day = gridgavel.clear(file, scale={"s": 0.5})
    assert day.result.welfare == 100 * 100 - 20 * 10 - (30 * 20 + 100) - 50 * 50


def test_data_frames_give_what_files_give(cleared, folder):
    orders, borders, solar = (pd.read_csv(folder / name) for name in ("zones.csv", "30.csv", "solar.csv"))
    day = gridgavel.clear(orders, borders=borders, add=solar, remove="town")
    expected = cleared(f"{ZONES} --add solar.csv --remove town")
    expected["difference"]["changes"][1] = "added the orders of solar in the data frame"
    assert day.to_json() == expected
    assert day.frame()[["zone", "price", "change"]].to_numpy().tolist() == [["A", 10, 0], ["B", 10, -40]]
    assert day.frame("flows").iloc[0].tolist() == ["A", "B", 1, 20, -30, 30, 0, -10]


def test_each_order_is_written_with_what_became_of_it(folder):
    called("clear", "family.csv", "--out", "fills.csv", cwd=folder)
    with (folder / "fills.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["seat"], row["id"], row["accepted"], row["payment"]) for row in csv.DictReader(file)]
    assert sorted(rows) == [
        ("city", "", "100", "5000"),
        ("gas", "", "30", "1500"),
        ("s", "cheap", "30", "1500"),
        ("s", "dear", "40", "2000"),
    ]


def test_a_table_of_products_clears_as_ever_and_is_told_of_the_exchange(cleared):
    day = cleared("products.csv")
    assert day["products"] == [{"id": "p", "price": 10, "quantity": 3}]
    assert "as an exchange" in day["notes"][-1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{ZONES} --remove gaz", "--remove: unknown seat 'gaz'; did you mean 'gas'?"),
        (f"{ZONES} --scale gas", "--scale takes a name and a value, such as coal=0.5, not 'gas'"),
        (f"{ZONES} --scale gas=-1", "should be a number from 0"),
        (f"{ZONES} --scale gas=nan", "should be a number from 0"),
        (f"{ZONES} --scale gas=1e9", "--scale gas: steps"),
        (f"{ZONES} --replace solar.csv", "--add takes a new seat"),
        (f"{ZONES} --add elsewhere.csv", "unknown zone 'C'"),
        (f"{ZONES} --add later.csv", "later.csv, line 2"),
        (f"{ZONES} --set borders.A.C=5", "--set borders.A.C: unknown zone 'C'"),
        (
            f"{ZONES} --set borders.A.B=-31",
            "as changed: market.borders: the border between 'A' and 'B' cannot",
        ),
        (f"{ZONES} --set borders=5 --set borders.A.B=5", "borders"),
        (f"{ZONES} --set price_cap=60", "the price 100 must be from -500 to 60"),
        (f"{ZONES} --set days=2", "clears one day"),
        (f"{ZONES} --time-limit 0", "time_limit"),
        (f"{ZONES} --pricing pay_as_bid", "--pricing does not apply"),
        (f"{ZONES} --neighbour FR=30.csv", "--neighbour is for a folder of OMIE's files"),
        (f"{ZONES} --out 30.csv --overwrite", "30.csv is an input"),
        ("paradox.csv --add paradox.csv", "'b1' names 2 orders"),
        ("products.csv --remove a", "--remove is for an exchange"),
        (".", "has no CAB_*"),
    ],
)
def test_bad_input_is_refused_with_its_cause(folder, line, message):
    assert message in " ".join(called("clear", *line.split(), cwd=folder, expect=2).stderr.split())
    assert (folder / "30.csv").read_text() == FILES["30.csv"]


def test_a_wrong_outcome_on_either_day_fails_the_audit(folder, monkeypatch):
    close = ExchangeMarket.close

    def wrong_with_gas(market, state, bids, solver):
        outcome = close(market, state, bids, solver)
        return outcome.model_copy(update={"welfare": 1.0, "bound": 1.0}) if bids["gas"].steps else outcome

    monkeypatch.setattr(ExchangeMarket, "close", wrong_with_gas)
    failed = called("clear", *ZONES.split(), "--remove", "gas", cwd=folder, expect=1)
    assert "the unchanged day" in failed.stderr


def test_progress_speaks_of_welfare(capsys, monkeypatch):
    monkeypatch.setattr("gridgavel.cli.search._LOG_SECONDS", -1)
    with SearchWatcher("day") as watcher:
        watcher.begin_day("a day")
        watcher.see(Progress(1, cost=-7000, bound=-8000))
    assert "welfare 7,000.00, bound 8,000.00, gap 14%" in capsys.readouterr().err


def test_a_real_day_is_shown_beside_its_published_prices(public_data, folder):
    omie = public_data / "exchange" / "omie-2025-06-21"
    text = printed(folder, omie, "--neighbour", f"FR={omie / 'ENTSOE_FR_20250621.csv'}", "--plot", "day.html")
    assert "48 of 48 published prices are met to the cent." in text
    assert " 12 0.00 0.00 0.00 1.20 1.20 0.00 " in text
    assert "CTGN1 complex paradoxically rejected 794.29" in text
    assert "France's prices are an input" in text
    assert "ES, published" in (folder / "day.html").read_text(encoding="utf-8")


def test_a_larger_border_joins_a_real_day_s_prices(public_data):
    wider = pd.DataFrame({"from": ["ES"], "to": "PT", "period": 12, "capacity": 9000})
    day = gridgavel.clear(public_data / "exchange" / "omie-2025-06-21", borders=wider)
    real, changed = day.unchanged.result.zonal_prices, day.result.zonal_prices
    assert real["ES"][11] < real["PT"][11]
    assert changed["ES"][11] == changed["PT"][11]
    limits, before = (each.frame("flows").set_index("period").highest for each in (day, day.unchanged))
    assert limits.drop(12).equals(before.drop(12))
    errors = day.to_json()["price_errors"]  # as the data's README gives them, for France's published flow
    assert (errors["prices"], errors["exact"], errors["in_range"], errors["worst"]) == (48, 42, 48, 0.73)
