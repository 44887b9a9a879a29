import math

import pytest

from gridgavel import InputError
from gridgavel.formats.importers.matlab import assignments


def value(text, name="x"):
    return assignments(text, {"idx": {"A": 2, "B": 1}})[name].matrix.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = 50/4", [[12.5]]),
        ("x = -2^3^2", [[-64]]),
        ("x = 2^-1 * 4 - 1 - 1", [[0]]),
        ("x = 12/sqrt(4) * sin(acos(0.8))", [[pytest.approx(3.6)]]),
        ("x = [1 -2, 1 - 2 1-2 50 / 5 2*(3 -1)]", [[1, -2, -1, -1, 10, 4]]),
        ("a = 3; x = [a (2) -Inf; 1e1 ...\n pi .5/1.]", [[3, 2, -math.inf], [10, math.pi, 0.5]]),
        ("x = [2 4; 6 8] / 2", [[1, 2], [3, 4]]),
        ("x = [2 4; 6 8]; x = 1./x(1, :)", [[0.5, 0.25]]),
        ("x = [1 2; 3 4]; x(:, 1) = x(:, 1) .* x(:, 2)", [[2, 2], [12, 4]]),
        ("x = [1 2; 3 4; 5 6]; x(2:end, [2 1]) = x(1:end-1, :)", [[1, 2], [2, 1], [4, 3]]),
        ("x = [1 2]; a = x; a(1, 1) = 9", [[1, 2]]),
        ("[P, ...\n Q] = idx; x = [5 7]; x(:, P) = Q", [[5, 1]]),
        ("define_constants; x = [5 7]; x(:, B) = A", [[2, 7]]),
        ("x = 1; on = 0;\nif on\n k = find(x(end) == 1);\n x(k) = 2;\nend", [[1]]),
        ("x = 1; on = 1;\nif on\n x = 2;\nend", [[2]]),
        ("x = 1; return; x = 2", [[1]]),
        ("function s = f\ns.x = 1; s.y = 1; x = 2; t.x = 3;\nfunction s = g\ns.x = 4", [[1]]),
        ("function s = f\nt.x = 1; s = t; t.x = 2", [[1]]),
        ("x = 1; unused = datestr(now)", [[1]]),
    ],
)
def test_arithmetic_follows_matlabs_rules(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = rand(1)", "'rand' is not understood"),
        ("a = rand(1); x = [1 a]", "'rand' is not understood"),
        ("x = [1 2]'", "is not understood"),
        ("x = [1 2; 3 4]; x = x * x", "between matrices"),
        ("x = [1 2]; x = 1 / x", "between matrices"),
        ("x = [1 2]; x(1, 3) = 0", "no column 3"),
        ("x = [1 2]; x(1, 0) = 0", "no column 0"),
        ("x = [1 2]; x(:, 1) = []", "differ in size"),
        ("x = [1 2]; x(2) = 0", "is code"),
        ("x = 1; x += 1", "is code"),
        ("x = 1; for k = 1:3, x = 2 * x; end", "is code"),
        ("x = 1; if x > 0, x = 2; end", "is code"),
        ("x = 1; if 0, x = 2; else, x = 3; end", "is code"),
        ("x = 1; if 1, x = 2; else, x = 3; end", "is code"),
        ("x = 1; a = evalc('x = 2')", "is code"),
        ("s.x = 1; s = scale_load(2, s)", "is code"),
        ("function s = f\nt.x = 1; s = scale_load(2, t)", "made by code"),
        ("x = 1:1e9", "a range should"),
        ("x = " + "(" * 2000 + "1" + ")" * 2000, "nested too deeply"),
    ],
    ids=lambda text: text[:40],
)
def test_what_could_change_the_data_and_is_not_understood_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        value(text)
