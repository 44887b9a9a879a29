"""The polytope of all x >= 0 with `matrix @ x <= 1`, walked exactly.

Integer pivoting keeps every entry whole. Ties in the ratio test are broken lexicographically, which acts as a
tiny perturbation: no walk cycles, and every vertex of a degenerate polytope is still reached.
"""

from collections.abc import Iterator, Sequence

from gridgavel_shared.solver import LimitReached, Solver

Matrix = Sequence[Sequence[int]]


class Polytope:
    """It stands at one vertex. The variables are the coordinates, then a slack for each row of the matrix."""

    def __init__(self, matrix: Matrix, clock: Solver, objective: Sequence[int] | None = None) -> None:
        """The matrix must be positive, so that the polytope is bounded."""
        self.size = len(matrix[0])
        self.clock = clock
        self.free = list(range(self.size))
        """The variable of each column, which is 0 here."""
        self.basis = list(range(self.size, self.size + len(matrix)))
        self.rows = [[*row, 1] for row in matrix]
        self.rows.append([*(-each for each in objective or [0] * self.size), 0])
        self.determinant = 1

    def point(self) -> dict[int, int]:
        """The coordinates above 0, times the determinant."""
        pairs = zip(self.basis, self.rows, strict=False)
        return {variable: row[-1] for variable, row in pairs if variable < self.size and row[-1]}

    def tight(self) -> list[int]:
        """The rows of the matrix that hold with equality."""
        zero = [variable for variable, row in zip(self.basis, self.rows, strict=False) if not row[-1]]
        return sorted(variable - self.size for variable in (*self.free, *zero) if variable >= self.size)

    def enter(self, variable: int) -> int:
        """Raise a variable from 0 as far as it can go, and return the one that falls to 0."""
        column = self.free.index(variable)
        self._pivot(self._leaving(column), column)
        return self.free[column]

    def reaches(self, target: int) -> bool:
        """Go to the objective's maximum, and say whether it is the target."""
        while (steepest := min(self.rows[-1][:-1])) < 0:
            self.enter(self.free[self.rows[-1].index(steepest)])
        return self.rows[-1][-1] == target * self.determinant

    def vertices(self) -> Iterator[dict[int, int]]:
        """Stand once at each vertex where the objective is as it is here, which must be its maximum."""
        columns = [column for column, cost in enumerate(self.rows[-1][:-1]) if not cost]
        seen = set()
        for _ in self._bases(columns):
            point = self.point()
            key = sum(1 << each for each in point), sum(1 << each for each in self.tight())
            if point and key not in seen:
                seen.add(key)
                yield point

    def _bases(self, columns: Sequence[int]) -> Iterator[None]:
        """Depth first. A pivot undoes itself, so the way back needs no copies."""
        here = sum(1 << variable for variable in self.free)
        visited = {here}
        path: list[tuple[Iterator[int], int, int, int]] = []
        untried = iter(columns)
        yield
        while True:
            for column in untried:
                row = self._leaving(column)
                there = here ^ (1 << self.free[column]) ^ (1 << self.basis[row])
                if there not in visited:
                    visited.add(there)
                    path.append((untried, here, row, column))
                    self._pivot(row, column)
                    untried, here = iter(columns), there
                    yield
                    break
            else:
                if not path:
                    return
                untried, here, row, column = path.pop()
                self._pivot(row, column)

    def _leaving(self, column: int) -> int:
        tied = self._least([at for at, row in enumerate(self.rows[:-1]) if row[column] > 0], -1, column)
        if len(tied) == 1:
            return tied[0]
        columns = {variable: at for at, variable in enumerate(self.free)}
        rows = {self.basis[at]: at for at in tied}
        for slack in sorted(variable for variable in (*columns, *rows) if variable >= self.size):
            if slack in columns:
                rows = {self.basis[at]: at for at in self._least(list(rows.values()), columns[slack], column)}
            else:
                rows.pop(slack, None)
            if len(rows) == 1:
                break
        return rows.popitem()[1]

    def _least(self, candidates: list[int], above: int, below: int) -> list[int]:
        """The rows with the least ratio between two columns."""
        least, best = candidates[:1], self.rows[candidates[0]]
        for at in candidates[1:]:
            row = self.rows[at]
            difference = row[above] * best[below] - best[above] * row[below]
            if difference < 0:
                least, best = [at], row
            elif not difference:
                least.append(at)
        return least

    def _pivot(self, at: int, column: int) -> None:
        if not self.clock.seconds_left:
            raise LimitReached("the time ran out")
        chosen, old = self.rows[at], self.determinant
        new = chosen[column]
        for index, row in enumerate(self.rows):
            if index != at:
                factor = row[column]
                changed = [
                    (own * new - factor * other) // old for own, other in zip(row, chosen, strict=True)
                ]
                changed[column] = -factor
                self.rows[index] = changed
        chosen[column], self.determinant = old, new
        self.free[column], self.basis[at] = self.basis[at], self.free[column]
