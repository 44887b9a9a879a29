"""The point of a polyhedron that is nearest to the origin."""

import numpy as np

from gridgavel_shared.arrays import Floats

_SLACK = 1e-8
_ACCURACY = 1e-6


def shortest_within(rows: Floats, least: Floats) -> Floats | None:
    """The shortest x with `rows @ x >= least`, or None if none is found. Rows should have a length near 1.

    Lawson and Hanson's least distance programming. It is exact, where HiGHS's quadratic solver regularises.
    """
    if (least <= _SLACK).all():
        return np.zeros(rows.shape[1])
    from scipy.optimize import nnls  # slow to import, and most days never need it

    scale = least.max()
    system, target = np.vstack([rows.T, (least - _SLACK) / scale]), np.eye(rows.shape[1] + 1)[-1]
    try:
        is_binding = nnls(system, target, maxiter=50 * len(least))[0] > 0
    except RuntimeError:
        return None
    point = np.linalg.lstsq(rows[is_binding], least[is_binding], rcond=1e-10)[0].astype(np.float64)
    return point if (rows @ point >= least - _ACCURACY).all() else None
