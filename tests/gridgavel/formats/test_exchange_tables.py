import csv
import gzip
import re
from collections import Counter

import pytest

import gridgavel
from gridgavel.formats.exchange_tables import (
    COLUMNS,
    is_exchange_table,
    read_bids,
    read_borders,
    read_exchange,
)
from gridgavel_shared.errors import InputError
from gridgavel_shared.protocol.exchange import MAX_STEPS, ExchangeBid
from gridgavel_shared.tables import TableFile, read_table

HEAD = "seat,zone,period,side,price,quantity"
TWO_ZONES = f"{HEAD}\nta,A,1,buy,100,50\nga,A,1,sell,10,200\ntb,B,1,buy,100,100\ngb,B,1,sell,50,200"


@pytest.fixture
def write(tmp_path):
    def written(text, name="orders.csv"):
        (tmp_path / name).write_text(text + "\n")
        return tmp_path / name

    return written


@pytest.fixture
def read(write):
    def day(orders, borders=None):
        table = read_table(TableFile(file=write(orders)), COLUMNS)
        return read_exchange(table, borders and TableFile(file=write(borders, "borders.csv")))

    return day


def refused(text):
    return pytest.raises(InputError, match=re.escape(text))


@pytest.mark.parametrize(
    ("columns", "expected"), [("Period", True), ("period,product", False), ("zone", False)]
)
def test_a_table_is_of_the_exchange_if_it_has_periods_and_no_products(write, columns, expected):
    assert is_exchange_table(read_table(TableFile(file=write(f"seat,{columns}\na,1")), COLUMNS)) == expected


def test_every_kind_of_order_is_read_as_the_bid_that_a_seat_would_send(read):
    day = read(
        f"{HEAD},end_price,block,min_ratio,parent,group,complex,fixed_term,min_volume\n"
        "a,N,2,Supply,10,5,20\n"
        "a,N,1,sell,30,6\n"
        "a,S,1,demand,90,7\n"
        "a,N,1,sell,40,8,,base,0.5,,g\n"
        "a,N,3,sell,40,9,,base\n"
        "a,N,2,sell,15,4,,extra,NA,base\n"
        "a,S,2,sell,20,10,,,,,,gas,300,12\n"
        "a,S,2,sell,25,10,,,,,,gas,0,0"
    )
    steps = [
        {"zone": "N", "period": [2, 1], "price": [10, 30], "end_price": [20, 30], "quantity": [5, 6]},
        {"zone": "S", "side": "buy", "period": [1], "price": [90], "quantity": [7]},
    ]
    blocks = [
        {"id": "base", "zone": "N", "price": 40, "quantity": [8, 0, 9], "min_ratio": 0.5, "group": "g"},
        {"id": "extra", "zone": "N", "price": 15, "quantity": [0, 4, 0], "parent": "base"},
    ]
    gas = {"id": "gas", "zone": "S", "period": [2, 2], "price": [20, 25], "quantity": [10, 10]}
    gas |= {"fixed_term": 300, "min_volume": [0, 12, 0]}
    sent = ExchangeBid(steps=steps, blocks=blocks, complex_orders=[gas])
    assert day.bids == {"a": sent}
    assert day.bids["a"].to_json() == sent.to_json()
    assert "no border, and clear by themselves: 'N', 'S'" in day.notes[0]


def test_of_identical_blocks_the_earlier_row_wins_whatever_steps_come_before(write):
    rows = "b,1,sell,80,100\ntown,1,buy,100,50\na,1,sell,10,40,x\nb,1,sell,10,40,x"
    result = gridgavel.clear(write(f"seat,period,side,price,quantity,block\n{rows}")).result
    assert {each.seat: each.ratio for each in result.blocks} == {"a": 1, "b": 0}


def test_labelled_quarters_last_a_quarter_of_an_hour(write):
    cleared = gridgavel.clear(write(f"{HEAD}\na,A,H2Q1,sell,10,8\nb,A,H2Q1,buy,30,4"))
    assert (cleared.result.zonal_prices["A"][4], cleared.result.welfare) == (10, 4 * 20 / 4)


