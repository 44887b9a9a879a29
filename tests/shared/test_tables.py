import datetime
import re
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgavel_shared.errors import InputError
from gridgavel_shared.months import month_name
from gridgavel_shared.settings import Origin, parse
from gridgavel_shared.tables import TableFile, read_table


@pytest.fixture(scope="module")
def table_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def read(content, expected=("seat", "price", "month"), **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(TableFile(file=path, **options), expected)

    return read


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return (tmp_path / "book.xlsx").read_bytes()

    return save


def column(heading, *cells):
    return f"seat;{heading}\n" + "".join(f"a;{cell}\n" for cell in cells)


def refusal(cause):
    return pytest.raises(InputError, match=re.escape(cause))


@pytest.mark.parametrize(
    "text",
    [
        "seat,price\nNO,1234.5\n007,-2",
        "seat;price\r\nNO;1234,5\r\n007;-2\r\n",
        "seat\tprice\nNO\t1.234,5\n007\t-2\n",
        "sep=|\nseat|price\nNO|1 234,5\n007|\u22122\n",
        '"seat", "price"\n"NO", "1,234.5"\n"007", "(2)"\n',
        "Bids; by seat, 2024\n\n SEAT ,Price (R$/MWh) ,\nNO,R$ 1234.5,\n  \n,,\n007,-2e0,\n,,\n",
        "Price\nexported,today\nprice,note,seat\n1234.5,,NO\n-2,late,007\n",
        "```csv\nseat,price\nNO,1234.5\n007,-2\n```\n",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(table_of, text):
    table = table_of(text)
    assert table.texts(table.require("seat")) == ["NO", "007"]
    assert table.numbers(table.require("price")).tolist() == [1234.5, -2]


def test_a_header_with_no_expected_name_is_the_first_row_as_wide_as_the_table(table_of):
    assert table_of("Payoffs;;\n\nE1;E2;gain\nlow;high;1,5\nlow;low;2,5\n").names == ["E1", "E2", "gain"]


@pytest.mark.parametrize("heading", ["price", "Price (EUR, net)", "Price, EUR", "Spot price, €/MWh"])
def test_a_single_column_may_have_decimal_commas(table_of, heading):
    assert table_of(f"{heading}\n1,5\n2,5\n").numbers(0).tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        (column("price", "1.500", "2,5"), {}, 1500),
        (column("price", "1.500", "2.5"), {}, 1.5),
        (column("price", "1.500", "0.125"), {}, 1.5),
        (column("price", "1.500", "1.000.000"), {}, 1500),
        (column("price", "1.500"), {"decimal": "comma"}, 1500),
        (column("price", "1,500"), {"decimal": ","}, 1.5),
        (column("price", "12,5 %"), {}, 0.125),
        ("cost;price\n0,5;1.500\n", {}, 1500),
        ("seat,price\na,1.500\n", {}, 1.5),
    ],
)
def test_the_option_the_column_or_the_table_settles_the_decimal_mark(table_of, text, options, first):
    assert table_of(text, **options).numbers(1)[0] == first


@pytest.mark.parametrize(
    "text",
    [
        column("price", "1.500", "2"),
        'seat,price\na,"1,500"\n',
        "month;price\n01.2024;1.500\n",
        "Product;price\n1.1;1.500\n",
        "Notes;price\n2.1;1.500\n",
    ],
)
def test_an_ambiguous_number_names_the_option_that_settles_it(table_of, text):
    with refusal("could be 1.5 or 1500; set `decimal: point` or `decimal: comma`"):
        table_of(text).numbers(1)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("", "the cell is empty"),
        ("NaN", "'NaN' is not a number"),
        ("inf", "'inf' is not a number"),
        ("-", "'-' is not a number"),
        ("1_000", "'1_000' is not a number"),
        ("1 2", "'1 2' is not a number"),
        ("1e999", "'1e999' is out of range"),
        ("2,5", "'2,5' does not fit the decimal point"),
    ],
)
def test_a_bad_number_is_placed_by_file_line_and_column(table_of, cell, cause):
    with refusal(f"t.csv, line 7, column 'Price': {cause}"):
        table_of(f'Title\n\nseat;Price\n"two\nlines";1.5\n\nb;{cell}\n').numbers(1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "t.csv is empty"),
        ("seat,price\n", "line 1: there are no rows below"),
        ("seat,price,\na,12,5\n", "line 2: has 3 cells where the header, on line 1, has 2"),
        ('seat,price\n"a,1\nb,2\n', "line 2: a quote is opened and not closed"),
        ("seat,prize\na,1\n", "there is no column 'price'; did you mean 'prize'?"),
        ("price (N),price (S)\n1,2\n", "'price (N)' and 'price (S)' could both be 'price'"),
    ],
)
def test_a_misshapen_table_is_refused_with_its_cause(table_of, text, cause):
    with refusal(cause):
        table_of(text).require("price")


