"""What counts as a claim, a fault and a warning, and how each is told."""

import itertools
import json

import pytest
from rich.console import Console

from gridgavel import GridgavelError, InputError, check_bidder
from gridgavel.tools.check_bidder.terminal import show
from tests.gridgavel.commanding import called
from tests.gridgavel.tools.check_bidder.bidders import DIE, DROP, HANG, careful, in_rounds, serving
from tests.processes import free_port


def checked(answer, **options):
    with serving(answer) as bidder:
        return check_bidder(bidder.url, **options)


def printed(check):
    console = Console(width=2000)
    with console.capture() as capture:
        console.print(show(check))
    return capture.get()


@pytest.mark.parametrize("elsewhere", [{"lots": {"base": 0}}, (500, b"oops"), DROP])
def test_a_market_that_is_not_played_is_no_fault_unless_it_is_named(elsewhere):
    def answer(message):
        return {"clock": {}, "pool": elsewhere, "sealed": careful(message)}[message["market"]]

    check = checked(answer)
    assert (check.passed, check.plays) == (True, ["sealed"])
    assert "pool: not played" in printed(check)
    assert not checked(answer, markets=["pool"]).passed


def test_a_bidder_that_plays_nothing_fails_and_is_told_what_may_help():
    check = checked(lambda message: (401, b""))
    assert (check.passed, check.plays, len(check.faults)) == (False, [], 1)
    assert "--caller-token" in printed(check)
    assert "gave no bid in any market" in printed(check)


def test_an_illegal_bid_still_claims_its_market_and_its_repeats_are_folded():
    check = checked(in_rounds(lambda told: {"lots": dict.fromkeys(careful(told).get("lots", ()), 1000)}))
    (fault,) = check.faults
    assert (check.plays, fault.rule) == (["clock"], "eligibility")
    assert {"the same round again", "several products"} < set(fault.repeats)


@pytest.mark.parametrize(
    ("reply", "rule"),
    [
        ((302, b""), "status"),
        ((200, b'{"orders": NaN}'), "json"),
        ((200, b" " * (4 * 2**20 + 1)), "size"),
        (DROP, "connection"),
        ([], "format"),
        ({"orders": [], "round": 9}, "round"),
        ({"orders": [], "counted": False}, "counted"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_way_of_giving_no_bid_has_its_rule(reply, rule):
    check = checked(lambda told: reply if "added_later" in told else careful(told), markets=["sealed"])
    assert [(each.probe, each.rule) for each in check.faults] == [("unknown fields", rule)]


def test_a_bidder_that_hangs_is_not_waited_for_in_every_round():
    check = checked(lambda message: HANG, markets=["clock"], timeout=0.05)
    assert [(each.rule, len(each.repeats)) for each in check.faults] == [("deadline", 2)]


def test_a_bidder_that_dies_is_shown_the_message_that_killed_it():
    check = checked(lambda message: DIE if message["type"] == "result" else careful(message))
    assert [(each.rule, each.request["type"]) for each in check.faults] == [("running", "result")]


def test_what_costs_no_bid_is_a_warning():
    prices = itertools.count()

    def answer(told):
        if told["type"] != "round":
            return 500, b""
        return {"orders": [order | {"price": next(prices) % 2 * 2} for order in nothing_of(told)]}

    def nothing_of(told):
        return [
            {"product": m["products"][0]["id"], "quantity": 0}
            for m in told["markets"]
            if m["status"] == "open"
        ]

    check = checked(answer, markets=["sealed"])
    assert check.passed
    assert [(each.probe, each.rule) for each in check.warnings] == [
        ("the same round again", "repeatable"),
        ("an unknown type of message", "status"),
    ]


def test_a_fault_shows_its_request_reply_rule_and_latency_and_cannot_steer_the_terminal():
    check = checked(
        lambda told: careful(told) if told["brief"] else (500, b"[red]\x1b[2J"), markets=["sealed"]
    )
    (fault,), text = check.faults, printed(check)
    assert "Fault 1 of 1: sealed, a null brief" in text
    for shown in (json.dumps(fault.request), r"500 [red]\x1b[2J", "status: it answered 500"):
        assert shown in text
    assert f"latency  {fault.latency_ms:,.1f} ms" in text


def test_the_command_presents_the_token_prints_json_and_exits_1_on_a_fault(tmp_path):
    with serving(in_rounds(lambda told: {"lots": {"base": 61}})) as bidder:
        options = "--market", "clock", "--seat", "mine", "--caller-token", "sesame", "--timeout", 20, "--json"
        done = called("check-bidder", bidder.url, *options, cwd=tmp_path, expect=1)
    fault = json.loads(done.stdout)["faults"][0]
    assert (fault["rule"], fault["reply"]) == ("eligibility", '{"lots": {"base": 61}}')
    assert fault["request"] == bidder.heard[0]
    assert (fault["request"]["seat"], fault["request"]["seconds_left"]) == ("mine", 20)
    assert bidder.tokens == {"Bearer sesame"}
    assert "sesame" not in done.stdout


def test_an_unreachable_bidder_gets_one_line():
    url = f"http://127.0.0.1:{free_port()}/"
    with pytest.raises(GridgavelError, match=f"^cannot reach a bidder at {url}: connection refused$"):
        check_bidder(url)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"url": "127.0.0.1:9001"}, "should be an address such as"),
        ({"markets": ["clok"]}, "did you mean 'clock'"),
        ({"timeout": 0}, "seconds above 0"),
        ({"caller_token": "a\nb"}, "one line"),
        ({"overrides": ["seed=1"]}, "needs --study"),
        ({"study": "three-sellers"}, "say with --seat"),
        ({"study": "three-sellers", "seat": "betta"}, "did you mean 'beta'"),
        ({"study": "three-sellers", "markets": ["pool"]}, "runs the clock market"),
        ({"study": "three-sellers", "seat": "beta", "overrides": ["seats.beta.eligibility=0"]}, "no part"),
    ],
)
def test_bad_input_is_named_before_any_call(options, words):
    with serving(careful) as bidder, pytest.raises(InputError, match=words):
        check_bidder(**{"url": bidder.url} | options)
    assert not bidder.heard