def test_a_zone_with_two_borders_and_no_orders_passes_flows_on(write):
    borders = write("from,to,capacity\nA,hub,45\nhub,B,30", "borders.csv")
    result = gridgavel.clear(write(TWO_ZONES), borders=borders).result
    assert (result.zonal_prices, result.welfare) == ({"A": (10,), "B": (50,), "hub": (10,)}, 10_700)


def test_a_border_row_with_no_period_holds_for_the_others(write):
    file = TableFile(file=write("from,to,period,capacity\nA,B,2,-5\nA,B,,30\nB,A,3,7"))
    borders = read_borders(file, 3, {("B", "A"): (1, 6, 3)})
    assert [each["capacity"] for each in borders] == [[30, -5, 30], [1, 6, 7]]
    with refused("line 4, column 'period': there is no such period; the day has 2"):
        read_borders(file, 2)


def test_added_orders_must_fit_the_day(write):
    table = read_table(TableFile(file=write(f"{HEAD}\na,,1,sell,1,1\na,pt,3,sell,1,1")), COLUMNS)
    assert [each.zone for each in read_bids(table, 3, "ES")["a"].steps] == ["ES", "pt"]
    with refused("line 3: there is no such period; the day has 2"):
        read_bids(table, 2, "ES")
    with refused("line 3, column 'zone': unknown zone 'pt'; did you mean 'PT'?"):
        read_bids(table, 3, "ES", ("ES", "PT"))


def test_a_seat_in_a_file_may_have_more_steps_than_a_bid_over_http(write):
    sellers = "all,1,sell,5,1\n" * (MAX_STEPS + 1)
    cleared = gridgavel.clear(write(f"seat,period,side,price,quantity\n{sellers}all,1,buy,7,1000000"))
    assert cleared.result.welfare == 2 * (MAX_STEPS + 1)


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [
        (
            "block",
            "1,sell,10,5,b|2,sell,11,5,b",
            "3: block 'b' of 'a' has two prices, 10.0 on line 2 and 11.0",
        ),
        ("block", "1,sell,10,5,b|2,buy,10,5,b", "3: block 'b' of 'a' has two sides"),
        ("block", "1,sell,10,0,b", "2: block 'b' of 'a' needs a quantity above 0"),
        ("block,min_ratio", "1,sell,1,5,b,0.5|2,sell,1,5,b,1", "3: block 'b' of 'a' has two minimum ratios"),
        ("block,min_ratio", "1,sell,1,5,b,50", "2: min_ratio should be from 0 to 1"),
        (
            "block,parent",
            "1,sell,1,5,b,c|1,sell,1,5,c,b",
            "2: block 'b' of 'a' has parents that run in a circle",
        ),
        ("block,parent", "1,sell,1,5,b,b", "2: block 'b' of 'a' has parents that run in a circle, 'b' > 'b'"),
        (
            "block,parent",
            "1,sell,1,5,base|1,sell,1,5,c,bsae",
            "3: block 'c' of 'a' has an unknown parent 'bsae'",
        ),
        ("block,group", "1,sell,1,5,,g", "2: min_ratio, parent and group are for blocks"),
        ("block,complex", "1,sell,1,5,b,c", "2: a row is of a block or of a complex order"),
        ("block,complex", "1,sell,1,5,b|1,sell,1,5,,b", "3: complex order 'b' of 'a' has a block's name"),
        ("block,end_price", "1,sell,1,5,b,2", "2: only a plain order is interpolated"),
        ("end_price", "1,buy,1,5,2", "2: end_price should be at or above the price to sell"),
        ("fixed_term", "1,sell,1,5,100", "2: fixed_term and min_volume are for complex orders"),
        (
            "complex,fixed_term",
            "1,sell,1,5,c,7|2,sell,1,5,c,8",
            "3: complex order 'c' of 'a' has two fixed terms",
        ),
        ("complex,min_volume", "1,sell,1,5,c,6", "2: complex order 'c' of 'a' has a minimum volume of 6 MW"),
        ("note", "1,sell,1,5|0,sell,1,5", "3, column 'period': periods count from 1"),
        ("note", "3A,sell,1,5|3B,sell,1,5", "3, column 'period': '3B' repeats an hour"),
        ("note", "1,sell,1,-5", "2: the quantity is negative"),
        ("note", "1,sell,1,5|1,sell,1", "3, column 'quantity': the cell is empty"),
        ("note", "1,offer,1,5", "2, column 'side': unknown side 'offer'"),
        (
            "date",
            "1,sell,1,5,2025-06-21|1,sell,1,5,2025-06-22",
            "3, column 'date': 2025-06-22 is another day",
        ),
    ],
)
def test_a_bad_order_is_refused_with_its_line(read, columns, rows, message):
    with refused(f"orders.csv, line {message}"):
        read("\n".join([f"{HEAD},{columns}", *(f"a,A,{row}" for row in rows.split("|"))]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,B,1|A,C,1|C,A,1", "3, column 'to': unknown zone 'C'"),
        ("A,hub,1|hub,b,1|b,A,1", "3, column 'to': unknown zone 'b'; did you mean 'B'?"),
        ("A,B,1|A,B,2", "3: from 'A' to 'B' is given again, after line 2"),
        ("A,A,1", "2: the border joins 'A' to itself"),
        ("A,B,1,2", "2: from 'A' to 'B' has no row for period 1"),
        ("A,B,5|B,A,-8", "3: the border between 'B' and 'A' cannot balance in period 1"),
    ],
)
def test_a_bad_border_is_refused_with_its_line(read, rows, message):
    with refused(f"borders.csv, line {message}"):
        read(TWO_ZONES, "from,to,capacity,period\n" + rows.replace("|", "\n"))


