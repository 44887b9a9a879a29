import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

from gridgavel_shared.prices.acceptance import Odds, acceptance, best_price
from gridgavel_shared.prices.distributions import EmpiricalPrice, LogNormalPrice, MeritOrder

SPOT = LogNormalPrice(mean=28.8, sd=16.6, shift=-20)
STEPS = EmpiricalPrice(quantiles=(-4, 0, 0, 2, 10))
RESERVE = MeritOrder(
    lowest=[{"weight": 0.2, "mean": 108.2, "sd": 27.3}, {"weight": 0.8, "mean": 108.8, "sd": 1.1}],
    spread=0.6,
    volume=750,
    min_volume=30,
    dumping=13.4,
)


def integral(function, low, high, points=None):
    return quad(function, low, high, points=points, epsabs=0, epsrel=1e-11, limit=200)[0]


def bell(x, mean, sd):
    return math.exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi)


@pytest.mark.parametrize("price", [-30, -19, 0, 28, 90, 900])
def test_a_shifted_log_normal_matches_quadrature(price):
    xi = math.sqrt(math.log((16.6 / 48.8) ** 2 + 1))
    rho = math.log(48.8) - xi**2 / 2
    start = math.log(max(price + 20, 1e-3))
    odds = acceptance(SPOT, price)
    assert odds.chance == pytest.approx(integral(lambda y: bell(y, rho, xi), start, 12), rel=1e-9, abs=0)
    paid = integral(lambda y: (math.exp(y) - 20) * bell(y, rho, xi), start, 12)
    assert odds.payment(price, uniform=True) == pytest.approx(paid, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("price", "chance", "paid"),
    [(-9, 1, 1.25), (-2, 0.875, 1.625), (0, 0.75, 1.75), (1, 0.375, 1.6875), (6, 0.125, 1), (11, 0, 0)],
)
def test_an_empirical_price_matches_a_hand_calculation_with_a_quarter_of_its_weight_at_0(price, chance, paid):
    odds = acceptance(STEPS, price)
    assert (odds.chance, odds.payment(price, uniform=True)) == pytest.approx((chance, paid))


@pytest.mark.parametrize("quantity", [0, 30, 144, 700, 749.999, 750])
@pytest.mark.parametrize("price", [20, 107, 110, 125, 330])
def test_a_merit_order_matches_the_convolution_of_equation_13(price, quantity):
    index = min(1, (750 - quantity) / 720)

    def undercut(at):
        return sum(
            n.weight * (n.sd**2 * bell(at, n.mean, n.sd) + (n.mean - at) * ndtr((n.mean - at) / n.sd))
            for n in RESERVE.lowest
        )

    def over_spread(function):
        return integral(lambda u: function(price - index * u) * u / 0.36 * math.exp(-u / 0.6), 0, 60, [2, 16])

    odds = acceptance(RESERVE, price, quantity)
    chance = over_spread(lambda at: sum(n.weight * ndtr((n.mean - at) / n.sd) for n in RESERVE.lowest))
    density = over_spread(lambda at: sum(n.weight * bell(at, n.mean, n.sd) for n in RESERVE.lowest))
    expected = pytest.approx((chance, density, over_spread(undercut)), rel=1e-8, abs=0)
    assert (odds.chance, odds.density, odds.excess) == expected


@pytest.mark.parametrize("price", [90, 108, 112])
def test_the_dumping_term_matches_quadrature_of_equation_16(price):
    def shock(p):
        return (price - p) * sum(n.weight * bell(p, n.mean, n.sd) for n in RESERVE.lowest)

    expected = 13.4 * integral(shock, price, 400, [113, 120])
    assert acceptance(RESERVE, price, 100).dumping == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("distribution", "price"), [(SPOT, 35), (STEPS, 3), (RESERVE, 109.5), (RESERVE, 70)])
@pytest.mark.parametrize("quantity", [10, 200, 745])
def test_gradients_match_central_differences(distribution, price, quantity):
    def slope(field, by_price, by_quantity):
        signs = np.array([1, -1])
        up, down = getattr(
            acceptance(distribution, price + by_price * signs, quantity + by_quantity * signs), field
        )
        return pytest.approx((up - down) / 2 / (by_price + by_quantity), rel=1e-5, abs=1e-10)

    odds = acceptance(distribution, price, quantity)
    assert -odds.density == slope("chance", 1e-4, 0)
    assert -odds.chance == slope("excess", 1e-4, 0)
    assert odds.dumping_by_price == slope("dumping", 1e-4, 0)
    assert odds.chance_by_quantity == slope("chance", 0, 1e-2)
    assert odds.excess_by_quantity == slope("excess", 0, 1e-2)


@pytest.mark.parametrize("distribution", [SPOT, STEPS, RESERVE])
def test_far_tails_are_certain_and_nothing_overflows(distribution):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        odds = acceptance(distribution, [[-1e12], [1e12]], [0, 750])
    assert np.isfinite(odds).all()
    assert odds.chance == pytest.approx(np.array([[1, 1], [0, 0]]))


def test_more_than_the_volume_is_never_accepted():
    assert acceptance(RESERVE, 0, 751).chance == 0


def test_offers_of_mixed_kinds_get_what_each_gets_alone():
    single = MeritOrder(lowest=[{"weight": 1, "mean": 5, "sd": 1}], spread=1, volume=100)
    offers = [(RESERVE, 108.0), (STEPS, 1.0), (SPOT, 30.0), (single, 6.0), (STEPS, 5.0)]
    together = Odds([each for each, _ in offers])(np.array([price for _, price in offers]), np.full(5, 50.0))
    assert pytest.approx(np.array([acceptance(*offer, 50) for offer in offers])) == np.array(together).T


@pytest.mark.parametrize("cost", [0, 100, 107, 109, 120])
def test_the_best_price_is_the_higher_peak_of_a_fine_grid(cost):
    prices = np.arange(60, 200, 0.005)
    odds = acceptance(RESERVE, prices, 100)
    expected = prices[(odds.chance * (prices + odds.dumping - cost)).argmax()]
    assert best_price(RESERVE, 100, cost) == pytest.approx(expected, abs=0.005)


def test_a_uniform_price_calls_for_cost_and_pay_as_bid_for_more():
    flat = EmpiricalPrice(quantiles=(0, 100))
    assert best_price(flat, 1, 20) == 20
    assert best_price(flat, 1, 20, uniform=False) == pytest.approx(60, abs=1e-4)  # of (p - 20) (100 - p)
