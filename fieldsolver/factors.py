"""A sparse matrix, factorised once for any number of loads."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fieldsolver.memory import holding_back, shortage
from fieldsolver.panels import Panels, cut_into_panels
from geometries.interface.arrays import Array

_MANY = 80  # loads, which repay the cutting of the factor into panels
_PANEL_BYTES = 1500  # for each node, while they are cut; about 1000 were measured
# Loads that are solved together: in SuperLU they then stay in the processor's cache, and in panels within memory.
_IN_SUPERLU, _IN_PANELS = 8, 64


class Factors:
    """Of a matrix with a symmetric pattern and a strong diagonal.

    A sparse ``coupling`` U (nodes, few) adds U·Uᵀ to it, without filling it in.
    """

    def __init__(self, matrix: Any, coupling: Any = None) -> None:
        self._nodes = matrix.shape[0]
        if coupling is not None and coupling.shape[1]:  # Uᵀ·θ become unknowns of their own
            matrix = sparse.block_array(
                [[matrix, coupling], [coupling.T, -sparse.eye_array(coupling.shape[1])]]
            )
        matrix, options = matrix.tocsc(), {"SymmetricMode": True}
        self._size, self._may_cut = matrix.shape[0], True
        self._panels: Panels | None = None
        with holding_back():
            self._superlu = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options
            )

    def solve(self, loads: Any, mix: Array | None = None) -> Array:
        """The field of a load (nodes,), or the fields of several (nodes, m), dense or sparse, or of ``loads @ mix``."""
        if loads.ndim == 1 and self._size == self._nodes and not self._panels:
            return np.asarray(self._superlu.solve(loads))
        if loads.ndim == 1:
            return self.solve(loads[:, None])[:, 0]
        self.expect((loads if mix is None else mix).shape[1])
        # With room for the further unknowns. The fields then take the place of their loads.
        if sparse.issparse(loads):
            padded = sparse.csr_array(loads, copy=True)
            padded.resize(self._size, loads.shape[1])
            values = padded.toarray() if mix is None else padded @ mix
        else:
            values = np.zeros((self._size, (loads if mix is None else mix).shape[1]))
            values[: self._nodes] = loads if mix is None else loads @ mix
        if self._panels:
            self._panels.solve(values, loads.nonzero()[0] if sparse.issparse(loads) else slice(None))
        else:
            for first in range(0, values.shape[1], _IN_SUPERLU):
                some = values[:, first : first + _IN_SUPERLU]
                some[:] = self._superlu.solve(some)
        return np.asarray(values[: self._nodes])

    def gains(self, readers: Any, loads: Any) -> Array:
        """readers · matrix⁻¹ · loads, for sparse ones, without holding all the fields at once."""
        loads, gains = sparse.csc_array(loads), np.empty((readers.shape[0], loads.shape[1]))
        self.expect(loads.shape[1])
        count = _IN_PANELS if self._panels else _IN_SUPERLU
        for first in range(0, loads.shape[1], count):
            gains[:, first : first + count] = readers @ self.solve(loads[:, first : first + count])
        return gains

    def expect(self, loads: int) -> None:
        """Before many loads, exchange SuperLU's factors for panels, if the matrix is symmetric."""
        if loads < _MANY or not self._may_cut or shortage(self._size, _PANEL_BYTES):
            return
        self._may_cut = False
        lower, pivots, nodes = self._superlu.L, self._superlu.U.diagonal(), np.argsort(self._superlu.perm_c)
        if _is_symmetric(self._superlu, pivots) and (panel_of := cut_into_panels(lower)) is not None:
            del self._superlu  # first, to free its memory
            self._panels = Panels(lower, pivots, nodes, panel_of)


def _is_symmetric(superlu: Any, pivots: Array) -> bool:
    """Whether no rows were exchanged, and U is D·Lᵀ, as one irregular vector shows."""
    trial = np.cos(np.arange(len(pivots)))
    missed = superlu.U @ trial / pivots - trial @ superlu.L
    return bool(np.array_equal(superlu.perm_r, superlu.perm_c) and np.abs(missed).max() < 1e-8)