def test_a_fraction_is_not_a_whole_number(table_of):
    assert table_of(column("lots", "3", "4.0")).whole_numbers(1).tolist() == [3, 4]
    with refusal("line 3, column 'lots': should be a whole number from 0 up, not 4.5"):
        table_of(column("lots", "3", "4.5")).whole_numbers(1)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-02", "2024-2", "2024/02/29", "2024-02-01T00:00:00+01:00", "2024-02-01 00:00", "202402"),
        *("20240201", "2024M02", "02/2024", "02.2024", "29.02.2024", "2/29/24 1:00 PM", "02/02/2024"),
        *("Feb 2024", "fev/24", "Feb-24", "fevereiro de 2024", "29 Feb 2024", "Feb 3, 2024", "2024-Feb"),
        *("45323", "45323,00", "Thursday, February 1, 2024", "Thu 1st Feb 2024", "2024-02-01 00:00:00+01"),
        *("29/02/2024 1:00:00 p. m.", "2/29/24 1:00\u202fPM"),
    ],
)
def test_every_spelling_of_a_month_is_read(table_of, cell):
    assert month_name(table_of(column("month", cell)).months(1)[0]) == "2024-02"


@pytest.mark.parametrize(
    ("cells", "options", "first"),
    [
        (["03/04/2024", "13/05/2024"], {}, "2024-04"),
        (["03/04/2024", "04/13/2024"], {}, "2024-03"),
        (["01/02/2024", "01/03/2024"], {}, "2024-02"),
        (["02/01/2024", "03/01/2024"], {}, "2024-02"),
        (["24-01-13", "25-01-13"], {}, "2013-01"),
        (["24-01-13", "24-01-14"], {"dates": "day_first"}, "2013-01"),
        (["03/04/2024"], {"dates": "month_first"}, "2024-03"),
    ],
)
def test_the_column_or_the_option_settles_the_order_of_a_date(table_of, cells, options, first):
    assert month_name(table_of(column("month", *cells), **options).months(1)[0]) == first


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["03/04/2024"], "could be 2024-04-03 or 2024-03-04; set `dates: day_first` or `dates: month_first`"),
        (["13/01/2024", "02/13/2024"], "line 3, column 'month': '02/13/2024' does not fit"),
        (["24-01-13", "24-01-14"], "could be 2024-01-13, with the year first"),
        (["25-01-01", "25-02-01"], "could be 2025-01-01, with the year first"),
        (["2024-13"], "is not a month or a date"),
        (["2024.1"], "is a number, not a month"),
        (["7"], "is not a month or a date"),
    ],
)
def test_a_doubtful_month_is_refused(table_of, cells, cause):
    with refusal(cause):
        table_of(column("month", *cells)).months(1)


def test_days_are_not_taken_for_the_first_days_of_months(table_of):
    text = column("month", "01/02/2024", "01/03/2024")
    with refusal("set `dates: day_first`"):
        table_of(text).dates(1)
    assert table_of(text, dates="month_first").dates(1).astype(str).tolist() == ["2024-01-02", "2024-01-03"]


def test_a_workbook_keeps_its_typed_cells_and_row_numbers(table_of, workbook):
    rows = [[], [None, "Prices"], [None, "seat", "month", "price", "cost"]]
    rows += [[None, 2005, datetime.datetime(2024, 3, 4, 12), 1.125, 1], [None, "b", "abr/24", "2,5", True]]
    table = table_of(workbook(notes=[["Read me"]], bids=rows))
    assert table.texts(0) == ["2005", "b"]
    assert [month_name(month) for month in table.months(1)] == ["2024-03", "2024-04"]
    assert table.numbers(2).tolist() == [1.125, 2.5]
    with refusal("sheet 'bids', row 5, column 'cost': 'TRUE' is not a number"):
        table.numbers(3)


def test_of_two_fitting_sheets_one_must_be_named(table_of, workbook):
    data = workbook(north=[["price"], [1]], south=[["price"], [2]])
    assert table_of(data, sheet="South").numbers(0).tolist() == [2]
    with refusal("set `sheet: 'north'` or `sheet: 'south'` beside `file`"):
        table_of(data)
    with refusal("unknown sheet 'suoth'; did you mean 'south'?"):
        table_of(data, sheet="suoth")


def test_a_cut_off_workbook_is_refused(table_of, workbook):
    with refusal("as a workbook: it is damaged"):
        table_of(workbook(bids=[["price"], [1]])[:-200])


def test_a_bare_path_is_short_for_a_file_beside_the_study(tmp_path):
    (tmp_path / "t.csv").touch()
    assert parse(TableFile, "t.csv", Origin(tmp_path)).file == (tmp_path / "t.csv").resolve()


def test_german_prices_of_2024_have_their_457_negative_hours(public_data):
    table = read_table(TableFile(file=public_data / "germany" / "smard-2024.csv"), ["Datum von"])
    prices = table.numbers(table.require("Deutschland/Luxemburg"))
    assert (len(prices), (prices < 0).sum(), len(np.unique(table.dates(0)))) == (8784, 457, 366)


@given(st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,"]))
def test_formatted_amounts_come_back_exactly(table_of, cents, marks):
    cells = [f"{each / 100:,.2f}".translate(str.maketrans(",.", marks)) for each in cents]
    assert table_of(column("price", *cells)).numbers(1).tolist() == [each / 100 for each in cents]


PIECES = ["seat", "price", "sep=", "2024", "01", "jan", "1.500", *',;\t\n\r"./-e%( 9²٣\0']


@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_file_gives_finite_numbers_or_an_input_error(table_of, content):
    with suppress(InputError):
        table = table_of(content)
        for position in range(len(table.names)):
            for read in (table.numbers, table.months, table.dates):
                with suppress(InputError):
                    assert np.isfinite(read(position)).sum() == len(table)
