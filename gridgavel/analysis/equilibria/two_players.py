"""Equilibria of two players, in exact arithmetic.

A player's mixes, scaled so that the other's best reply earns 1, form a polytope. The extreme equilibria are
the pairs of vertices at which each player uses only best replies to the other.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from gridgavel.analysis.equilibria.polytope import Matrix, Polytope
from gridgavel_shared.solver import Solver

Mix = dict[int, Fraction]


def extreme_equilibria(first: Matrix, second: Matrix, clock: Solver) -> Iterator[tuple[Mix, Mix]]:
    """All of them. Each matrix has a row for each strategy of the player whom it pays."""
    if len(first) > len(second):
        yield from ((x, y) for y, x in extreme_equilibria(second, first, clock))
        return
    polytope = Polytope(second, clock)
    for point in polytope.vertices():
        replies = polytope.tight()
        against = [[row[reply] for reply in replies] for row in first]
        if any(_is_beaten(against[played], against) for played in point):
            continue
        # No strategy earns over 1, so those played are all best replies where together they earn their count.
        together = [sum(column) for column in zip(*(against[played] for played in point), strict=True)]
        face = Polytope(against, clock, together)
        if face.reaches(len(point)):
            for answer in face.vertices():
                yield _mix(point), _mix({replies[index]: weight for index, weight in answer.items()})


def some_equilibria(first: Matrix, second: Matrix, clock: Solver) -> Iterator[tuple[Mix, Mix]]:
    """Lemke and Howson's path from each strategy. Each ends at an extreme equilibrium, often the same one."""
    count = len(first) + len(second)
    for dropped in range(count):
        polytopes = Polytope(second, clock), Polytope(first, clock)
        offsets = 0, len(first)  # from a polytope's variables to the strategies of both, numbered in a row
        side, strategy = int(dropped >= len(first)), dropped
        while True:
            strategy = (polytopes[side].enter((strategy - offsets[side]) % count) + offsets[side]) % count
            if strategy == dropped:
                break
            side = 1 - side
        yield _mix(polytopes[0].point()), _mix(polytopes[1].point())


def _is_beaten(own: Sequence[int], rows: Matrix) -> bool:
    return any(all(map(int.__gt__, row, own)) for row in rows)


def _mix(weights: Mapping[int, int]) -> Mix:
    total = sum(weights.values())
    return {strategy: Fraction(weights[strategy], total) for strategy in sorted(weights)}
