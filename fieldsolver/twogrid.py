"""One load on a large mesh, without factorising it: conjugate gradients, preconditioned by the level before."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from fieldsolver.mesh.curved import Mesh
from geometries.interface.arrays import Array

_LARGE = 30_000  # nodes; a mesh of no more is factorised in a moment
_MOST_STEPS = 60  # which cost about as much as factorising


def iterate(
    matrix: Any,
    mesh: Mesh,
    coarser: Callable[[Array], Array],
    load: Array,
    tolerance: float,
    coupling: Any = None,
) -> Array | None:
    """The field of a load (nodes,), to this share in the energy norm and in the balance of heat.

    None where factorising is the quicker way. ``coarser`` solves the same problem on the level before.
    A ``coupling`` U adds U·Uᵀ to the matrix.
    """
    if len(load) <= _LARGE or mesh.parent_edges is None:
        return None
    prolong = mesh.prolongation()
    matrix = sparse.csr_array(matrix.T)  # it is symmetric, so its columns serve as rows without sorting
    coupling = sparse.csr_array((len(load), 0) if coupling is None else coupling)
    gathering, restrict = coupling.T, prolong.T
    # Jacobi's method, by the rows' absolute sums so that it damps on any triangles.
    sums = abs(matrix) @ np.ones(len(load)) + abs(coupling) @ abs(coupling).sum(axis=0)
    smoothing = 1.7 / sums
    # A node that is held at the ambient weighs nothing in the energy, however wrong the heat that leaves there.
    held = np.flatnonzero(sums < (1 + 1e-9) * matrix.diagonal())

    def conducted(field: Array) -> Array:
        return matrix @ field + (coupling @ (gathering @ field) if coupling.nnz else 0.0)

    def nearly(heat: Array) -> Array:
        field = smoothing * heat
        field += prolong @ coarser(restrict @ (heat - conducted(field)))
        return field + smoothing * (heat - conducted(field))

    field, left, direction = np.zeros(len(load)), load.copy(), nearly(load)
    whole = energy = left @ direction
    for _ in range(_MOST_STEPS):
        if (
            0 <= energy <= tolerance**2 * whole
            and abs(left.sum() - left[held].sum()) <= tolerance * np.abs(load).sum()
        ):
            field[held] += left[held] / sums[held]
            return field
        heat = conducted(direction)
        length = energy / (direction @ heat)
        field += length * direction
        left -= length * heat
        step, before = nearly(left), energy
        energy = left @ step
        direction = step + energy / before * direction
    return None
