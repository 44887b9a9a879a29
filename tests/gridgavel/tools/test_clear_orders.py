import csv
import json
import random

import pytest
from rich.console import Console
from typer.testing import CliRunner

from gridgavel import InputError, clear
from gridgavel.cli import app
from gridgavel.markets.plain.terminal import view_of
from gridgavel_auctioneer.markets.sealed.outcome import SealedResult
from tests.gridgavel.small_systems import triangle

CROSSING = "a,p,sell,10,5 b,p,sell,20,5 c,p,buy,30,8"


@pytest.fixture
def book(tmp_path):
    def write(rows):
        file = tmp_path / "orders.csv"
        file.write_text("\n".join(["seat,product,side,price,quantity", *rows.split()]), encoding="utf-8")
        return file

    return write


def printed(*arguments):
    done = CliRunner().invoke(app, ["clear", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def result_of(*arguments):
    return json.loads(printed(*arguments, "--json"))


def products(result):
    return {each["id"]: (each["price"], each["quantity"]) for each in result["products"]}


def test_omie_s_offered_and_matched_rows_clear_at_their_known_prices(public_data):
    file = public_data / "iberia" / "OfferAndDemandCurve_1_20090102.TXT"
    assert products(result_of(file)) == {"1": (4.994, 25_347.1)}
    assert products(result_of(file, "--matched")) == {"1": (5.369, 25_312.1)}


def test_a_real_iberian_day_clears_at_its_known_prices(public_data):
    cleared = clear(public_data / "iberia" / "orders-2025-06-21.csv")
    known = {"h01": (130.22, 23_354.8), "h10": (20, 28_702.4), "h13": (0, 32_240.8), "h20": (67.5, 26_485.2)}
    assert {hour: (cleared.prices[hour], cleared.quantities[hour]) for hour in known} == known
    assert not cleared.findings


def test_omie_s_quarter_hours_are_paid_a_quarter_and_its_zones_clear_apart(tmp_path):
    file = tmp_path / "curva_pbc.1"
    file.write_text(
        "OMIE - Mercado de electricidad;;;\n\nPeriodo;Fecha;Pais;Unidad;Tipo Oferta;Potencia Compra/Venta;"
        "Precio Compra/Venta;Ofertada (O)/Casada (C);Tipología de Oferta;\n"
        "H1Q1;03/11/2025;ES;;V;2.000,0;40,00;O;S;\nh1q1;03/11/2025;es;;C;1.200,0;1.100,00;O;S;\n"
        "H1Q1;03/11/2025;PT;;V;7,0;55,00;O;S;\nH1Q1;03/11/2025;PT;;C;7,0;99,00;C;S;\n*\n",
        encoding="latin-1",
    )
    result = result_of(file)
    assert products(result) == {"H1Q1 ES": (40, 1200), "H1Q1 PT": (None, 0)}
    assert [award["payment"] for award in result["awards"]] == [12_000, 12_000]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a,p,sell,1,0.1 b,p,sell,2,0.2 c,p,sell,50,1 d,p,buy,99,0.3", {"p": (2, 0.3)}),
        ("a,p,sell,2,0.3 c,p,sell,50,1 d,p,buy,99,0.30000000000000004", {"p": (2, 0.3)}),
        ("a,p,sell,2,0.3 c,p,sell,50,1 d,p,buy,99,0.300000001", {"p": (50, 0.300000001)}),
        ("a,p,sell,33.333333333333,2 d,p,buy,3000,1", {"p": (33.333333333333, 1)}),
        ("a,p,sell,-30,5 b,p,sell,-10,5 c,p,buy,-5,7", {"p": (-10, 7)}),
        ("a,p,sell,30,5 c,p,buy,20,5", {"p": (None, 0)}),
        ("a,p,sell,30,5", {"p": (None, 0)}),
        ("a,p,sell,30,5 c,p,buy,500,9", {"p": (500, 5)}),
        (f"{CROSSING} a,q,sell,1,0 c,r,buy,9,9", {"p": (20, 8), "q": (None, 0), "r": (None, 0)}),
    ],
)
def test_awkward_books_clear_as_by_hand(book, rows, expected):
    assert products(result_of(book(rows))) == expected


def test_ties_share_pro_rata_far_below_the_orders_last_decimal(book):
    awards = result_of(book("a,p,sell,10,10 b,p,sell,10,20 c,p,buy,30,10"))["awards"]
    assert [award["quantity"] for award in awards] == [3.333333, 6.666667, 10]


def test_the_seed_settles_a_lot(book):
    file = book("a,p,sell,10,5 b,p,sell,10,5 c,p,buy,30,5")
    lots = (clear(file, seed=seed, overrides=["ties=lot"]) for seed in range(12))
    assert {cleared.result.awards[0].seat for cleared in lots} == {"a", "b"}


@pytest.mark.parametrize(
    ("options", "paid"),
    [
        ("--pricing uniform", [100, 60, 160]),
        ("--pricing pay-as-bid", [50, 60, 240]),
        ("--set all_or_nothing=on", []),
        ("--set tick=3 --set round_to_ticks=on", [105, 63, 168]),
    ],
)
def test_options_change_the_payments(book, options, paid):
    assert [award["payment"] for award in result_of(book(CROSSING), *options.split())["awards"]] == paid


