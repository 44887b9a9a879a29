import datetime

import numpy as np
import pytest

from gridgavel.formats.histories import read_history
from gridgavel_shared.errors import InputError
from gridgavel_shared.series import SeriesFile


@pytest.fixture
def read(tmp_path):
    def read(*lines, direction=None, **options):
        file = tmp_path / "history.csv"
        file.write_text("\n".join(lines), encoding="utf-8")
        return read_history(SeriesFile.from_flags(file, **options), direction)

    return read


@pytest.fixture(scope="module")
def german(public_data):
    return lambda name, **options: read_history(SeriesFile(file=public_data / "germany" / name), **options)


def on(history, day, field="prices"):
    found = {each.id: getattr(each, field)[each.days == np.datetime64(day)] for each in history.products}
    return {product: values.tolist() for product, values in found.items() if values.size}


def test_smard_has_every_hour_of_2024_despite_its_wrong_end_date(german):
    history = german("smard-2024.csv")
    assert (history.format, history.zone) == ("SMARD", "Deutschland/Luxemburg")
    assert (history.count, history.negative, history.missing) == (8784, 457, 0)
    spring = on(history, "2024-03-31")
    assert len(spring) == 23
    assert "h2" in spring
    assert "h3" not in spring
    assert len(on(history, "2024-10-27")["h3"]) == 2


def test_entsoe_has_no_price_for_the_skipped_hour_and_two_for_the_repeated_one(german):
    history = german("entsoe-2019.csv")
    assert (history.format, history.count, history.negative, history.missing) == ("ENTSO-E", 8760, 211, 0)
    assert "h3" not in on(history, "2019-03-31")
    assert len(set(on(history, "2019-10-27")["h3"])) == 2


@pytest.mark.parametrize("direction", ["up", "down"])
def test_paying_the_german_bids_as_bid_gives_the_published_overview(german, direction):
    bids = german("afrr-bids-2024-03-01.csv", direction=direction)
    overview = german("afrr-overview-2024.xlsx", direction=direction)
    assert (len(bids.products), overview.count, overview.missing) == (6, 6 * 244, 0)
    half_a_cent_for_four_hours = 0.02
    for field, tolerance in (("prices", 1e-9), ("marginal", 1e-9), ("mean", half_a_cent_for_four_hours)):
        published = on(overview, "2024-03-01", field)
        expected = {product: pytest.approx(price, abs=tolerance) for product, price in published.items()}
        assert on(bids, "2024-03-01", field) == expected


def test_a_block_lasts_three_or_five_hours_when_the_clocks_change(read):
    prices = ",".join(
        f"GERMANY_{each}_CAPACITY_PRICE_[(EUR/MW)/h]" for each in ("MIN", "AVERAGE", "MARGINAL")
    )
    days = ("2023-03-25", "2023-03-26", "2023-10-29")
    rows = [f"{day},{product},2,3,10" for day in days for product in ("POS_00_04", "POS_04_08")]
    night, morning = read(f"DATE_FROM,PRODUCT,{prices}", *rows).products
    assert (night.prices.tolist(), night.marginal.tolist()) == ([8, 6, 10], [40, 30, 50])
    assert (morning.prices.tolist(), morning.hours) == ([8, 8, 8], (5, 6, 7, 8))
    old = read(f"DATE_FROM,PRODUCT,{prices}".replace("(EUR/MW)/h", "EUR/MW"), *rows)
    assert old.products[0].prices.tolist() == [2, 2, 2]


def test_a_dash_in_the_chosen_zone_is_counted_as_missing(read):
    lines = (
        "Datum von;Datum bis;Belgien [€/MWh] Originalauflösungen;Österreich [€/MWh] Originalauflösungen",
        "01.02.2022 01:00;01.02.2022 02:00;5,00;-",
        "02.02.2022 01:00;02.02.2022 02:00;6,00;-1.234,50",
    )
    history = read(*lines, zone="AT")
    assert (on(history, "2022-02-02"), history.count, history.missing) == ({"h2": [-1234.5]}, 1, 1)
    with pytest.raises(InputError, match=r"unknown zone 'Mars'.*'Belgien'"):
        read(*lines, zone="Mars")


def test_quarters_are_averaged_within_each_pass_of_the_repeated_hour(read):
    prices = (1, 2, 3, 6, 10, 20, 30, 60)
    rows = [
        f"2025-10-26T02:{15 * (at % 4):02}:00+0{2 - at // 4}:00,{price}" for at, price in enumerate(prices)
    ]
    history = read("timestamp,price", *rows, "2025-10-26T03:00,5", "2025-10-26T03:15,")
    assert (on(history, "2025-10-26"), history.missing) == ({"h3": [3, 30]}, 1)
    assert "averaged to hours" in history.notes[0]


