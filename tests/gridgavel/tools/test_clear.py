import json
import signal
import subprocess

import pytest
from rich.console import Console

from gridgavel import InputError, clear
from gridgavel.markets.pool.terminal import PoolTerminal
from tests.gridgavel.commanding import called
from tests.gridgavel.small_systems import instance, thermal, triangle
from tests.processes import COMMAND, environment


def shown(cleared):
    console = Console(width=80, record=True, quiet=False)
    console.print(PoolTerminal(cleared.rules.network).result(cleared.result))
    return console.export_text()


def test_json_stands_alone_on_standard_output_and_a_shortage_is_a_warning(tmp_path):
    # G2 alone can bring 240 MW past the full line, 60 short.
    done = called("clear", triangle(tmp_path, ("3 1 150", "3 1 300")), "--json", cwd=tmp_path)
    result = json.loads(done.stdout)
    assert result["products"] == [{"id": "t1", "price": 10_000, "quantity": 240}]
    assert result["awards"] == [
        {"seat": "G2", "product": "t1", "side": "sell", "quantity": 240, "payment": 7200}
    ]
    assert (result["cost"], result["gap"]) == pytest.approx((7200 + 60 * 10_000, 0))
    assert result["nodal_prices"]["2"] == [30]
    assert result["audit"] == {"passed": True, "findings": []}
    assert "SHORTAGE: 60.0 MWh of fixed demand is not served at node 3" in done.stderr


def test_bad_input_exits_2(tmp_path):
    done = called("clear", triangle(tmp_path, ("1 3 0 0.1", "1 7 0 0.1")), cwd=tmp_path, expect=2)
    assert "triangle.m, line 15: line L2 names bus 7" in done.stderr


def test_ctrl_c_ends_a_search_that_would_take_hours(public_data):
    command = [*COMMAND, "clear", public_data / "pglib-uc" / "rts_gmlc-2020-01-27.json", "--gap", "0"]
    with subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("Searching" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 1
            assert "error: interrupted" in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize(
    "overrides", [["network=off"], ["market.network.limits=off"], {"network.limits": False}]
)
def test_a_rule_of_the_file_can_be_changed(tmp_path, overrides):
    assert clear(triangle(tmp_path), overrides=overrides).result.cost == pytest.approx(1500)


def test_a_value_of_lost_load_that_the_user_sets_is_kept(tmp_path):
    # At 40, below bus 3's price of 50, G1 sends the 120 MW that the line allows and the rest is shed.
    result = clear(triangle(tmp_path), overrides=["value_of_lost_load=40"]).result
    assert result.dispatch.shortage == {"3": pytest.approx((30,))}


def test_the_pricing_rule_is_an_option(tmp_path):
    assert clear(triangle(tmp_path), pricing="pay_as_bid").result.products[0].price == pytest.approx(
        2700 / 150
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pricing": "hull"}, "pricing: should be 'last_accepted'"),
        ({"gap": 5}, "gap: should be less than 1"),
        ({"time_limit": 0}, "time_limit: should be greater than 0"),
        ({"overrides": ["days=3"]}, "clears one day"),
        ({"overrides": ["network.loses=on"]}, "did you mean 'losses'"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, message):
    with pytest.raises(InputError, match=f"as changed by the options.*{message}"):
        clear(triangle(tmp_path), **options)


@pytest.mark.parametrize(
    ("text", "message"), [("", "empty"), ("a,b\n1,2", "none of these"), ("seats: []", "a study")]
)
def test_another_kind_of_file_is_refused(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        clear(tmp_path / "file")


def test_the_view_names_the_full_line_and_each_nodes_price(tmp_path):
    rows = [line.split() for line in shown(clear(triangle(tmp_path))).splitlines()]
    for row in (["3", "50.00"], ["L2", "1", "3", "80.0", "1"], ["G2", "60.0", "1,800.00"]):
        assert row in rows


def test_the_view_sums_the_smaller_of_many_seats(tmp_path):
    units = {f"u{size}": thermal(0, size, 10) for size in range(1, 41)}
    text = shown(clear(instance(tmp_path, [820], units), pricing="last_accepted"))
    assert ["27", "others", "378.0", "3,780.00"] in [line.split() for line in text.splitlines()]
