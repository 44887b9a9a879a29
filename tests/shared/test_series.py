"""Known periods, written as each publisher writes them, must be read back as they were."""

import datetime
import re
from contextlib import suppress
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgavel_shared.errors import InputError
from gridgavel_shared.series import SeriesFile, read_series

BERLIN = ZoneInfo("Europe/Berlin")
SPANS = {  # the first day, and each day's minutes in a period
    "ordinary": ("2025-01-13", [60, 60]),
    "spring": ("2025-03-29", [60, 60, 60]),
    "autumn": ("2024-10-26", [60, 60, 60]),
    "hours then quarters": ("2025-09-30", [60, 15]),
    "autumn in quarters": ("2025-10-26", [15]),
    "spring in quarters": ("2026-03-29", [15, 15]),
}


def periods(first, steps):
    """Each period's start, end and price."""
    start, rows = datetime.datetime.fromisoformat(first).replace(tzinfo=BERLIN), []
    for step in steps:
        day = start.date()
        while start.date() == day:
            end = (start.astimezone(datetime.UTC) + datetime.timedelta(minutes=step)).astimezone(BERLIN)
            rows.append((start, end, len(rows) * 1.25 - 10))
            start = end
    return rows


def by_day(rows):
    return [(day, list(own)) for day, own in groupby(rows, lambda row: row[0].date())]


def comma(price):
    return f"{price:.2f}".replace(".", ",")


def entsoe_old(rows):
    form = "%d.%m.%Y %H:%M"
    lines = ['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FR"']
    for start, end, price in rows:
        skips = end.utcoffset() > start.utcoffset()
        plain_end = start + (end.astimezone(datetime.UTC) - start)
        lines.append(f'"{start:{form}} - {plain_end:{form}}","{price}","EUR"')
        lines += [f'"{plain_end:{form}} - {end:{form}}","",""'] * skips
    return lines


def entsoe_new(rows):
    form = "%d/%m/%Y %H:%M:%S"
    lines = ["MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST)"]
    for start, end, price in rows:
        mark = " (%Z)" * (start.month in (3, 10) and start.hour in (1, 2) and start.weekday() == 6)
        span = f"{start:{form}{mark}} - {end:{form}{mark}}"
        lines += [f"{span},BZN|DE-LU,Sequence Sequence {n},{price + n - 1}," for n in (1, 2)]
    return lines


def entsoe_py(rows):
    return [",0", *(f"{start},{price}" for start, _, price in rows)]


def in_utc(rows):
    return ["time_utc,price_eur_per_mwh", *(f"{s.astimezone(datetime.UTC):%FT%TZ},{p}" for s, _, p in rows)]


def unix_time(rows):
    return ["timestamp,price", *(f"{start.timestamp() * 1000:.0f},{price}" for start, _, price in rows)]


def newest_first(rows):
    return ["timestamp,price", *(f"{start:%F %R},{price}" for start, _, price in rows[::-1])]


def smard(rows):
    head = "Datum von;Datum bis;DE/AT/LU [€/MWh] Originalauflösungen;Belgien [€/MWh] Originalauflösungen"
    return [head, *(f"{s:%d.%m.%Y %R};{e:%d.%m.%Y %R};-;{comma(p)}" for s, e, p in rows)]


def nord_pool(rows):
    head = "Delivery Start (CET);Delivery End (CET);SE3 Buy Volume (MW);SE3 Price (EUR);SE4 Price (EUR)"
    return [head, *(f"{s:%d.%m.%Y %T};{e:%d.%m.%Y %T};900;{p};1" for s, e, p in rows)]


def omie_prices(rows):
    days = (
        ["MARGINALPDBC;", *(f"{day:%Y;%m;%d};{n};{row[2]};7;" for n, row in enumerate(own, 1)), "*"]
        for day, own in by_day(rows)
    )
    return [line for day in days for line in day]


def numbered(rows):
    numbers = (f"{day},{n},{row[2]}" for day, own in by_day(rows) for n, row in enumerate(own, 1))
    return ["date,period,price", *numbers]


def elspot(rows):
    body = (f"{s:%d-%m-%Y};{s.hour:02}\xa0-\xa0{(s.hour + 1) % 24:02};{comma(p)};1" for s, _, p in rows)
    return ["Elspot Prices in EUR/MWh;;;", ";Hours;SYS;Oslo", *body]


def epex(rows):
    parts = [""] if rows[0][1].minute == 0 else [f" Q{quarter}" for quarter in (1, 2, 3, 4)]
    names = [f"Hour {hour}{part}" for hour in (1, 2, "3A", "3B", *range(4, 25)) for part in parts]
    lines = [
        "# 01/01/2026 12:45:01 PM : Prices - EPEX Spot Market Auction",
        f"Delivery day,{','.join(names)},Minimum",
    ]
    for day, own in by_day(rows)[::-1]:
        prices = {
            f"Hour {s.hour + 1}{'AB'[s.fold] * (s.hour == 2)}{parts[s.minute // 15]}": p for s, _, p in own
        }
        lines.append(f"{day:%d/%m/%Y},{','.join(str(prices.get(name, '')) for name in names)},-10")
    return lines


