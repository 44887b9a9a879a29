"""MATLAB's plain arithmetic on numbers and on parts of matrices. Nothing else is understood."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from gridgavel_shared.arrays import Floats, Indices
from gridgavel_shared.errors import InputError

NAME = r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*"

_TOKEN = re.compile(rf"(\s*)((?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eE][-+]?\d+)?|{NAME}|\.[*/^]|\S)", re.ASCII)
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "true": 1, "false": 0}
_FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "abs", "exp", "log", "log10", "sin", "cos", "tan")}
_FUNCTIONS |= {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_LONGEST_RANGE = 1_000_000

Lookup = Callable[[str], Floats | None]
"""The matrix that a name stands for, if any."""


class NotArithmetic(InputError):
    """Text that is not understood."""


class Arithmetic:
    """A parser of one piece of text. Every value is a matrix, and a number is one of 1 by 1."""

    def __init__(self, text: str, lookup: Lookup) -> None:
        found = _TOKEN.findall(text.rstrip())
        self._tokens = [*(token for _, token in found), ""]
        self._after_space = [*(bool(space) for space, _ in found), True]
        self._at, self._lookup = 0, lookup
        self._end: int | None = None
        """What `end` stands for, inside an index."""

    def value(self) -> Floats:
        with self._whole():
            return self._range(in_row=False)

    def row(self) -> list[float]:
        """The numbers in one row of a matrix, without its brackets."""
        with self._whole():
            return self._row("")

    def part_of(self, matrix: Floats) -> tuple[Indices, ...]:
        """The cells that `(rows, columns)` picks, as an index for NumPy."""
        with self._whole():
            return self._part(matrix)

    @contextmanager
    def _whole(self) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):  # Inf and NaN are refused where they matter
                yield
        except RecursionError:
            raise NotArithmetic("it is nested too deeply") from None
        self._expect("")

    def _take(self, *tokens: str) -> str | None:
        if (token := self._tokens[self._at]) not in tokens:
            return None
        self._at += bool(token)
        return token

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected()

    def _unexpected(self) -> NotArithmetic:
        token = self._tokens[self._at]
        return NotArithmetic(f"{token[:40]!r} is not understood" if token else "it ends too soon")

    def _row(self, closing: str) -> list[float]:
        numbers: list[float] = []
        while self._take(closing) is None:
            if numbers and not (self._take(",") or self._after_space[self._at]):
                raise self._unexpected()
            if self._tokens[self._at] != closing:
                part = self._range(in_row=True)
                if len(part) != 1 or len(numbers) + part.size > _LONGEST_RANGE:
                    raise NotArithmetic("matrices are not joined")
                numbers += part[0].tolist()
        return numbers

    def _range(self, in_row: bool) -> Floats:
        first = self._sum(in_row)
        if not self._take(":"):
            return first
        last = self._sum(in_row)
        if first.size != 1 or last.size != 1 or not 0 <= last.item() - first.item() < _LONGEST_RANGE:
            raise NotArithmetic(
                f"a range should rise from one number to another, by under {_LONGEST_RANGE:,}"
            )
        return first + np.arange(int(last.item() - first.item()) + 1)

    def _sum(self, in_row: bool) -> Floats:
        value = self._product(in_row)
        while self._tokens[self._at] in ("+", "-"):
            if in_row and self._after_space[self._at] and not self._after_space[self._at + 1]:
                break  # `[1 -2]` is two numbers, and `[1 - 2]` is one
            value = _combined(self._take("+", "-") or "", value, self._product(in_row))
        return value

    def _product(self, in_row: bool) -> Floats:
        value = self._sign() * self._power(in_row)
        while operator := self._take("*", "/", ".*", "./"):
            value = _combined(operator, value, self._sign() * self._power(in_row))
        return value

    def _sign(self) -> int:
        sign = 1
        while token := self._take("+", "-"):
            sign *= -1 if token == "-" else 1
        return sign

    def _power(self, in_row: bool) -> Floats:
        """From the left, and before a sign: `-2^3^2` is -64."""
        value = self._operand(in_row)
        while operator := self._take("^", ".^"):
            value = _combined(operator, value, self._sign() * self._operand(in_row))
        return value

    def _operand(self, in_row: bool) -> Floats:
        token = self._tokens[self._at]
        if self._take("("):
            value = self._range(in_row=False)
            self._expect(")")
            return value
        if self._take("["):
            return np.array([self._row("]")])
        if re.match(r"\.?[0-9]", token):
            self._at += 1
            return np.array([[float(token)]])
        if self._end is not None and self._take("end"):
            return np.array([[float(self._end)]])
        if (named := self._lookup(token)) is not None:
            self._at += 1
            is_indexed = self._tokens[self._at] == "(" and not (in_row and self._after_space[self._at])
            return named[self._part(named)] if is_indexed else named
        if self._take(*_CONSTANTS):
            return np.array([[float(_CONSTANTS[token])]])
        if token in _FUNCTIONS and self._tokens[self._at + 1] == "(":
            self._at += 1
            return np.asarray(_FUNCTIONS[token](self._operand(in_row=False)))
        raise self._unexpected()

    def _part(self, matrix: Floats) -> tuple[Indices, ...]:
        self._expect("(")
        rows = self._index("row", matrix.shape[0])
        self._expect(",")
        columns = self._index("column", matrix.shape[1])
        self._expect(")")
        return np.ix_(rows, columns)

    def _index(self, noun: str, count: int) -> Indices:
        if self._take(":"):
            return np.arange(count)
        outer, self._end = self._end, count
        numbers = self._range(in_row=False).ravel(order="F")
        self._end = outer
        if (wrong := numbers[~np.isin(numbers, np.arange(1, count + 1))]).size:
            raise NotArithmetic(f"there is no {noun} {wrong[0]:g} among the {count}")
        if len(np.unique(numbers)) < len(numbers):
            raise NotArithmetic(f"it names a {noun} twice")
        return numbers.astype(np.intp) - 1


def _combined(operator: str, left: Floats, right: Floats) -> Floats:
    """Cell by cell. Between two matrices, `*`, `/` and `^` would mean linear algebra."""
    one, other = left.size == 1, right.size == 1
    by_cell = {"*": one or other, "/": other, "^": one and other}
    if not by_cell.get(operator, one or other or left.shape == right.shape):
        raise NotArithmetic(f"{operator!r} between matrices of these sizes is not worked out")
    return np.asarray(_OPERATORS[operator[-1]](left, right))