def test_the_order_of_rows_never_matters(book):
    draw = random.Random(1)
    sides = ("sell", "buy")
    rows = [f"s{n % 7},h{n % 11},{draw.choice(sides)},{draw.randint(1, 3)}.1,{n % 3}.7" for n in range(300)]
    first = result_of(book(" ".join(rows)))
    draw.shuffle(rows)
    assert clear(book(" ".join(rows))).to_json() == first
    assert list(products(first)) == [f"h{n}" for n in range(11)]


def test_every_order_s_outcome_is_written_and_names_stay_text(book, tmp_path):
    file = book("=1+1,<b>,sell,10,5 b,<b>,sell,40,5 c,<b>,buy,30,4 c,q,buy,1,1")
    printed(file, "--out", tmp_path / "out.csv", "--plot", tmp_path / "out.html")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["seat"], row["status"], row["payment"]) for row in rows] == [
        ("'=1+1", "partly_accepted", "40"),
        ("b", "rejected", "0"),
        ("c", "accepted", "40"),
        ("c", "rejected", "0"),
    ]
    assert "Product &lt;b&gt; trades 4 at 10.00" in (tmp_path / "out.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="would be overwritten"):
        clear(file).write(file, overwrite=True)
    with pytest.raises(InputError, match="--overwrite"):
        printed(file, "--out", tmp_path / "out.csv")
    printed(book(CROSSING), "--out", tmp_path / "out.csv", "--overwrite")
    assert "=1+1" not in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("x,p,hold,1,1", "'side': unknown side 'hold'"),
        ("x,p,sell,,1", "'price': the cell is empty"),
        ("x,p,sell,1", "'quantity': the cell is empty"),
        ("x,p,sell,1,-2", "'quantity': -2 is negative"),
        ("x,p,sell,nan,1", "'price': 'nan' is not a number"),
        ("x,p,sell,1,inf", "'quantity': 'inf' is not a number"),
        ("x,p,sell,1,0.123456789 y,p,sell,1,1e12", "'quantity': 0.123456789 has too many digits"),
    ],
)
def test_bad_input_names_its_row_and_column(book, row, fault):
    with pytest.raises(InputError, match=f"orders.csv, line 5, column {fault}"):
        printed(book(f"{CROSSING} {row}"))


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("--gap 0.1", "--gap is for power systems"),
        ("--matched", "--matched is for OMIE"),
        ("--time-limit 5", "only all-or-nothing"),
        ("--pricing convex_hull", "'uniform' or 'pay_as_bid'"),
        ("--set tick=3", "line 2, column 'price': 10 is not a multiple"),
    ],
)
def test_options_that_do_not_fit_the_orders_are_refused(book, options, fault):
    with pytest.raises(InputError, match=fault):
        printed(book(CROSSING), *options.split())


def test_a_power_system_refuses_the_options_of_orders(tmp_path):
    with pytest.raises(InputError, match="--seed is for files of orders"):
        clear(triangle(tmp_path), seed=0)
    with pytest.raises(InputError, match="--plot is for files of orders"):
        printed(triangle(tmp_path), "--plot", tmp_path / "out.html")


@pytest.mark.parametrize(
    "text",
    [
        "sep=~\nseat~product~side~price~quantity\na~p~sell~20~5\nb~p~buy~30~4",
        "#,seat,product,side,price,quantity\n1,a,p,sell,20,5\n2,b,p,buy,30,4",
        "market: {periods: 1, demand: 4}  # no price, side, quantity\n"
        "units: [{id: a, max_output: 5, cost: {blocks: [[5, 20]]}}]",
    ],
)
def test_orders_are_told_from_a_system_by_headings_and_not_by_comments(tmp_path, text):
    (tmp_path / "file").write_text(text)
    assert list(products(result_of(tmp_path / "file")).values()) == [(20, 4)]


def test_a_hundred_seats_are_cut_to_their_ends(book):
    shown = printed(book(" ".join(f"s{n},p,sell,{n},1" for n in range(99)) + " c,p,buy,500,99"))
    assert "(80 more)" in shown
    assert "-9,702.00" in shown  # 99 MW at 98


def test_many_days_show_each_product_s_range_within_80_columns():
    days = [{"prices": {"h1": p}, "quantities": {"h1": 5}, "payments": {}} for p in (10, None, 30)]
    result = SealedResult(
        status="finished", rounds=3, products=[{"id": "h1", "price": 20, "quantity": 15}], days=days
    )
    view, console = view_of("sealed"), Console(width=80, record=True)
    outcome = {"day": 2, "products": {"h1": {"price": 30, "quantity": 5}}, "fills": {}}
    console.print(view.result(result), view.live(4, outcome))
    assert "h1 20.00 10.00 to 30.00 ▁ █ 5" in " ".join(console.export_text().split())
    assert view.line(4, outcome) == "round 4, day 2: h1 5 MW at 30.00"
