import csv
import datetime
import gzip
import re

import pytest

import gridgavel
from gridgavel.formats.omie_day import is_omie_folder, read_omie_day
from gridgavel_shared.errors import InputError
from gridgavel_shared.series import SeriesFile


@pytest.fixture
def real(public_data):
    return public_data / "exchange" / "omie-2025-06-21"


def published(folder):
    with (folder / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {
        zone: tuple(float(row["published"]) for row in rows if row["zone"] == zone) for zone in ("ES", "PT")
    }


def test_a_real_day_gives_all_48_published_prices(real):
    cleared = gridgavel.clear(real, neighbour={"FR": real / "ENTSOE_FR_20250621.csv"})
    result = cleared.result
    assert result.zonal_prices == published(real) == cleared.published
    assert (result.welfare, result.gap) == (pytest.approx(219_923_124.30, abs=0.01), 0)
    assert (len(result.blocks), len(result.complex_orders)) == (19, 30)
    accepted = {(each.seat, each.id) for each in result.blocks if each.ratio}
    assert accepted == {("ALG3", "1"), ("CTJON1R", "1"), ("CTJON3R", "1")}
    assert {each.seat for each in result.complex_orders if each.ratio} == {
        "AMRE029",
        "CAMGI10",
        "CTGN3",
        "SAGU2",
    }
    assert {each.seat: round(each.forgone) for each in result.complex_orders if each.forgone} == {
        "CTGN1": 794
    }
    assert "France's prices are an input" in cleared.notes[0]
    assert cleared.passed


def test_without_france_its_published_flow_leaves_room_for_every_published_price(real):
    cleared = gridgavel.clear(real)
    for zone, prices in published(real).items():
        ranges = cleared.result.price_ranges[zone]
        assert all(low <= price <= high for price, (low, high) in zip(prices, ranges, strict=True))
    errors = cleared.price_errors()
    assert (errors.exact, round(errors.mean, 3), errors.worst) == (42, 0.044, pytest.approx(0.73))
    assert cleared.result.flows[0].flow[12:15] == pytest.approx((3800.3, 3825.0, 3551.0), abs=0.05)
    assert "France's flow is an input" in cleared.notes[0]
    assert cleared.passed


def offer(number, unit, side="V", zone=1, fixed=0, entered="20250601120000"):
    return f"{number:10}    0{unit:7}{'CENTRAL DE LEÓN':30}{side}O{fixed:17.3f}  999.0{zone:2}{entered}"


def step(number, period, price, mw, block=0, group=0, least=0, ratio=0):
    return f"{number:10}    0{period:3}{block:2} 1{group:2}{price:17.3f}{mw:7.1f}{least:7.1f}{ratio:5.3f}"


def small_day(date="2025-06-21", periods=24, french_limits="-10,0;-4,0;0;20,0;0"):
    """Spain offers 2,000 MW at the number of the period. Portugal wants 1,500, and can import 1,200."""
    day, quarters = datetime.date.fromisoformat(date), periods > 25
    labels = [f"H{at // 4 + 1}Q{at % 4 + 1}" if quarters else at + 1 for at in range(periods)]
    limits = {2: "-900,0;0;0;1.200,0;0", 3: french_limits, 5: "-600,0;0;0;900,0;400,0"}
    rows = [f"{label};{day:%d/%m/%Y};{code};{mw};0;" for code, mw in limits.items() for label in labels]
    header = "Periodo;Fecha;Frontera;" + "".join(f"Capacidad {n};" for n in range(6))
    longest = range(1, 101 if quarters else 26)
    return {
        f"CAB_{day:%Y%m%d}.1": [offer(1, "SELLER"), offer(2, "BUYER", "C", zone=2)],
        f"DET_{day:%Y%m%d}.1": [step(1, at, at, 2000) for at in longest]
        + [step(2, at, 500, 1500) for at in longest],
        f"capacidad_inter_pbc_{day:%Y%m%d}.1": [
            "OMIE - Mercado de electricidad;;",
            "",
            header,
            *rows,
            ";" * 9,
        ],
    }


CAB, DET, CAPACITIES = small_day()


def written(folder, files, encoding="latin-1"):
    for name, lines in files.items():
        data = "".join(f"{line}\r\n" for line in lines).encode(encoding)
        (folder / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    return folder


def french_prices(folder, start, count, minutes, offset="Z"):
    """1,000, 1,001 and so on."""
    times = (
        datetime.datetime.fromisoformat(start) + datetime.timedelta(minutes=minutes * n) for n in range(count)
    )
    rows = (f"{time.isoformat()}{offset},{1000 + n}" for n, time in enumerate(times))
    return {"FR": SeriesFile(file=written(folder, {"fr.csv": ["timestamp,price", *rows]}) / "fr.csv")}


@pytest.mark.parametrize(
    ("date", "periods", "hours"),
    [
        ("2025-03-30", 23, 1),
        ("2025-06-21", 24, 1),
        ("2025-10-26", 25, 1),
        ("2025-10-26", 100, 0.25),
        ("2026-03-29", 92, 0.25),
    ],
)
def test_a_day_has_the_periods_of_madrids_clock(tmp_path, date, periods, hours):
    prices = [f"{date.replace('-', ';')};{at};500.00;{at}.00;" for at in range(1, periods + 1)]
    files = small_day(date, periods) | {
        f"marginalpdbc_{date.replace('-', '')}.1.gz": ["MARGINALPDBC;", *prices, "*"]
    }
    result = (cleared := gridgavel.clear(written(tmp_path, files))).result
    assert cleared.published == result.zonal_prices
    assert result.zonal_prices == {"ES": tuple(range(1, periods + 1)), "PT": (500,) * periods}
    assert result.welfare == hours * sum(1200 * 500 - (1200 - 4) * price for price in range(1, periods + 1))


@pytest.mark.parametrize(
    ("date", "periods", "series", "expected"),
    [
        ("2025-06-21", 24, ("2025-06-20T00:00", 72, 60), [1022 + n for n in range(24)]),
        ("2025-06-21", 24, ("2025-06-20T00:00", 72, 60, ""), [1024 + n for n in range(24)]),
        ("2025-06-21", 24, ("2025-06-20T22:00", 96, 15), [1001.5 + 4 * n for n in range(24)]),
        ("2025-10-26", 100, ("2025-10-25T22:00", 25, 60), [1000 + n // 4 for n in range(100)]),
    ],
)
def test_french_prices_are_matched_by_their_times(tmp_path, date, periods, series, expected):
    day = read_omie_day(written(tmp_path, small_day(date, periods)), french_prices(tmp_path, *series))
    steps = [(each.side, list(each.price), set(each.quantity)) for each in day.bids["FR"].steps]
    assert steps == [("sell", expected, {10}), ("buy", expected, {20})]


def test_french_prices_that_end_early_or_are_another_zones_are_refused(tmp_path):
    written(tmp_path, small_day() | {"de.csv": ["timestamp,zone,price", "2025-06-21 00:00,DE,5"]})
    with pytest.raises(InputError, match=r"fr\.csv: there is no price for period 24 of 2025-06-21"):
        read_omie_day(tmp_path, french_prices(tmp_path, "2025-06-20T22:00", 95, 15))
    with pytest.raises(InputError, match="unknown zone 'FR'"):
        read_omie_day(tmp_path, {"FR": SeriesFile(file=tmp_path / "de.csv")})
    with pytest.raises(InputError, match="unknown neighbour 'DE'"):
        read_omie_day(tmp_path, {"DE": SeriesFile(file=tmp_path / "de.csv")})


def test_a_forced_flow_to_france_leaves_spain_at_any_price(tmp_path):
    written(tmp_path, small_day(french_limits="5,0;0;0;20,0;5,0"))
    day = read_omie_day(tmp_path, french_prices(tmp_path, "2025-06-20T22:00", 24, 60))
    assert day.rules["zones"][0]["net_import"] == [-5] * 24
    assert [set(each.quantity) for each in day.bids["FR"].steps] == [{0}, {15}]


@pytest.mark.parametrize(("tail", "encoding"), [("", "latin-1"), (".gz", "latin-1"), ("", "utf-8-sig")])
def test_offers_become_each_units_orders_in_order_of_entry(tmp_path, tail, encoding):
    files = small_day()
    files[CAB] += [offer(3, "MIXED", zone=5, fixed=70), offer(4, "FIRST", entered="20250501000000")]
    files[CAB] += [offer(5, "FIRST", "C", entered="20250502000000")]
    files[DET] += [step(3, 1, 9, 5), step(3, 2, 8, 6, block=2, group=1, ratio=0.25), step(3, 25, 9, 5)]
    files[DET] += [step(4, 2, 7, 5, least=3), step(5, 1, 7, 5, block=1, ratio=1)]
    written(tmp_path, {name + tail: lines for name, lines in files.items()}, encoding)
    bids = read_omie_day(tmp_path, {}).bids
    assert list(bids) == ["FIRST", "SELLER", "BUYER", "MIXED"]
    (block,), (order,) = bids["MIXED"].blocks, bids["MIXED"].complex_orders
    assert (block.id, block.zone, block.group, block.min_ratio, block.quantity[:3]) == (
        "2",
        "ES",
        "1",
        0.25,
        (0, 6, 0),
    )
    assert (order.fixed_term, order.period, order.min_volume) == (70, (1,), ())
    (block,), (order,) = bids["FIRST"].blocks, bids["FIRST"].complex_orders
    assert (block.id, block.side, order.id, order.min_volume[:3]) == ("5/1", "buy", "4/complex", (0, 3, 0))


def test_the_last_version_of_a_file_counts(tmp_path):
    assert not is_omie_folder(tmp_path)
    files = small_day()
    files["CAB_20250621.2"] = [line.replace("SELLER", "VENDOR") for line in files[CAB]]
    assert is_omie_folder(written(tmp_path, files))
    assert list(read_omie_day(tmp_path, {}).bids) == ["VENDOR", "BUYER"]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (
            DET,
            lambda lines: [*lines[:30], lines[30][:45]],
            "line 31: has 45 characters, and should have 60; the file",
        ),
        (DET, lambda lines: lines[:25], f"{CAB}, line 2: offer 2 has no line in DET, which is cut off"),
        (CAB, lambda lines: lines[:1], f"{DET}, line 26: offer 2 is not in CAB, which is cut off"),
        (CAB, lambda lines: [], f"{CAB} is empty"),
        (CAB, lambda lines: lines * 2, "line 3: offer 1 is given again"),
        (CAB, lambda lines: [line.ljust(169, "0") for line in lines], "layout from before 19 March 2025"),
        (DET, lambda lines: [line[:57] for line in lines], "layout from before 19 March 2025"),
        (CAB, lambda lines: [lines[0], offer(2, "B", zone=7)], "line 2: the zone in columns 79 to 80 is '7'"),
        (CAB, lambda lines: [lines[0], offer(2, "B", "X")], "line 2: the side in column 53 is 'X'"),
        (
            DET,
            lambda lines: [*lines, step(2, 1, 5, 1).replace("5.", "5,")],
            "line 51: the price in columns 25 to 41",
        ),
        (DET, lambda lines: [*lines, step(2, 96, 5, 1)], "line 51: the period in columns 16 to 18 is '96'"),
        (
            DET,
            lambda lines: [*lines, step(2, 1, 5, 1, 1), step(2, 2, 6, 1, 1)],
            "52: block '1' of 'BUYER' has two prices",
        ),
        (CAPACITIES, lambda lines: lines[:40], "line 40: border 3 (FR) has no row for period 14 of 24"),
        (CAPACITIES, lambda lines: [*lines[:50], lines[50][:22]], "line 51: the row is not whole"),
        (CAPACITIES, lambda lines: [line.replace("21/", "22/") for line in lines], "the day is 2025-06-22"),
        (
            CAPACITIES,
            lambda lines: [line.replace("-900", "1.900") for line in lines],
            "line 4: the border cannot balance",
        ),
        ("DET_20250622.1", lambda lines: [], "holds files of different days"),
        (
            "marginalpdbc_20250621.1",
            lambda _: ["MARGINALPDBC;", *["2025;06;21;1;5;5;"] * 2],
            "seems to be cut off",
        ),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(tmp_path, name, change, message):
    files = small_day()
    with pytest.raises(InputError, match=re.escape(message)):
        read_omie_day(written(tmp_path, files | {name: change(files.get(name))}), {})


def test_a_missing_file_and_a_cut_off_archive_are_named(tmp_path):
    files = small_day()
    packed = gzip.compress("\n".join(files.pop(DET)).encode())
    with pytest.raises(InputError, match=r"has no DET_\*"):
        read_omie_day(written(tmp_path, files), {})
    (tmp_path / f"{DET}.gz").write_bytes(packed[:-20])
    with pytest.raises(InputError, match=r"DET_20250621\.1\.gz: it is cut off"):
        read_omie_day(tmp_path, {})
