import math

import numpy as np
import pytest

from gridgavel_shared.errors import InputError
from gridgavel_shared.power.network import Line, Network
from gridgavel_shared.power.power_flow import DcNetwork, LinearisedNetwork


def grid(*lines, nodes="abc", losses=False):
    built = [
        Line(id=str(at), from_node=ends[0], to_node=ends[1], reactance=reactance, **more)
        for at, (ends, reactance, more) in enumerate(lines)
    ]
    return DcNetwork(Network(nodes=tuple(nodes), lines=tuple(built), losses=losses))


def triangle(losses=False, **first):
    lossy = {"resistance": 0.02}
    return grid(("ab", 0.1, lossy | first), ("bc", 0.1, lossy), ("ac", 0.1, lossy), losses=losses)


def column(*values):
    return np.array(values, dtype=float)[:, None]


def test_two_thirds_take_the_direct_side_of_a_triangle():
    assert triangle().flows(column(90, 0, -90)) == pytest.approx(column(30, 30, 60))
    assert triangle().shift_factors(np.array([2]))[0] == pytest.approx([0, -1 / 3, -2 / 3])


def test_a_phase_shift_drives_a_flow_round_the_loop():
    loop = 100 * math.radians(3) / 0.3
    assert triangle(phase_shift=3).flows(column(0, 0, 0)) == pytest.approx(column(-loop, -loop, loop))


def test_a_negative_reactance_shortens_its_path():
    compensated = grid(("ab", 0.2, {}), ("bc", -0.1, {}), ("ac", 0.1, {}))
    assert compensated.flows(column(90, 0, -90)) == pytest.approx(column(45, 45, 45))


def test_reactances_that_cancel_are_refused():
    with pytest.raises(InputError, match="reactances cancel"):
        grid(("ab", 0.1, {}), ("ab", -0.1, {}), nodes="ab").flows(column(1, -1))


def test_each_island_carries_its_own_flows():
    apart = grid(("ac", 0.1, {}), ("db", 0.1, {}), nodes="abcde")
    assert apart.islands.tolist() == [0, 1, 0, 1, 2]
    assert apart.flows(column(5, 7, -5, -7, 0)) == pytest.approx(column(5, -7))


def test_half_of_a_loss_is_drawn_at_each_end():
    line = grid(("ab", 0.1, {"resistance": 0.02}), nodes="ab", losses=True)
    assert line.injections(column(100)) == pytest.approx(column(101, -99))
    assert line.flows(column(101, -99)) == pytest.approx(column(100))


def test_the_tangent_has_the_slopes_of_the_true_network_in_each_period():
    network = triangle(losses=True, phase_shift=2)
    injections = np.array([[0, 0], [40, -120], [-150, 30]], dtype=float)
    flows = network.flows(injections)
    injections, tangent = network.injections(flows), LinearisedNetwork(network, flows)
    factors = tangent.shift_factors(np.array([1, 1]), np.array([0, 1]))
    moved = injections - tangent.idle
    assert (tangent.delivery_factors * moved).sum(axis=0) == pytest.approx([0, 0], abs=1e-8)
    assert (factors.T * moved).sum(axis=0) + network.shifted[1] == pytest.approx(flows[1])
    for node in (1, 2):
        nudged = network.flows(injections + 1e-3 * (np.arange(3) == node)[:, None])
        spared = injections[0] - network.injections(nudged)[0]
        assert tangent.delivery_factors[node] == pytest.approx(spared / 1e-3, abs=1e-5)
        assert factors[:, node] == pytest.approx((nudged - flows)[1] / 1e-3, abs=1e-5)
