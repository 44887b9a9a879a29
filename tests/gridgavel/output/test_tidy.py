import csv
import errno
import gc
import io
import math
import sys
import tempfile
import zipfile
from typing import Annotated, NamedTuple

import openpyxl
import pytest

from gridgavel.output import tidy
from gridgavel.output.tidy import Means
from gridgavel_shared.errors import GridgavelError, InputError


class Reading(NamedTuple):
    name: Annotated[str | None, Means("Whose.")]
    price: Annotated[float | None, Means("As bid.", "per MWh")] = None
    late: Annotated[bool | None, Means("After the close.")] = None


def table(*rows):
    return tidy.Table("readings", "a reading", tidy.columns_of(Reading), rows)


def workbook(*tables, **options):
    return openpyxl.load_workbook(io.BytesIO(tidy.to_xlsx(tables, **options)))


FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "'quoted"]
TEXTS = [
    "2005",
    "007",
    'a "b", c',
    "two\nlines",
    "São João 电",
    "<r>&</r>",
    "{=A1}",
    "http://a.invalid/",
    " x ",
]


def test_a_missing_number_is_empty_and_zero_is_zero():
    rows = [("a", 0.0, False), ("b", None, None), (None, math.nan, True), ("2005", 0.1 + 0.2, None)]
    assert tidy.to_csv(table(*rows)) == b'name,price,late\n"a",0,0\n"b",,\n,,1\n"2005",0.30000000000000004,\n'
    cells = list(workbook(table(*rows[:3]))["readings"].values)[1:]
    assert cells == [("a", 0, 0), ("b", None, None), (None, None, 1)]


def test_csv_gives_text_back_and_defuses_formulas():
    content = tidy.to_csv(table(*map(Reading, TEXTS + FORMULAS))).decode()
    names = [row["name"] for row in csv.DictReader(io.StringIO(content, newline=""))]
    assert names == TEXTS + [f"'{formula}" for formula in FORMULAS]


def test_a_workbook_holds_text_exactly_as_text():
    cells = workbook(table(*map(Reading, TEXTS + FORMULAS)))["readings"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in TEXTS + FORMULAS]


def test_text_too_long_for_a_cell_says_that_it_was_cut():
    long = table(Reading("x" * 40_000))
    cell = workbook(long)["readings"]["A2"].value
    assert len(cell) == 32_767
    assert cell.endswith("the CSV file has it whole]")
    assert b"x" * 40_000 in tidy.to_csv(long)


@pytest.mark.parametrize(("count", "sheets"), [(0, [[]]), (2, [[0, 1]]), (5, [[0, 1], [2, 3], [4]])])
def test_a_table_too_long_for_a_sheet_goes_on_in_further_ones(count, sheets):
    book = workbook(table(*(Reading("a", number) for number in range(count))), sheet_rows=2)
    assert book.sheetnames == ["readings", "readings_2", "readings_3"][: len(sheets)]
    assert [[cell.value for cell in sheet["B"]] for sheet in book] == [["price", *each] for each in sheets]


def test_the_codebook_follows_the_columns():
    assert tidy.codebook([table()]).rows == [
        ("readings", None, None, None, "One row is a reading."),
        ("readings", "name", "text", None, "Whose."),
        ("readings", "price", "number", "per MWh", "As bid."),
        ("readings", "late", "flag", None, "After the close."),
    ]


class Count(NamedTuple):
    lots: Annotated[int | None, Means("Bid.")]


class Readings(tidy.Tabular):
    def tables(self):
        counts = tidy.Table("counts", "a bid", tidy.columns_of(Count), [(2**53 + 1,), (None,), (0,)])
        return {
            "readings": table(("007", 0.0, False), (None, None, None), ("NA", 1.5, True)),
            "counts": counts,
        }


def test_a_frame_keeps_text_as_text_and_tells_a_missing_value_from_zero():
    frame = Readings().frame()
    assert frame.dtypes.astype(str).to_dict() == {"name": "string", "price": "float64", "late": "boolean"}
    assert frame.isna().to_numpy().tolist() == [[False] * 3, [True] * 3, [False] * 3]
    assert frame.dropna().to_numpy().tolist() == [["007", 0, False], ["NA", 1.5, True]]


def test_whole_numbers_stay_whole_beside_a_missing_one():
    lots = Readings().frame("counts").lots
    assert (str(lots.dtype), lots.dropna().tolist()) == ("Int64", [2**53 + 1, 0])


def test_a_frame_with_no_rows_keeps_its_columns_and_their_types():
    assert table().frame().dtypes.equals(Readings().frame().dtypes)


def test_a_mistyped_table_gets_the_nearest_name():
    with pytest.raises(InputError, match="unknown table 'count'; did you mean 'counts'"):
        Readings().frame("count")


def test_without_pandas_a_frame_says_what_to_install_and_records_still_come(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(GridgavelError, match="pip install pandas"):
        Readings().frame()
    assert Readings().tables()["readings"].records()[0] == {"name": "007", "price": 0, "late": False}


def test_a_zip_holds_a_file_for_each_table():
    with zipfile.ZipFile(io.BytesIO(tidy.to_csv_zip([table(), tidy.codebook([])]))) as archive:
        assert archive.namelist() == ["readings.csv", "codebook.csv"]
        assert archive.read("readings.csv") == b"name,price,late\n"


def test_nothing_is_written_if_one_file_exists(tmp_path):
    (old := tmp_path / "b.csv").write_bytes(b"old")
    files = {tmp_path / "a.csv": b"new", old: b"new"}
    with pytest.raises(InputError, match=r"b\.csv exists.*--overwrite"):
        tidy.write_files(files)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == {old: b"old"}
    tidy.write_files(files, overwrite=True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == files


def test_a_failed_write_leaves_the_earlier_files(tmp_path):
    (old := tmp_path / "a.csv").write_bytes(b"old")
    with pytest.raises(InputError, match=r"cannot write .*b\.csv: .*a\.csv is not a folder"):
        tidy.write_files({old: b"new", old / "b.csv": b"new"}, overwrite=True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == {old: b"old"}


@pytest.mark.filterwarnings("error")
def test_a_workbook_on_a_full_disk_fails_with_that_error_alone(tmp_path, monkeypatch):
    class Full(io.BytesIO):
        def write(self, content):
            if self.tell() > 1000:
                raise OSError(errno.ENOSPC, "No space left")
            return super().write(content)

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with Full() as file, pytest.raises(OSError, match="No space left"):
        tidy.write_xlsx([table()], file)
    gc.collect()
    assert not list(tmp_path.iterdir())