def test_an_italian_day_gives_the_decisions_and_the_prices_of_gme(public_data, write):
    folder = public_data / "exchange" / "gme-2025-04-02"

    def rows(name):
        with gzip.open(folder / f"{name}.csv.gz", "rt") as file:
            return list(csv.DictReader(file))

    blocks, orders = rows("block-orders"), [f"{HEAD},block"]
    for row in rows("simple-bid-curves") + blocks:
        figures = (row[key] for key in ("zone", "period", "side", "price_eur_per_mwh", "quantity_mwh"))
        orders.append(",".join(["all", *figures, row.get("block_id", "")]))
    zones, borders = {row["zone"] for row in rows("simple-bid-curves")}, ["from,to,period,capacity"]
    for row in rows("transfer-capacities"):
        if {start := row["from_zone"], end := row["to_zone"]} <= zones:
            borders.append(f"{start},{end},{row['period']},{row['max_flow_mwh']}")
            borders.append(f"{end},{start},{row['period']},{-float(row['min_flow_mwh'])}")
    exports = Counter()
    for row in rows("published-exchanges"):
        exports[row["zone"], int(row["period"])] += float(row["exchange_mwh"])
    imports = {f"zones.{zone}.net_import": [-exports[zone, hour + 1] for hour in range(24)] for zone in zones}

    files = write("\n".join(orders)), write("\n".join(borders), "borders.csv")
    cleared = gridgavel.clear(files[0], borders=files[1], overrides=imports)

    result, words = cleared.result, {"ACC": "accepted", "REJ": "rejected", "PREJ": "paradoxically_rejected"}
    decisions = {row["block_id"]: words[row["published_status"]] for row in blocks}
    assert len(decisions) == 32
    assert {block.id: block.status for block in result.blocks} == decisions
    determined = 0
    for row in (row for row in rows("published-prices") if row["zone"] in zones):
        at, published = int(row["period"]) - 1, float(row["price_eur_per_mwh"])
        low, high = result.price_ranges[row["zone"]][at]
        assert low - 0.005 <= published <= high + 0.005
        assert low <= result.zonal_prices[row["zone"]][at] <= high
        determined += low == high
    assert determined == 136
    assert (result.welfare, result.gap) == (pytest.approx(2_317_321_889.84, abs=0.01), 0)
    assert cleared.passed
