from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

from gridgavel.analysis.equilibria import nash
from gridgavel.analysis.equilibria.two_players import some_equilibria
from gridgavel_shared.solver import Solver
from tests.gridgavel.analysis.equilibria.brute_force import (
    check_regret,
    extreme_equilibria,
    probabilities,
    table_of,
)

PENNIES = np.array([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]], float)
HALVES = (Fraction(1, 2),) * 2


def mixes(result):
    return sorted(probabilities(result.table, each) for each in result.equilibria)


@pytest.mark.parametrize(
    ("name", "count", "complete"),
    [
        ("2x2const", 1, True),
        ("coord3", 7, True),
        ("8x8", 5, True),
        ("2x2x2", 9, False),
        ("nau2004_sec4", 1, False),
    ],
)
def test_gambits_games_have_the_equilibria_that_it_states(public_data, name, count, complete):
    result = nash(public_data / "games" / f"{name}.nfg", mixed=True)
    assert len(set(mixes(result))) == len(result.equilibria) == count
    assert result.complete == complete
    assert any("may be incomplete" in note for note in result.notes) != complete
    check_regret(result)


def test_random_games_with_ties_have_the_extreme_equilibria_of_brute_force():
    random = np.random.default_rng(3)
    for counts in [(1, 3), (2, 2), (2, 5), (4, 2), (3, 3), (3, 4), (4, 4)] * 4:
        for spread in (2, 3, 20):
            payoffs = random.integers(spread, size=(*counts, 2)) - 1
            result = nash(table_of(payoffs), mixed=True)
            assert mixes(result) == sorted(extreme_equilibria(payoffs))
            assert result.complete
            assert {each.regret for each in result.equilibria} == {0}
            check_regret(result)


def test_lemke_howson_paths_end_at_extreme_equilibria_despite_ties():
    random = np.random.default_rng(4)
    for counts in [(2, 4), (4, 3), (4, 4)] * 5:
        payoffs = random.integers(1, 4, (*counts, 2))
        expected = extreme_equilibria(payoffs)
        for pair in islice(
            some_equilibria(payoffs[..., 0].tolist(), payoffs[..., 1].T.tolist(), Solver()), 8
        ):
            ends = (tuple(mix.get(at, 0) for at in range(n)) for mix, n in zip(pair, counts, strict=True))
            assert tuple(ends) in expected


def test_decimals_are_taken_as_written_so_a_tie_survives():
    # Against equal shares all three rows earn 0.15, though in binary 0.1 + 0.2 is not 0.3.
    tenths = np.array([[[3, 0], [0, 1]], [[0, 1], [3, 0]], [[1, 1], [2, 0]]])
    found = mixes(nash(table_of(tenths / 10), mixed=True))
    assert found == sorted(extreme_equilibria(tenths))
    assert len(found) == 2


def test_coordination_has_an_equilibrium_for_every_set_of_strategies():
    table = table_of(np.stack([np.eye(6)] * 2, axis=-1))
    assert len(set(mixes(nash(table, mixed=True)))) == 2**6 - 1
    cut = nash(table, mixed=True, limit=10)
    assert (len(cut.equilibria), cut.complete) == (6 + 10, False)


def test_a_third_player_with_a_dominant_strategy_leaves_the_list_complete():
    payoffs = np.zeros((2, 2, 2, 3))
    payoffs[:, 1, :, 1], payoffs[:, 1, :, ::2] = 1, PENNIES
    result = nash(table_of(payoffs), mixed=True)
    assert (mixes(result), result.complete) == ([(HALVES, (0, 1), HALVES)], True)


def test_the_search_finds_the_only_equilibrium_of_pennies_in_a_ring():
    a, b, c = np.indices((2, 2, 2))
    result = nash(table_of(np.stack([a == b, b == c, c != a], axis=-1)), mixed=True)
    np.testing.assert_allclose(mixes(result), np.full((1, 3, 2), 0.5))


@pytest.mark.parametrize("counts", [(2, 2, 2), (2, 2, 3), (3, 3, 2), (2, 2, 2, 2)])
def test_the_search_finds_an_odd_number_as_a_game_without_ties_must_have(counts):
    random = np.random.default_rng(5)
    for _ in range(2):
        result = nash(table_of(random.normal(size=(*counts, len(counts)))), mixed=True)
        assert len(result.equilibria) % 2
        check_regret(result)


def test_the_search_gives_only_equilibria_where_ties_make_a_continuum():
    random = np.random.default_rng(6)
    for _ in range(4):
        result = nash(table_of(random.integers(2, size=(2, 2, 2, 3))), mixed=True)
        assert 0 < len(result.equilibria) <= 27
        check_regret(result)


def test_a_mix_beside_a_missing_cell_is_not_verified_and_one_through_it_is_not_listed():
    result = nash(table_of([*PENNIES, [[-5, 0], [np.nan, np.nan]]]), mixed=True)
    (only,) = result.equilibria
    assert (mixes(result), only.rests_on) == ([((*HALVES, 0), HALVES)], (("2", "1"),))
    assert (only.verified, result.complete) == (False, False)


@pytest.mark.parametrize("counts", [(40, 40), (6, 6, 6, 6)])
def test_a_large_game_stops_at_the_time_limit_and_says_so(counts):
    payoffs = np.random.default_rng(1).integers(1000, size=(*counts, len(counts)))
    result = nash(table_of(payoffs), mixed=True, time_limit=0.1)
    assert not result.complete
    assert "ran out of its 0.1 s" in result.notes[-1]
    check_regret(result, within=1e-6)


def test_a_table_too_large_to_search_still_gives_its_pure_equilibria():
    a, b, c = np.indices((60, 60, 60))
    result = nash(table_of(np.stack([(a == b) * 1 + (b == c) + (a == c)] * 3, axis=-1)), mixed=True)
    assert len(result.equilibria) == 60
    assert "too large" in result.notes[-1]
