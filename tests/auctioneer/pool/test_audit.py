"""The audit against tampering. That it passes honest outcomes is tested wherever one is made."""

import ast
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from pydantic import BaseModel

import gridgavel_auctioneer.markets.pool.audit as audit_package
from gridgavel_auctioneer.markets.market import ClosedRound
from tests.auctioneer.pool.played import clear, open_pool, play, unit

LINES = [
    {"id": start + end, "from_node": start, "to_node": end, "reactance": 0.1, "resistance": 0.01}
    for start, end in ("ab", "bc", "ca")
]
SLOW = {"initial": {"on": True, "hours": 1, "output": 50}}


@cache
def rich_day(pricing):
    """A loop with losses, an island that is short and then has a surplus, reserve, and a seat that buys."""
    base = unit("base", 100, 10, {"reserve_price": 1}, node="a", reserve_capability=5)
    peak = unit("peak", 90, 40, {"start_up_price": 300, "reserve_price": 3}, node="b", min_output=20)
    seats = {"base": base[1], "peak": peak[1], "works": {"loads": [{"id": "mill", "node": "b"}]}}
    bids = {"base": base[2], "peak": peak[2], "works": {"loads": {"mill": {"blocks": [[10, 90]]}}}}
    demand = [
        {"id": "town", "node": "c", "fixed": [60, 130]},
        {"id": "farm", "node": "isle", "fixed": [5, 0]},
        {"id": "roofs", "node": "isle", "fixed": [-2, -3]},
    ]
    network = {"nodes": ["a", "b", "c", "isle"], "lines": LINES, "losses": True}
    rules = {"periods": 2, "demand": demand, "network": network, "reserve": {"quantity": [4, 12]}}
    return play(rules | {"pricing": pricing}, seats, bids)


def tampered(value, path=()):
    """Every copy of a value with one number, flag or name changed, or one entry added or left out."""
    if isinstance(value, BaseModel | dict | tuple):
        for key, part in enumerate(value) if isinstance(value, tuple) else dict(value).items():
            yield from ((at, with_part(value, key, new)) for at, new in tampered(part, (*path, key)))
    if isinstance(value, dict) and value:
        yield (*path, "fewer"), dict(list(value.items())[1:])
        yield (*path, "more"), value | {"{stranger}": next(iter(value.values()))}
    elif isinstance(value, tuple) and value and not ("curves" in str(path) and isinstance(value[0], float)):
        yield (*path, "fewer"), value[:-1]  # but not of a block, which could not be stored
        yield (*path, "more"), (*value, value[-1])
    elif isinstance(value, bool):
        yield path, not value
    elif isinstance(value, str | int | float):
        yield path, value + ("x" if isinstance(value, str) else 1)


def with_part(whole, key, part):
    if isinstance(whole, tuple):
        return (*whole[:key], part, *whole[key + 1 :])
    return whole | {key: part} if isinstance(whole, dict) else whole.model_copy(update={key: part})


def rules_broken(played, outcome=None, **rules):
    seats = {seat: terms.model_dump() for seat, terms in played.market.seats.items()}
    market = open_pool(played.market.rules.model_dump() | rules, seats)
    closed = replace(played.rounds[0], outcome=outcome or played.outcome)
    return {finding.rule for finding in market.audit([closed], None)}


@pytest.mark.parametrize("pricing", ["last_accepted", "marginal", "convex_hull", "pay_as_bid"])
def test_every_change_to_an_outcome_is_found(pricing):
    day = rich_day(pricing)
    assert day.findings() == []
    changes = list(tampered(day.outcome))
    if pricing != "marginal":  # the schedule is the same
        changes = [(path, outcome) for path, outcome in changes if path[0] != "dispatch"]
    missed = [
        path for path, new in changes if not day.market.audit([replace(day.rounds[0], outcome=new)], None)
    ]
    assert len(changes) > 80
    assert missed == []


def test_every_change_to_a_result_is_found():
    day = rich_day("marginal")
    changes = [(path, new) for path, new in tampered(day.result) if path[0] not in ("dispatch", "settlement")]
    changes += {
        path[0]: new for path, new in tampered(day.result) if path[0] in ("dispatch", "settlement")
    }.items()
    assert len(changes) > 80
    assert [path for path, new in changes if not day.market.audit(day.rounds, new)] == []


@pytest.mark.parametrize("number", [math.nan, math.inf, -1e308])
def test_a_number_that_is_no_quantity_is_a_finding(number):
    day = rich_day("marginal")
    dispatch = day.outcome.dispatch.model_copy(
        update={"flows": day.outcome.dispatch.flows | {"ab": (number, 0)}}
    )
    assert "balance" in rules_broken(day, day.outcome.model_copy(update={"dispatch": dispatch}))


