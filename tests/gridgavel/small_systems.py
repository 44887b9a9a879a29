"""Two made-up files that are small enough to solve by hand."""

import json

# Bus 3 takes 150 MW. With equal reactances, two thirds of G1's output and one third of G2's cross line 2.
# Its limit of 80 MW gives G1 90 and G2 60, for 90 x 10 + 60 x 30 = 2,700. Bus 3's price is 2 x 30 - 10 = 50.
TRIANGLE = """function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
    2 2 0 0 0 0 1 1 0 230 1 1.1 0.9;
    3 1 150 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    2 0 0 0 0 1 100 1 300 0;
];
mpc.branch = [
    1 2 0 0.1 0 0 0 0 0 0 1 -360 360;
    1 3 0 0.1 0 80 0 0 0 0 1 -360 360;
    2 3 0 0.1 0 0 0 0 0 0 1 -360 360;
];
mpc.gencost = [
    2 0 0 2 10 0 0 0 0 0;
    2 0 0 2 30 0 0 0 0 0;
];
"""


def triangle(folder, *changes, name="triangle.m"):
    text = TRIANGLE
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new, 1)
    (folder / name).write_text(text)
    return folder / name


def thermal(lowest, highest, price, **changes):
    unit = {
        "must_run": 0,
        "power_output_minimum": lowest,
        "power_output_maximum": highest,
        "ramp_up_limit": highest,
        "ramp_down_limit": highest,
        "ramp_startup_limit": highest,
        "ramp_shutdown_limit": highest,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "power_output_t0": 0,
        "unit_on_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 5,
        "startup": [{"lag": 1, "cost": 0}],
        "piecewise_production": [{"mw": mw, "cost": mw * price} for mw in (lowest, highest)],
    }
    return unit | changes


def instance(folder, demand, units, **changes):
    data = {"time_periods": len(demand), "demand": demand, "reserves": [0] * len(demand)}
    data |= {"thermal_generators": units, "renewable_generators": {}} | changes
    (folder / "day.json").write_text(json.dumps(data, indent=1))
    return folder / "day.json"
