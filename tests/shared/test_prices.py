from hypothesis import given
from hypothesis import strategies as st

from gridgavel_shared.prices.shares import largest_remainder
from gridgavel_shared.prices.ticks import Tick


def test_float_dust_is_on_the_tick_but_a_finer_price_is_not():
    tick = Tick(0.1)
    assert (tick.holds(0.1 + 0.2), tick.count(0.1 + 0.2), tick.price(3)) == (True, 3, 0.3)
    assert not tick.holds(0.31)
    assert (tick.at_most(-0.31), tick.at_least(-0.31), tick.at_least(0.1 + 0.2)) == (-4, -3, 3)


def test_odd_lots_go_to_the_largest_remainders():
    # Exactly: 4.7, 3.6 and 1.7.
    assert largest_remainder(10, {"a": 47, "b": 36, "c": 17}) == {"a": 5, "b": 3, "c": 2}


@given(st.integers(0, 10**12), st.dictionaries(st.text(), st.integers(1, 10**12), min_size=1))
def test_shares_add_up_and_are_within_a_lot_of_exact(total, weights):
    shares, whole = largest_remainder(total, weights), sum(weights.values())
    assert sum(shares.values()) == total
    assert all(abs(shares[key] * whole - total * weight) < whole for key, weight in weights.items())
