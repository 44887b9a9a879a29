import pytest

from gridgavel.study.file import load_study
from gridgavel_shared.errors import InputError

STUDY = """\
version: 1
market:
  kind: clock
  products:
    - {id: base, demand: 100, start_price: 100, reserve_price: 90}
  decrement: {min: 1, max: 1}
seats:
  - {id: alpha, eligibility: 60, strategy: curve, params: {steps: {base: [[40, 60]]}}}
  - {id: beta, eligibility: 60, url: "http://127.0.0.1:9001/"}
"""


@pytest.fixture
def load(tmp_path):
    def load(text=STUDY, *overrides, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_text(text, encoding=encoding)
        study = load_study(tmp_path / "mine.yaml", overrides)
        study.check()
        return study

    return load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "decrement",
            "decrament",
            "line 6: market.decrament: unknown key 'decrament'; did you mean 'decrement'?",
        ),
        (
            "60, url",
            "60, eligibilty: 1, url",
            "line 9: seats.1.eligibilty: unknown key 'eligibilty'; did you mean",
        ),
        ("id: beta", "id: alpha", "line 9: seats.1.id: duplicate seat 'alpha'"),
        ("kind: clock", "kind: clok", "line 3: market.kind: unknown market 'clok'; did you mean 'clock'?"),
        ("curve", "curv", "line 8: seats.0.strategy: unknown clock strategy 'curv'; did you mean 'curve'?"),
        ("{base: [[", "{bse: [[", "line 8: seats.0.params.steps.bse: unknown product 'bse'"),
        (
            "demand: 100",
            "demand: -5",
            "line 5: market.products.0.demand: should be greater than or equal to 0",
        ),
        (
            "demand: 100",
            "demand: [[90, 1.5]]",
            "line 5: market.products.0.demand.0.1: should be a valid integer",
        ),
        ("demand: 100", "demand: true", "market.products.0.demand: should be a number, not True"),
        ("start_price: 100, ", "", "line 5: market.products.0.start_price: is required"),
        ("reserve_price: 90", "reserve_price: 90.005", "reserve_price: 90.005 is not a multiple of the tick"),
        ("reserve_price: 90", "reserve_price: .nan", "market.products.0.reserve_price: should be"),
        ("max: 1", "max: 0.5", "line 6: market.decrement.max: 0.5 is below min, 1"),
        ("beta, eligibility: 60", "beta", "line 9: seats.1.eligibility: is required"),
        ('url: "http://', 'human: true, url: "http://', "line 9: seats.1: seat 'beta' needs one of"),
        ("http://127", "http://me:secret@127", "line 9: seats.1.url: may not hold a user name"),
        ("http://127.0.0.1:9001/", "127.0.0.1:9001", "line 9: seats.1.url: should be an address"),
        ("version: 1", "version: 2", "line 1: version: is 2, and this release reads version 1"),
        ("  kind: clock\n", "  kind: clock\n  kind: pool\n", 'line 4: duplicate key "kind"'),
        ("  kind", "\tkind", "line 3: a tab cannot indent YAML"),
        ("demand: 100", "demand: 1,000", "a comma ends a value in YAML"),
        ("demand: 100", "demand:100", "YAML needs a space after the colon"),
        ("reserve_price: 90}", "reserve_price: 90", "is the bracket that opens on line 5 closed?"),
        ("version: 1", "stop: total", "line 1: stop: unknown key 'stop'; did you mean 'market.stop'?"),
        (STUDY, "", "the file is empty"),
        (STUDY, "a: &a [*a]", "holds itself"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(load, old, new, message):
    assert old in STUDY
    with pytest.raises(InputError, match=r"mine\.yaml") as raised:
        load(STUDY.replace(old, new))
    assert message in str(raised.value)


@pytest.mark.parametrize("name", ["NO", "2005", "007", "1.10", "true", "2005-01-01", "São Simão"])
def test_ids_and_keys_stay_as_typed(load, name):
    study = load(STUDY.replace("alpha", name).replace("base", name))
    assert (study.seats[0].id, study.market().rules.products[0].id) == (name, name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_is_read(load, encoding):
    assert load(STUDY.replace("alpha", "São").replace("\n", "\r\n"), encoding=encoding).seats[0].id == "São"


def test_set_finds_items_by_id_position_or_star(load):
    study = load(STUDY, "market.products.base.demand=7", "seats.*.eligibility=5", "seats.1.brief.cost=3")
    assert study.rules["products"][0]["demand"] == 7
    assert (study.terms, study.seats[1].brief) == (({"eligibility": 5},) * 2, {"cost": 3})


def test_set_adds_an_item_only_if_its_id_is_said_twice(load):
    study = load(STUDY, "seats.mine={id: mine, eligibility: 4, human: true}", "seats.mine.eligibility=5")
    assert (len(study.seats), study.seats[2].id, study.terms[2]) == (3, "mine", {"eligibility": 5})
    with pytest.raises(InputError, match="did you mean 'alpha'"):
        load(STUDY, "seats.alfa={id: alpha, eligibility: 4, human: true}")


def test_set_changes_one_of_two_seats_that_share_an_anchor(load):
    seats = "  - {id: a, eligibility: 1, strategy: threshold, params: &p {cost: 1}}\n"
    seats += "  - {id: b, eligibility: 1, strategy: threshold, params: *p}\n"
    study = load(STUDY + seats, "seats.a.params.cost=9")
    assert [seat.params["cost"] for seat in study.seats[2:]] == [9, 1]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("market.stp=total", "as changed by --set: market.stp: unknown key 'stp'; did you mean 'stop'?"),
        (
            "seats.alfa.eligibility=1",
            "--set seats.alfa.eligibility: unknown item 'alfa'; did you mean 'alpha'?",
        ),
        ("market.stop", "--set takes path=value"),
        ("market.kind.x=1", "'clock' is a single value"),
    ],
)
def test_a_wrong_set_is_blamed_and_not_the_file(load, override, message):
    with pytest.raises(InputError) as raised:
        load(STUDY, override)
    assert message in str(raised.value)


def test_the_auctioneer_is_told_nothing_of_strategies(load):
    told = load().spec().model_dump_json()
    assert "curve" not in told
    assert "steps" not in told