def omie_report(rows):
    title = f"OMIE - Mercado de electricidad;Fecha Emisión :01/01/2025 - 13:10;;{rows[0][0]:%d/%m/%Y};;"
    names = [f"H{n // 4 + 1}Q{n % 4 + 1}" for n in range(len(rows))]
    prices = ";".join(comma(price) for *_, price in rows)
    own = f"Precio marginal en el sistema español (EUR/MWh);{prices};"
    return [title, "", f";{';'.join(names)};", own, f"Potencia total de compra (MW);{'9,0;' * len(rows)}"]


ANY_SPAN = (
    entsoe_old,
    entsoe_new,
    entsoe_py,
    in_utc,
    unix_time,
    newest_first,
    smard,
    nord_pool,
    omie_prices,
    numbered,
)
CASES = [(layout, span) for layout in ANY_SPAN for span in SPANS]
CASES += [(epex, span) for span in SPANS if "then" not in span]
CASES += [(elspot, span) for span in ("ordinary", "spring", "autumn")] + [(omie_report, "autumn in quarters")]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("series") / "prices.csv"

    def read(*lines, **options):
        file.write_text("\n".join(lines), encoding="utf-8")
        return read_series(SeriesFile.from_flags(file, **options))

    return read


def flat(read):
    """The first series in periods of one length, and their minutes."""
    parts, step = read.in_equal_periods(read.series[0])
    return read.series[0].values[parts].tolist(), step


@pytest.mark.parametrize(("layout", "span"), CASES)
def test_each_layout_gives_every_period_its_price_and_length(read, layout, span):
    rows = periods(*SPANS[span])
    found = read(*layout(rows))
    (series,) = found.series
    kept, lengths = found.without_gaps(series)
    assert series.values[kept].tolist() == [price for *_, price in rows]
    assert lengths.tolist() == [(end.timestamp() - start.timestamp()) / 60 for start, end, _ in rows]


@pytest.mark.parametrize(("layout", "span"), [case for case in CASES if case[0] not in (omie_report, epex)])
def test_a_lost_row_is_refused_in_each_layout(read, layout, span):
    lines = layout(periods(*SPANS[span]))
    del lines[15:17]
    with pytest.raises(InputError, match=r"there is a gap from .* --gaps hold"):
        flat(read(*lines))


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("zone", ["Europe/Berlin", "UTC", None])
def test_a_pandas_series_is_read_by_its_index(span, zone):
    rows = periods(*SPANS[span])
    index = pd.to_datetime([start.timestamp() for start, *_ in rows], unit="s", utc=True).tz_convert(BERLIN)
    prices = pd.Series(
        [price for *_, price in rows], index.tz_convert(zone) if zone else index.tz_localize(None)
    )
    values, step = flat(read_series(SeriesFile.from_flags(prices)))
    assert sum(values) * step * 60 == sum(p * (end.timestamp() - start.timestamp()) for start, end, p in rows)


def test_what_was_understood_is_said(read):
    found = read(*smard(periods(*SPANS["hours then quarters"])))
    steps = "24 periods of 1 h, then 96 of 15 min"
    assert str(found) == f"Read Belgien from SMARD, 2025-09-30 00:00 to 2025-10-02 00:00 CET: {steps}."
    assert found.notes == ("The file has 2 zones, and Belgien was read; --zone picks another.",)


@pytest.mark.parametrize(
    ("layout", "zone", "first"),
    [(nord_pool, "se4", 1), (omie_prices, "Spain", 7), (elspot, "Oslo", 1), (entsoe_old, "FR", -10)],
)
def test_another_zone_can_be_picked(read, layout, zone, first):
    lines = layout(periods(*SPANS["ordinary"]))
    assert flat(read(*lines, zone=zone))[0][0] == first
    with pytest.raises(InputError, match="unknown zone 'Mars'"):
        read(*lines, zone="Mars")


def test_a_gap_is_held_or_skipped_on_request(read):
    lines = (
        "time,price",
        "2025-03-03 00:00,1",
        "2025-03-03 01:00,",
        "2025-03-03 02:00,2",
        "2025-03-03 05:00,3",
    )
    assert flat(read(*lines, gaps="hold")) == ([1, 1, 2, 2, 2, 3], 60)
    assert flat(read(*lines, gaps="skip")) == ([1, 2, 3], 60)


def test_three_lost_quarters_are_a_gap_and_not_an_hour(read):
    lines = entsoe_py(periods("2025-11-04", [15]))
    with pytest.raises(InputError, match="gap from 2025-11-04 02:15 to 2025-11-04 03:00"):
        flat(read(*lines[:10], *lines[13:]))