@pytest.mark.parametrize(
    ("rule", "registered", "bid"),
    [
        ("range", {"min_output": 30}, {}),
        ("range", {"reserve_capability": 4}, {}),
        ("range", {}, {"availability": 82}),
        ("availability", {}, {"availability": [100, 100, 100, 0]}),
        ("ramp_up", {"ramp_up": 34, "start_up_ramp": 100}, {}),
        ("ramp_down", {"ramp_down": 59, "shut_down_ramp": 100}, {}),
        ("start_up_ramp", {"start_up_ramp": 44}, {}),
        ("shut_down_ramp", {"shut_down_ramp": 24}, {}),
        ("min_up", {"min_up_hours": 3.5}, {}),
        ("min_down", {"min_down_hours": 1.5}, {}),
        ("must_run", {"must_run": True}, {}),
        ("bids", {}, {"availability": 101}),
        ("bids", {}, {"availability": [100]}),
        ("bids", {}, {"min_output": 5}),
        ("bids", {}, {"blocks": [[90, 10]]}),
    ],
)
def test_a_schedule_fails_under_a_limit_that_it_just_breaks(rule, registered, bid):
    """It makes 80, 20, 0 and 40 MW, from 50, and holds 5 MW of reserve while it is on."""
    reserve = {"quantity": [5, 5, 0, 5]}
    day = clear([80, 20, 0, 40], unit("g", 100, 10, min_output=10, **SLOW), reserve=reserve)
    name, terms, offer = unit("g", 100, 10, bid, **{"min_output": 10} | SLOW | registered)
    market = open_pool({"periods": 4, "demand": [80, 20, 0, 40], "reserve": reserve}, {name: terms})
    closed = ClosedRound({name: market.bid_model.model_validate(offer)}, day.outcome)
    assert {finding.rule for finding in market.audit([closed], None)} == {rule}


def test_a_finding_names_the_unit_the_period_and_both_figures():
    day = clear([80, 20], unit("g", 100, 10, **SLOW))
    name, terms, _ = unit("g", 100, 10, ramp_down=50, **SLOW)
    [finding] = open_pool({"periods": 2, "demand": [80, 20]}, {name: terms}).audit(day.rounds, None)
    assert (finding.round, finding.message) == (
        1,
        "unit 'g', period 2: the fall is 60, but may be at most 50",
    )


def test_a_cap_that_the_schedule_passes_is_found():
    day = clear([80, 20], unit("g", 100, 10))
    capped = unit("g", 100, 10)[2] | {"energy_caps": [{"first": 1, "last": 2, "energy": 99}]}
    closed = ClosedRound({"g": day.market.bid_model.model_validate(capped)}, day.outcome)
    assert [finding.rule for finding in day.market.audit([closed], None)] == ["energy_cap"]


@pytest.mark.parametrize(
    ("change", "rule"),
    [({"reactance": 0.11}, "flow"), ({"phase_shift": 0.1}, "flow"), ({"limit": 1}, "line_limit")],
)
def test_flows_that_balance_but_do_not_fit_the_lines_are_found(change, rule):
    network = {"nodes": ["a", "b", "c", "isle"], "lines": [LINES[0] | change, *LINES[1:]], "losses": True}
    assert rules_broken(rich_day("marginal"), network=network) == {rule}


@pytest.mark.parametrize(
    ("made_under", "audited_as"),
    [("last_accepted", "marginal"), ("marginal", "last_accepted"), ("convex_hull", "marginal")],
)
def test_prices_of_another_rule_are_found_though_the_accounts_agree_with_them(made_under, audited_as):
    """The rules give 50, 10 and 50, since the dear unit is held at its minimum."""
    sellers = unit("cheap", 100, 10), unit("dear", 100, 50, min_output=40)
    day = clear([120], *sellers, pricing=made_under, side_payment="none")
    assert "price" in rules_broken(day, pricing=audited_as)


def test_a_day_that_ignores_the_state_left_by_the_day_before_is_found():
    slow = unit("slow", 100, 10, ramp_up=10, ramp_down=5, **SLOW)
    study = clear([90, 90], slow, unit("dear", 100, 50), days=2, sequence="consecutive")
    findings = study.market.audit([study.rounds[0]] * 2, None)
    assert [(finding.round, finding.rule) for finding in findings] == [(2, "ramp_down")]


def test_the_auction_ends_after_its_last_day_and_not_before():
    study = clear([50], unit("g", 100, 10), days=2)
    assert study.market.audit(study.rounds[:1], None) == []
    for rounds in (study.rounds[:1], study.rounds * 2, []):
        assert [finding.rule for finding in study.market.audit(rounds, study.result)] == ["ending"]


def test_a_wide_gap_passes_only_at_a_time_limit():
    day = clear([50], unit("g", 100, 10))
    loose = day.outcome.model_copy(update={"bound": 450})
    assert rules_broken(day, loose, gap=0.09) == {"gap"}
    assert rules_broken(day, loose, gap=0.1) == set()
    assert rules_broken(day, loose.model_copy(update={"hit_time_limit": True}), time_limit=1) == set()


def test_the_audit_takes_only_data_from_the_models_that_it_shares():
    """An import contract cannot tell a module's functions and a model's methods from its fields."""
    shared = {
        "start_up_price",
        "is_available",
        "initial_output",
        "blocks_start",
        "blocks_in",
        "limits",
        "over",
    }
    shared |= {"first_period", "side_payments"}
    for path in Path(audit_package.__file__).parent.glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        imported = {node.name for node in nodes if isinstance(node, ast.alias)}
        called = {getattr(node.func, "attr", None) for node in nodes if isinstance(node, ast.Call)}
        read = {node.attr for node in nodes if isinstance(node, ast.Attribute)} - {"start_up_price", "limits"}
        assert not shared & (imported | called | read), path.name
