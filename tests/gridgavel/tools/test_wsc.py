import inspect
import json
import re

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import gridgavel
from gridgavel.cli.wsc import wsc as command
from gridgavel.tools.wsc import wsc
from gridgavel_shared.errors import InputError

COMPANY = """\
scenarios: prices.csv
firm_energy: 50
risk: neutral
products:
  - {id: "<b>jan[red]", delivery: {start: 2005-01, end: 2005-01}}
  - {id: feb, delivery: {start: 2005-02, end: 2005-02}}
"""
STUDY = """\
market:
  kind: clock
  products:
    - {id: feb, demand: 10, start_price: 200, delivery: {start: 2005-02, end: 2005-02}}
seats:
  - {id: north, eligibility: 30, strategy: wsc, params: {scenarios: prices.csv, risk: neutral}}
  - {id: south, eligibility: 70, strategy: wsc, params: {scenarios: prices.csv, spot_cap: high}}
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prices.csv").write_text("month,wet,dry\n2005-01,20,100\n2005-02,60,120\n")
    (tmp_path / "company.yaml").write_text(COMPANY)
    (tmp_path / "study.yaml").write_text(STUDY)


def run(arguments):
    app = typer.Typer(rich_markup_mode=None)
    app.command()(command)
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def offers(curve):
    return [(point["price"], point["lots"], point["neutral_lots"]) for point in curve["points"]]


def test_a_bare_file_gives_a_curve_that_runs_from_nothing_to_everything():
    result = wsc("prices.csv", discount_rate=0)
    (curve,) = result.curves
    assert (result.firm_energy, curve.start, curve.end) == (100, "2005-01", "2005-02")
    assert curve.indifference_price == pytest.approx((60 * 31 + 90 * 28) / 59)
    assert (curve.points[0].lots, curve.points[-1].lots) == (0, 100)
    assert 8 <= len(curve.points) <= 30


def test_firm_energy_defaults_to_the_mean_generation(tmp_path):
    (tmp_path / "own.csv").write_text("scenario,month,price,generation\na,2005-01,20,45\nb,2005-01,100,30\n")
    result = wsc("own.csv")
    assert (result.firm_energy, result.eligibility, result.flat_output) == (37.5, 37, False)


def test_flags_describe_the_company():
    # A wet January hour earns 2,000 + 20 (70 - 20) + x (P - 20): the target, 5,000, at x = 2,000 / (P - 20).
    utility = "--set risk.target_price=50 --set risk.breakpoints=[1] --set risk.slopes=[2,1]"
    utility += " --set risk.period=month --eligibility 100"
    printed = run(f"prices.csv --end 2005-01 --contract 20@70:2005:2005 {utility} --prices 45:65:10 --json")
    assert offers(json.loads(printed)["curves"][0]) == [(45, 0, 0), (55, 57, 0), (65, 100, 100)]


def test_a_floor_and_a_cap_move_the_indifference_price():
    result = json.loads(run("prices.csv --start 2005-02 --floor 70 --cap 100 --firm-energy 8 --json"))
    assert (result["eligibility"], result["curves"][0]["indifference_price"]) == (8, pytest.approx(85))


def test_a_company_file_gives_each_curve_alone_and_the_joint_bid():
    result = json.loads(run("company.yaml --prices 60:90:30 --at <b>jan[red]=70 --at feb=95 --json"))
    assert [offers(curve) for curve in result["curves"]] == [
        [(60, 50, 50), (90, 50, 50)],
        [(60, 0, 0), (90, 50, 50)],
    ]
    assert [offer["lots"] for offer in result["bid"]] == [50, 0]


def test_a_seat_brings_its_study_s_products_and_its_eligibility():
    changes = ["seats.north.eligibility=25", "spot_cap=100"]
    (curve,) = wsc("study.yaml", seat="north", overrides=changes, prices=[79, 80]).curves
    assert (curve.product, [point.lots for point in curve.points]) == ("feb", [0, 25])


def test_naming_the_file_s_own_attitude_keeps_its_settings(tmp_path):
    (tmp_path / "own.yaml").write_text("scenarios: prices.csv\nrisk: {target_price: 33}\n")
    assert wsc("own.yaml", risk="utility").target_price == 33
    assert wsc("own.yaml", risk="cvar").attitude == "cvar"


def test_the_table_shows_names_as_written_with_bars_and_the_indifference_price():
    printed = run("company.yaml --prices 50:70:20")
    assert "<b>jan[red]: 2005-01 to 2005-01" in printed
    assert "Indifference price 60.00" in printed
    assert re.search(r"70\.00 +50 +█{30} +50", printed)


def test_the_chart_is_one_file_with_names_escaped(tmp_path):
    run("company.yaml --risk cvar --plot curve.html")
    page = (tmp_path / "curve.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;jan[red]" in page
    assert "Offer (average MW)" in page
    assert not re.search(r"<script[^>]* src=", page)


def test_the_newave_listing_needs_no_flags(public_data):
    result = json.loads(run([str(public_data / "brazil" / "cmarg001-med.out"), "--json"]))
    (curve,) = result["curves"]
    assert (result["scenarios"], curve["start"], curve["end"]) == (2000, "2024-01", "2027-12")
    assert any(lots and not neutral for _, lots, neutral in offers(curve))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lost.csv", "there is no file lost.csv"),
        ("prices.csv --firm-energy -3", "--firm-energy: should be greater than 0"),
        ("prices.csv --firm-energy 0.5", "--firm-energy: 0.5 average MW is less than one lot"),
        ("prices.csv --discount-rate 10", "--discount-rate: .*write 0.1 or 10%"),
        ("prices.csv --discount-rate 150%", "at most 100% a year"),
        ("prices.csv --discount-rate ten", "such as 0.1 or 10%"),
        ("prices.csv --eligibility -1", "--eligibility: should be greater than or equal to 0"),
        ("prices.csv --floor 9 --cap 3", "--cap: 3 is below the spot floor"),
        ("prices.csv --end 2009", "to 2009-12, but the scenarios cover 2005-01 to 2005-02"),
        ("prices.csv --start 2009", "the scenarios cover 2005-01 to 2005-02"),
        ("prices.csv --risk cvra", "--risk: unknown attitude 'cvra'; did you mean 'cvar'"),
        ("prices.csv --contract 30", "--contract takes MW@PRICE"),
        ("prices.csv --contract 30@70:2009:2010", "--contract: start: the contract lies wholly outside"),
        ("prices.csv --prices 1:2", "--prices takes LOW:HIGH:STEP"),
        ("prices.csv --prices 1:inf:1", "--prices takes LOW:HIGH:STEP"),
        ("prices.csv --prices 5:9:0", "a STEP above 0"),
        ("prices.csv --prices 0:1e9:1", "at most 10,000 prices"),
        ("prices.csv --set risk.slopes=[1,2,3,4]", "--set risk.*not concave"),
        ("prices.csv --seat north", "--seat picks a seat of a study"),
        ("prices.csv --plot prices.csv", "should end in .html"),
        ("prices.csv --plot nowhere/curve.html", "cannot write"),
        ("company.yaml --at feb=3", "needs a price for every product"),
        ("company.yaml --at fbe=3", "did you mean 'feb'"),
        ("prices.csv --at contract=nan", "--at: a price should be a number"),
        ("study.yaml", "choose one with --seat: north, south"),
        ("study.yaml --seat nort", "did you mean 'north'"),
        ("study.yaml --seat south", r"study.yaml, line 7: seats\.1\.params\.spot_cap: should be a number"),
    ],
)
def test_bad_input_says_what_is_wrong_and_where(arguments, message):
    with pytest.raises(InputError, match=message):
        run(arguments)


@pytest.mark.parametrize(
    ("heading", "january", "february"),
    [
        ("generation (MWh)", 60 * 744, 60 * 672),
        ("Geração [GWh/mês]", 44.64, 40.32),
        ("generation_mwh", 60 * 744, 60 * 672),
        ("generation_mw", 60, 60),
        ("gen MWmed", 60, 60),
        ("output (avgMW)", 60, 60),
    ],
)
def test_generation_is_read_in_the_unit_of_its_heading(tmp_path, heading, january, february):
    text = f"month,price_brl_mwh,{heading}\n2025-02,50,{february}\n2025-01,50,{january}\n"
    (tmp_path / "own.csv").write_text(text, encoding="utf-8")
    result = wsc("own.csv")
    assert (result.firm_energy, result.flat_output) == (60, False)
    assert result.curves[0].indifference_price == pytest.approx(50)


def test_an_unknown_unit_of_generation_is_refused(tmp_path):
    (tmp_path / "own.csv").write_text("month,price,generation (MWh/day)\n2025-01,50,7\n")
    with pytest.raises(InputError, match="the unit is not understood"):
        wsc("own.csv")


def test_flat_output_names_the_columns_of_numbers_that_were_not_read(tmp_path):
    (tmp_path / "own.csv").write_text("scenario,month,price,hydro,remark\n1,2025-01,50,7,dry\n")
    assert "Columns not read: 'hydro'. " in run("own.csv")
    assert "not read" not in run("prices.csv")


def test_a_discount_rate_may_be_a_percentage(tmp_path):
    assert json.loads(run("prices.csv --discount-rate 8% --json"))["discount_rate"] == 0.08
    (tmp_path / "study.yaml").write_text(STUDY.replace("risk: neutral", "discount_rate: 12%"))
    assert wsc("study.yaml", seat="north").discount_rate == 0.12


@pytest.mark.parametrize(
    ("flags", "lots"),
    [
        ("--contract 80@90", 20),
        ("--contract 80@90 --contract -30@50", 50),
        ("--contract 80@90:2005-01:2005-01 --start 2005-02", 100),
        ("--contract 120@90", 0),
        ("--contract 80@90 --eligibility 45", 45),
    ],
)
def test_only_the_firm_energy_that_is_left_is_offered_by_default(flags, lots):
    result = json.loads(run(f"prices.csv {flags} --json"))
    assert (result["firm_energy"], result["eligibility"]) == (100, lots)
    assert result["curves"][0]["points"][-1]["neutral_lots"] == lots


def test_selling_more_than_the_firm_energy_is_pointed_out():
    assert "would commit 180 average MW" in run("prices.csv --contract 80@90 --eligibility 100")


def test_python_takes_the_command_s_forms():
    texts = {"prices": "100:140:20", "contracts": "80@90", "at": "contract=99", "overrides": "spot_cap=110"}
    assert wsc("prices.csv", **texts) == wsc(
        "prices.csv",
        prices=[100, 120, 140],
        contracts=[{"quantity": 80, "price": 90}],
        at={"contract": 99},
        overrides={"spot_cap": 110},
    )


@pytest.mark.parametrize(
    "keyword",
    list(inspect.signature(wsc).parameters),
)
@pytest.mark.parametrize("value", [object(), [[1]], {1: None}, "?"])
def test_an_argument_in_a_wrong_form_is_an_input_error(keyword, value):
    with pytest.raises(InputError):
        wsc(**{"source": "prices.csv", keyword: value})


def test_flags_settle_what_a_scenario_table_leaves_open(tmp_path):
    (tmp_path / "own.csv").write_text("scenario;month;north;south\na;2025-01;1.500;2.500\n")
    with pytest.raises(InputError, match="add --decimal point or --decimal comma"):
        run("own.csv --column south")
    result = json.loads(run("own.csv --column south --decimal comma --json"))
    assert result["curves"][0]["indifference_price"] == pytest.approx(2500)
    with pytest.raises(InputError, match="--decimal is for a scenario file"):
        run("company.yaml --decimal comma")


@pytest.mark.parametrize(
    "table",
    [
        "quantity,price,start,end\n30,90,2005-01,2005-01\n-10.5,70,2005,\n",
        "Signed\nWith;Side;Volume (MW);Price (R$/MWh);From;To\n"
        "Mill;Sell;30;90;jan/05;31.01.2005\nX;BUY;10,5;70;;\n",
    ],
)
def test_a_table_of_contracts_gives_what_they_give_typed_out(tmp_path, table):
    (tmp_path / "signed.csv").write_text(table)
    typed = wsc("prices.csv", contracts=["30@90:2005-01-01:2005-01-31", "-10.5@70"])
    assert typed.sold == 19.5
    assert wsc("prices.csv", contracts="signed.csv") == typed
    assert wsc("prices.csv", overrides={"contracts": "signed.csv"}) == typed
    frame = pd.DataFrame({"quantity": [30, -10.5], "price": [90, 70], "end": ["2005-01", "2005-02"]})
    assert wsc("prices.csv", contracts=frame) == typed


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("quantity,price,begins,end\n30,90,2005,2005\n", "there is no column 'start'"),
        ("quantity (MWh),price,start,end\n30,90,,\n", "is energy; give each contract's average MW"),
        ("quantity,price,start,end\n30,90,2005-02,2005-01\n", "line 2: end: 2005-01 is before the start"),
        ("quantity,price,start,end\n30,,2005,2005\n", "line 2, column 'price': the cell is empty"),
        (
            "with,quantity,price,start,end\nMill,3,9,,\nTotal,3,9,,\n",
            "line 3, column 'with': looks like a row",
        ),
        ("side,quantity,price,start,end\nbuy,-3,9,,\n", "cannot be negative beside a side"),
    ],
)
def test_a_doubtful_table_of_contracts_is_refused(tmp_path, table, message):
    (tmp_path / "signed.csv").write_text(table)
    for given in ({"contracts": "signed.csv"}, {"overrides": {"contracts": "signed.csv"}}):
        with pytest.raises(InputError, match=re.escape(message)):
            wsc("prices.csv", **given)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Month,Hours,Low,High\n2005-01,744,80,300\n", "looks like a length of time"),
        ("Scenario,Jan-05,Feb-05,Mar-05\nLow,1,2,3\n", "put the months down the first column"),
        ("Month,Low,High,Generation\n2005-01,1,2,3\n", "with generation in a file of its own"),
    ],
)
def test_a_layout_that_would_be_misread_says_how_to_change_it(tmp_path, table, message):
    (tmp_path / "other.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        wsc("other.csv")


def test_a_path_written_on_windows_is_found(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "prices.csv").rename(tmp_path / "data" / "prices.csv")
    (tmp_path / "company.yaml").write_text(COMPANY.replace("prices.csv", "data\\prices.csv"))
    assert wsc("company.yaml").curves[0].indifference_price == pytest.approx(60)


def test_the_curve_is_written_as_a_table_and_replaces_nothing_unasked(tmp_path):
    """The mean price is 60 in January, and a neutral company offers all 100 lots above it."""
    arguments = [
        "prices.csv",
        "--end",
        "2005-01",
        "--risk",
        "neutral",
        "--prices",
        "59:61:2",
        "--out",
        "curve.csv",
    ]
    run(arguments)
    assert pd.read_csv(tmp_path / "curve.csv")[["price", "lots"]].values.tolist() == [[59, 0], [61, 100]]
    with pytest.raises(InputError, match="--overwrite"):
        run(arguments)


def test_a_frame_of_scenarios_and_a_dict_give_what_their_files_do(tmp_path):
    frame = pd.DataFrame(
        {"dry": [90.0, 80.0], "wet": [10.0, 20.0]}, pd.period_range("2025-01", periods=2, freq="M")
    )
    frame.to_csv(tmp_path / "prices.csv")
    sold = pd.DataFrame({"quantity": [30], "price": [70]})
    expected = gridgavel.wsc(tmp_path / "prices.csv", contracts="30@70", discount_rate=0).curves
    assert expected[0].indifference_price == pytest.approx(50)
    for source in (frame, {"scenarios": frame}, {"scenarios": tmp_path / "prices.csv"}):
        assert gridgavel.wsc(source, contracts=sold, discount_rate=0).curves == expected
