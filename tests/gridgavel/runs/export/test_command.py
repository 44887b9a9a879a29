import asyncio
import csv
import json
import shutil

import openpyxl
import pytest
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli import app
from gridgavel.cli.export import export as command
from gridgavel_shared.errors import InputError
from tests.gridgavel.runs.export.playing import CLOCK, PERSON, lots, picked, playing


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The person stops the clock at 80 with 40 lots that cost 75. The model would have left at 70."""

    async def play(folder):
        async with playing(folder, CLOCK) as table:
            for number, count in enumerate((60, 60, 40), start=1):
                await table.bid(number, lots(count))
            await table.ended()
        return folder / "run"

    return asyncio.run(play(tmp_path_factory.mktemp("finished")))


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def test_the_files_agree_with_each_other_and_with_the_codebook(run):
    printed = json.loads(CliRunner().invoke(app, ["export", str(run), "--json"]).stdout)
    assert (printed["rows"]["decisions"], printed["notes"], len(printed["files"])) == (6, [], 11)
    book = openpyxl.load_workbook(run / "export" / "export.xlsx")
    types = {(table, column): kind for table, column, kind, *_ in list(book["codebook"].values)[1:]}
    for sheet in book.worksheets[:-1]:
        with (run / "export" / f"{sheet.title}.csv").open(encoding="utf-8", newline="") as file:
            header, *lines = csv.reader(file)
        kinds = [types[sheet.title, name] for name in header]
        read = {"text": lambda text: text.removeprefix("'"), "number": float, "integer": int, "flag": int}
        rows = [
            tuple(read[kind](text) if text else None for kind, text in zip(kinds, line, strict=True))
            for line in lines
        ]
        assert rows
        assert list(sheet.values) == [tuple(header), *rows]
    assert book["auctions"]["F2"].value == CLOCK["title"]


def test_a_person_is_compared_with_their_model(run):
    export = gridgavel.export(run)
    columns = "pseudonym strategy finished revenue cost profit model_profit profit_lead"
    assert picked(export, "scores", columns, seat=PERSON) == [
        ("P001", "threshold", True, 3200, 3000, 200, 0, 200)
    ]
    assert picked(export, "decisions", "same_as_shadow", seat=PERSON) == [(True,), (True,), (False,)]


def test_the_function_writes_only_where_it_is_told_to(run):
    export = gridgavel.export(str(run), compare=False)
    assert (export.files, (run / "export").exists()) == ((), False)
    assert repr(export) == "<Export: auctions 1, decisions 6, bids 6>"
    assert export.frame().query("player == 'person'").seat.tolist() == ["2005"] * 3
    written = gridgavel.export(run, out=str(run / "mine"), format="xlsx", compare=False)
    assert list(written.files) == list((run / "mine").iterdir()) == [run / "mine" / "export.xlsx"]
    with pytest.raises(InputError, match="did you mean 'xlsx'"):
        gridgavel.export(run, format="xls")


def test_an_export_is_replaced_only_when_asked(run, capsys):
    (run / "export").mkdir()
    (earlier := run / "export" / "bids.csv").write_text("mine")
    with pytest.raises(InputError, match=r"bids\.csv exists"):
        command(run, compare=False)
    assert list(earlier.parent.iterdir()) == [earlier]
    command(run, formats="xlsx", compare=False)
    assert earlier.read_text() == "mine"
    command(run, formats="csv", compare=False, overwrite=True)
    assert earlier.read_text().startswith("auction,group,")
    assert "Wrote 10 files" in capsys.readouterr().out


def test_a_run_that_has_lost_its_data_still_gives_its_decisions(run):
    study = run / "study.yaml"
    study.write_text(study.read_text().replace("eligibility", "legibility"))
    export = gridgavel.export(run)
    assert picked(export, "decisions", "player bid_quantity", round=3) == [("model", 60), ("person", 40)]
    assert picked(export, "scores", "profit") == [(None,), (None,)]
    assert "the study cannot be read" in export.notes[0]


@pytest.mark.asyncio
async def test_a_run_in_progress_exports_its_closed_rounds(tmp_path):
    async with playing(tmp_path, CLOCK) as table:
        await table.opened(1)
        assert gridgavel.export(tmp_path / "run").frame().empty
        await table.bid(1, lots(50))
        await table.bid(2, lots(45, final=False))
        export = gridgavel.export(tmp_path / "run")
        await table.auction.cancel()
    with pytest.raises(InputError, match="did not reach its end"):
        gridgavel.measure(tmp_path / "run")
    assert picked(export, "decisions", "round bid_quantity", seat=PERSON) == [(1, 50)]
    assert picked(export, "auctions", "status rounds") == [("unfinished", 1)]
    assert export.tables()["awards"].rows == []
    assert "has not ended" in export.notes[0]
    cancelled = gridgavel.export(tmp_path / "run")
    assert picked(cancelled, "auctions", "status rounds") == [("cancelled", 1)]
    assert picked(cancelled, "scores", "finished model_profit", seat=PERSON) == [(False, None)]


@pytest.mark.parametrize(
    ("spoil", "name", "message"),
    [
        (lambda run: None, "nowhere", "there is no run"),
        (lambda run: None, "run/auction.db", "is a file; name the folder"),
        (lambda run: None, ".", "holds no run"),
        (lambda run: (run / "auction.db").unlink(), "run", "no rounds to read yet"),
        (lambda run: (run / "auction.db").write_text("x" * 200), "run", r"auction\.db"),
        (
            lambda run: (run / "study.yaml").write_text(json.dumps(CLOCK).replace("alpha", "a")),
            "run",
            "seats",
        ),
    ],
)
def test_what_is_no_run_is_refused_by_name(run, spoil, name, message):
    spoil(run)
    with pytest.raises(InputError, match=message):
        gridgavel.export(run.parent / name)
