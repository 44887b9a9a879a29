import pytest

import gridgavel as api
from gridgavel.study.file import load_study
from tests.gridgavel.small_systems import instance, thermal, triangle

SYSTEM = """market:
  periods: 2
  network: {nodes: [a, b], lines: [{id: ab, from_node: a, to_node: b, reactance: 0.1}]}
  demand_profile: {shape: [0.5, 1], fixed: 80, blocks: [[40, 25]], nodes: {a: 1, b: 3}}
units:
  - {id: coal-1, node: a, max_output: 60, cost: {blocks: [[60, 20]]}}
  - {id: coal-2, node: a, max_output: 60, cost: {blocks: [[60, 21]]}}
  - {id: gas, node: b, max_output: 50, cost: {blocks: [[50, 40]]}}
"""


def study(folder, *holdings, system="system.yaml", text=SYSTEM):
    (folder / "system.yaml").write_text(text)
    seats = "".join(
        f"  - {{id: s{at}, strategy: cost, units: {units}}}\n" for at, units in enumerate(holdings)
    )
    (folder / "mine.yaml").write_text(f"market: {{kind: pool, system: {system}}}\nseats:\n{seats}")
    return folder / "mine.yaml"


def test_seats_take_units_by_id_pattern_or_as_the_rest_and_see_only_their_own_costs(tmp_path):
    own = "{id: wind, node: b, max_output: 5, cost: {blocks: [[5, 0]]}}"
    spec = load_study(study(tmp_path, "rest", f'[coal-2, "coal-*", {own}]')).spec()
    assert [[unit["id"] for unit in seat.terms["units"]] for seat in spec.seats] == [
        ["gas"],
        ["coal-2", "coal-1", "wind"],
    ]
    assert spec.seats[0].brief == {"costs": {"gas": {"blocks": [[50, 40]]}}}
    assert list(spec.seats[1].brief["costs"]) == ["coal-2", "coal-1", "wind"]
    assert "system" not in spec.model_dump_json()
    assert "cost" not in str([seat.terms for seat in spec.seats])


def test_a_profile_is_shared_among_nodes_by_weight(tmp_path):
    path = study(tmp_path, "rest")
    at_b = load_study(path).market().rules.demand[1]
    assert (at_b.node, at_b.fixed, at_b.blocks_by_period) == ("b", (30, 60), (((15, 25),), ((30, 25),)))
    (whole,) = load_study(path, ["market.network=off"]).market().rules.demand
    assert whole.fixed == (40, 80)


def test_a_studys_keys_override_the_files_one_by_one(tmp_path):
    path = study(tmp_path, "rest", system=triangle(tmp_path).name)
    rules = load_study(path, ["market.network.limits=off", "market.days=3"]).market().rules
    assert (rules.network.limits, len(rules.network.lines), rules.days, rules.periods) == (False, 3, 3, 1)


def test_a_pglib_uc_file_is_a_studys_system(tmp_path):
    day = instance(tmp_path, [50, 120], {"a": thermal(0, 100, 10), "b": thermal(0, 100, 30)})
    run = api.run(study(tmp_path, "[a]", "[b]", system=day.name), out=tmp_path / "run", in_process=True)
    assert [product.price for product in run.result.products] == [10, 30]


def test_a_system_over_real_processes_equals_one_in_process_and_passes_its_replay(tmp_path, capsys):
    path = study(tmp_path, "[G1]", "rest", system=triangle(tmp_path).name)
    apart, together = (
        api.run(path, out=tmp_path / str(inside), in_process=inside, overrides=["market.days=2"], stations=1)
        for inside in (False, True)
    )
    assert apart.result == together.result
    assert apart.result.to_json()["nodal_prices"] == {"1": [10], "2": [30], "3": [50]}
    assert api.replay(apart.folder).passed
    assert "note: triangle.m: a DC model" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("holdings", "message"),
    [
        (["[gas]"], "line 2: seats: no seat takes: coal-1, coal-2; one seat may say"),
        (['["*"]', "[gas]"], "line 4: seats.1.units.0: unit 'gas' is taken already, by seat 's0'"),
        (["rest", "rest"], "line 4: seats.1.units: seat 's0' takes the rest already"),
        (["rest", "[gass]"], "line 4: seats.1.units.0: unknown unit 'gass'; did you mean 'gas'"),
        (["rest", "[{id: gas, max_output: 1}]"], "line 4: seats.1.units.0.id: the system has a unit 'gas'"),
        (
            ['["*", {id: x, node: a, max_output: 9, cost: {blocks: [[5, 1]]}}]'],
            "line 3: seats.0.units.1.cost: in period 1, unit 'x' has blocks up to 5 MW, short of the 9",
        ),
    ],
)
def test_a_fault_in_the_seats_is_blamed_on_the_study(tmp_path, holdings, message):
    with pytest.raises(api.InputError) as raised:
        load_study(study(tmp_path, *holdings))
    assert str(raised.value).startswith(f"{tmp_path / 'mine.yaml'}, {message}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_output: 50", "min_output: 70, max_output: 50", "line 8: units.2.min_output: unit 'gas' has a"),
        ("gas, node: b", "gas, node: c", "line 8: units.2.node: unit 'gas': unknown node 'c'"),
        ("to_node: b", "to_node: c", "line 3: market.network.lines.0.to_node: line 'ab': unknown node 'c'"),
        ("b: 3", "c: 3", "line 4: market.demand_profile.nodes.c: unknown node 'c'"),
        (", cost: {blocks: [[50, 40]]}", "", "line 8: units.2.cost: unit 'gas' needs a cost"),
    ],
)
def test_a_fault_in_the_system_is_blamed_on_its_file(tmp_path, old, new, message):
    with pytest.raises(api.InputError) as raised:
        load_study(study(tmp_path, "rest", text=SYSTEM.replace(old, new)))
    assert str(raised.value).startswith(f"{(tmp_path / 'system.yaml').resolve()}, {message}")