def test_the_clock_changes_of_north_america_and_of_a_named_zone(read):
    new_york = [f"2024-03-10 {hour:02}:00,{hour}" for hour in (0, 1, 3, 4)]
    assert flat(read("time,price", *new_york)) == ([0, 1, 3, 4], 60)
    sydney = [f"2024-04-07 {hour:02}:00,{price}" for price, hour in enumerate((1, 2, 2, 3))]
    assert flat(read("time,price", *sydney, timezone="Australia/Sydney")) == ([0, 1, 2, 3], 60)
    with pytest.raises(InputError, match="02:00 is given again"):
        read("time,price", *sydney)


def test_a_named_time_zone_turns_utc_into_the_market_s_days(read):
    found = read(*in_utc(periods(*SPANS["spring"])), timezone="Europe/Berlin")
    assert np.unique(found.series[0].timeline.days, return_counts=True)[1].tolist() == [24, 23, 24]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (("period,price", "H1Q2,2", "H1Q1,1"), ([1, 2], 15)),
        (("date,hour,quarter,price", *(f"2025-01-13,1,{q},{q}" for q in (1, 2, 3, 4))), ([1, 2, 3, 4], 15)),
        (("year,month,day,hour,price", "2025,1,13,1,5", "2025,1,13,2,6"), ([5, 6], 60)),
        (("interval end,price", "2025-01-13 23:30,5", "2025-01-14 00:00,6"), ([5, 6], 30)),
        (("start,end,price", "2025-01-13 08:00,2025-01-13 08:29,5"), ([5], 30)),
        (("date,price", "2025-01-13,5", "2025-01-14,6"), ([5, 6], 1440)),
        (("time,Preis (ct/kWh)", "00:00,5", "00:15,6"), ([50, 60], 15)),
        (("time,DA (EUR/MWh),Volume (MWh),unit", "00:00,5,900,EUR", "01:00,6,800,EUR"), ([5, 6], 60)),
        (("t,dry", "0,5", "1,6", "2,7"), ([5, 6, 7], 60)),
    ],
)
def test_plain_tables_of_many_shapes_are_one_series(read, lines, expected):
    found = read(*lines)
    assert (len(found.series), flat(found)) == (1, expected)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("hour,price", "1,5", "2,6", "5,7"), "gap from period 3 to period 5"),
        (("time,area,price", "00:00,AT,5", "00:00,BE,6"), "choose one of AT, BE with --zone"),
        (("time,PriceDKK,PriceEUR", "00:00,75,10"), "several currencies; add --column 'PriceDKK' or"),
        (("2025-01-13 00:00,5", "2025-01-13 01:00,6"), "put a heading such as 'price'"),
        (("0", "30"), "put a heading such as 'price'"),
        (omie_prices(periods(*SPANS["ordinary"]))[:-5], "seems to be cut off"),
        (("DATE_FROM,PRODUCT,PRICE", "2025-01-13,POS_00_04,5"), "prices of reserve"),
    ],
)
def test_an_ambiguous_table_is_refused_with_its_cause(read, lines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        flat(read(*lines))


@pytest.mark.parametrize(
    ("file", "hours", "negative"),
    [
        ("germany/smard-2024.csv", 8784, 457),
        ("germany/entsoe-2019.csv", 8760, 211),
        ("year/germany-2019/prices.csv", 8760, 211),
    ],
)
def test_real_years_have_every_hour(public_data, file, hours, negative):
    values, step = flat(read_series(SeriesFile(file=public_data / file)))
    assert (len(values), step, sum(value < 0 for value in values)) == (hours, 60, negative)


@given(st.sampled_from(CASES), st.data())
def test_a_damaged_export_gives_prices_or_an_input_error(read, case, data):
    text = "\n".join(case[0](periods(*SPANS[case[1]])))
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, data.draw(st.sampled_from([200, len(text)]))))
        patch = data.draw(st.sampled_from(["", "nan", "1e99", "9999", "24:00", "Q9", *'\n ,;"*-.0:+']))
        text = text[:start] + patch + text[start + data.draw(st.sampled_from([0, 1, 7, 140, 99999])) :]
    with suppress(InputError):
        found = read(text)
        assert np.isfinite(flat(found)[0]).all()
        assert str(found).startswith("Read ")


def test_days_to_come_are_dropped_but_a_missing_first_hour_is_not(read):
    rows = periods(*SPANS["ordinary"])
    unpublished = [*rows[:24], *((start, end, "-") for start, end, _ in rows[24:])]
    assert len(flat(read(*entsoe_old(unpublished)))[0]) == 24
    for layout in (entsoe_old, epex):
        with pytest.raises(InputError, match="the cell is empty"):
            flat(read(*layout([(*rows[0][:2], ""), *rows[1:]])))
