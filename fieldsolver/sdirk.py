"""Full time stepping of every node, for a short circuit and as a check on the reduced modes."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from fieldsolver.factors import Factors
from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array


def sdirk2(
    conductance: Any,
    capacity: Array,
    heat: Callable[[float, Array], Array],
    start: Array,
    times: Array,
    *,
    tolerance: float = 1e-8,
) -> Array:
    """The rise (times, nodes), in one step from each time to the next; ``heat(time, rise)`` is W/m by node.

    The scheme is the two-stage diagonally implicit Runge-Kutta method that is of second
    order and damps the fastest modes. The heat is asked for after a step's start and up to its end. Each new
    length of step costs a factorisation, so let lengths repeat. Each stage is repeated until the heat
    changes by less than the share ``tolerance``.
    """
    gamma = 1 - math.sqrt(0.5)
    rises = [start]
    length = math.nan
    for begin, end in pairwise(times):
        if not math.isclose(end - begin, length, rel_tol=1e-9):
            length = end - begin
            inertia = capacity / (gamma * length)
            solve = Factors(conductance + sparse.diags_array(inertia)).solve
        rise = rises[-1]
        first = _stage(solve, inertia * rise, heat, begin + gamma * length, rise, tolerance)
        rises.append(
            _stage(
                solve, inertia * (rise + (first - rise) * (1 - gamma) / gamma), heat, end, first, tolerance
            )
        )
    return np.array(rises)


def _stage(
    solve: Callable[[Array], Array],
    stored: Array,
    heat: Callable[[float, Array], Array],
    time: float,
    rise: Array,
    tolerance: float,
) -> Array:
    given = heat(time, rise)
    for _ in range(100):
        rise = solve(stored + given)
        before, given = given, heat(time, rise)
        if np.abs(given - before).sum() <= tolerance * np.abs(given).sum() + 1e-12:
            return rise
    raise NoSolutionError(f"the field's step to {time:.6g} s did not converge")