@pytest.mark.parametrize(
    "lines",
    [
        ("date,hour,price", "2024-05-13,1,7", "2024-05-13,14,-3"),
        ("date,hour,price", "2024-05-13,0,7", "2024-05-13,13,-3"),
        ("Date;Time;Price (EUR/MWh)", "13.05.2024;00:00;7,0", "13.05.2024;13:00;-3,0"),
        ("time,price", '"May 13, 2024 12:00 AM",7', '"May 13, 2024 1:00 PM",-3'),
        ("time;price", "13/05/2024 12:00:00 a. m.;7", "13/05/2024 1:00:00 p.\xa0m.;-3"),
        ("timestamp,price", "45425,7", "45425.5416666667,-3"),
    ],
)
def test_a_plain_table_may_spell_its_hours_in_many_ways(read, lines):
    assert on(read(*lines), "2024-05-13") == {"h1": [7], "h14": [-3]}


@pytest.mark.parametrize(
    ("day", "hours", "third"),
    [(datetime.date(2024, 3, 31), 23, None), (datetime.date(2024, 10, 27), 25, [3, 4])],
)
def test_hours_numbered_straight_through_a_clock_change_keep_their_time_of_day(read, day, hours, third):
    prices = on(read("date,hour,price", *(f"{day},{hour},{hour}" for hour in range(1, hours + 1))), day)
    assert (prices["h2"], prices.get("h3"), prices["h24"]) == ([2], third, [hours])


def test_centuries_of_missing_hours_are_counted_without_visiting_each(read):
    rows = (f"{2000 + n}-01-01,{n % 24 + 1},7" for n in range(401))
    # 400 years have 146,097 days, and no row shows a clock change.
    assert read("date,hour,price", *rows).missing == 24 * 146_098 - 401


def test_a_plain_table_of_reserve_gives_hours_and_counts_its_gaps(read):
    history = read(
        "date,product,hours,lowest,marginal", '2024-05-15,base,"1-2, 24",4,9', '2024-05-13,base,"1-2, 24",3,5'
    )
    (base,) = history.products
    assert (base.hours, base.prices.tolist(), history.missing) == ((1, 2, 24), [3, 4], 1)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("date,hour,price", "2024-05-13,1,7", "2024-05-13,1,8"), "line 3: 2024-05-13 00:00 is given again"),
        (("date,hour,price", "2024-05-13,25,7"), "line 2, column 'hour': 25 is not an hour"),
        (
            ("date,price", "2024-05-13,7", "2024-05-14,cheap"),
            "line 3, column 'price': 'cheap' is not a number",
        ),
        (("date,price", "2024-05-13,7", "2204-05-14,7"), "line 3.*nothing lies between"),
        (("date,price", "2024-05-13,-", "2024-05-14,#DIV/0!"), "there is no price"),
        (("date,product,lowest,marginal", "2024-05-13,a,7,6"), "line 2: the marginal price, 6, is below"),
        (("date,zone,price", "2024-05-13,N,7", "2024-05-13,S,6"), "choose one of N, S with --zone"),
        (("name,age", "x,3"), "not the headings of a price history"),
    ],
)
def test_a_faulty_history_is_refused_with_its_place_and_cause(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def test_an_overview_gives_the_volume_of_the_chosen_zone(read):
    kinds = ("MIN_CAPACITY_PRICE", "AVERAGE_CAPACITY_PRICE", "MARGINAL_CAPACITY_PRICE", "ALLOCATED_VOLUME")
    headings = ",".join(f"{zone}_{kind}_[x]" for zone in ("GERMANY", "AUSTRIA") for kind in kinds)
    lines = (f"DATE_FROM,PRODUCT,{headings}", "2026-01-01,POS_00_04,1,2,3,1900,4,5,6,240")
    assert on(read(*lines), "2026-01-01", "volumes") == {"POS_00_04": [1900]}
    assert on(read(*lines, zone="AT"), "2026-01-01", "volumes") == {"POS_00_04": [240]}


def test_containment_reserve_has_one_price_which_is_taken_from_the_first_tender(read):
    prices = ",".join(f"{zone}_SETTLEMENTCAPACITY_PRICE_[EUR/MW]" for zone in ("CROSSBORDER", "DE", "FR"))
    lines = (
        f"DATE_FROM,DATE_TO,TENDER_NUMBER,PRODUCTNAME,{prices}",
        "2024-05-01,2024-05-01,1,NEGPOS_00_04,40,48,20",
        "2024-05-01,2024-05-01,2,NEGPOS_00_04,-,900,-",
    )
    history = read(*lines)
    assert (history.is_reserve, history.is_pay_as_bid) == (True, False)
    assert on(history, "2024-05-01") == {"NEGPOS_00_04": [48 / 4]}
    assert on(read(*lines, zone="France"), "2024-05-01") == {"NEGPOS_00_04": [20 / 4]}
    with pytest.raises(InputError, match="lasts more than a day"):
        read(lines[0], "2018-05-07,2018-05-13,1,NEGPOS_00_24,1700,1700,1700")


def test_the_minimum_and_maximum_beside_a_day_s_hours_are_not_prices_of_reserve(read):
    hours = ",".join(f"Hour {hour}" for hour in range(1, 25))
    history = read(
        f"Delivery day,{hours},Minimum,Maximum", f"02/01/2025,{','.join(map(str, range(24)))},0,23"
    )
    assert on(history, "2025-01-02") == {f"h{hour + 1}": [hour] for hour in range(24)}
