"""A mesh in time, projected on a few Krylov modes.

They solve ``capacity·dθ/dt + conductance·θ = heat`` for the rise θ. The conductance is sparse, symmetric and
positive definite; the capacity is one value for each node, and may be 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, cho_factor, cho_solve

from fieldsolver.factors import Factors
from geometries.interface.arrays import Array, Indices, Mask
from geometries.interface.transient import network_modes

# Factorisations stand this far apart in rate, and each is used for this many terms of the Krylov sequence.
# The modes then follow the mesh within about 0.02 % of the hottest rise.
_SHIFT_RATIO = 60.0
_TERMS = 4
# A direction is left out if the basis already holds its source's field to this share, in the energy norm.
_KEEP_ABOVE = 6e-4
_EXACT, _NEARLY = 1e-6, 3e-4  # the same for a steady field, and for that of a minor source
_AT_ONCE = 104  # fields
_LOCAL_RATE = 1e-3  # 1/s; at much less, heat spreads beyond a part

# For each shift: every source's importance over the share that may be missed, and the most terms.
_Plan = dict[float, tuple[Array, int]]
# For each shift and term, the mixes of its sources whose fields have joined a basis.
_Choices = dict[float, list[Array]]


@dataclass(frozen=True)
class Parts:
    """Sets of nodes, each around a body, that hold most of what its sources do soon after a change.

    A part is reduced by itself, with the nodes outside it held. That is cheap, and leaves few fields that cover the
    whole mesh, whose cost grows with the square of their number.
    """

    nodes: Sequence[Indices]
    minor: Mask  # (sources,): those whose steady field need not be exact


class ReducedModes:
    """The modes of a mesh that follow the sources (nodes, m) between two times after a change, in s.

    The rise is ``expand(x)``, with ``τ·dx/dt = project(heat) − x``. This is a Galerkin projection on a rational
    Krylov space, so it is stable and reciprocal. A shift of 0 makes the steady state exact. A source that is only
    ever a small part of the heat may say so by its ``importance``, and then takes fewer modes; one of importance 0
    never changes, and takes only its steady field. A sparse ``coupling`` U (nodes, few) adds U·Uᵀ to the
    conductance, without filling the matrix in. Given the nodes that are ``free``, not held at the ambient, the
    modes conserve heat exactly, as the mesh does. Modes that are ``like`` those of a coarser mesh, for the same
    sources and times, repeat its choice of directions.
    """

    def __init__(
        self,
        conductance: Any,
        capacity: Array,
        sources: Any,
        shortest: float,
        longest: float,
        importance: Array | float = 1.0,
        coupling: Any = None,
        free: Mask | None = None,
        like: "ReducedModes | None" = None,
        parts: Parts | None = None,
    ) -> None:
        coupling = sparse.csr_array((len(capacity), 0) if coupling is None else coupling)
        self._basis = basis = _Basis(sparse.csr_array(conductance), capacity, coupling)
        slowest, fastest = 1 / max(longest, shortest), 3 / shortest
        shifts = np.geomspace(slowest, fastest, 1 + math.ceil(math.log(fastest / slowest, _SHIFT_RATIO)))
        importance = np.broadcast_to(importance, sources.shape[1])
        plan: _Plan = dict.fromkeys(shifts, (importance / _KEEP_ABOVE, _TERMS))
        steady = np.sign(importance) / _EXACT
        # By part, with None for the whole mesh.
        self._choices: dict[int | None, _Choices] = like._choices if like else {}
        self._inside: dict[int, Indices] = like._inside if like else {}  # each part's sources
        if parts:
            steady[parts.minor] = importance[parts.minor] / _NEARLY
            rows = sparse.csr_array(sources)
            for number, nodes in enumerate(parts.nodes):
                own, inside = (
                    basis.restricted(nodes),
                    self._inside.setdefault(number, np.unique(rows[nodes].indices)),
                )
                local = {
                    shift: (scale[inside], terms)
                    for shift, (scale, terms) in plan.items()
                    if shift > _LOCAL_RATE
                }
                self._choices[number] = own.grow(
                    rows[nodes][:, inside].tocsc(), local, self._choices.get(number)
                )
                basis.take(own, nodes)
        self._choices[None] = basis.grow(sources, {0.0: (steady, 1)} | plan, self._choices.get(None))
        # These join last. Sooner, their fields would enter the sequences of the others, and spoil them.
        if (standing := np.flatnonzero(np.equal(importance, 0))).size:
            for field in basis.solver(0.0)(sources[:, standing]).T:
                basis.include(field[:, None])
        if free is not None:  # the sum of their equations is the balance of heat, so this is one of the tests
            basis.include(free[:, None].astype(np.float64))
        self.time_constants, self._rotation = network_modes(basis.small_conductance, basis.small_capacity)

    def project(self, columns: Any) -> Array:
        """(modes, m), from sources or probes (nodes, m), dense or sparse."""
        return self._rotation.T @ self._basis.project(columns)

    def expand(self, states: Array) -> Array:
        """Rises (nodes, m) from states (modes, m)."""
        return self._basis.expand(self._rotation @ states)


class _Basis:
    """Fields on a mesh, with its conductance and capacity projected on them."""

    def __init__(self, conductance: Any, capacity: Array, coupling: Any) -> None:
        self._conductance, self._capacity, self._coupling = conductance, capacity[:, None], coupling
        self._blocks: list[tuple[Indices | slice, Array]] = []  # some nodes, and fields that are 0 elsewhere
        self.small_conductance = self.small_capacity = np.zeros((0, 0))

    def project(self, columns: Any) -> Array:
        columns = columns.tocsr() if sparse.issparse(columns) else columns
        each = ((columns[nodes].T @ block).T for nodes, block in self._blocks)
        return np.vstack([np.zeros((0, columns.shape[1])), *each])

    def expand(self, weights: Array, onto: Array | None = None) -> Array:
        """The fields of these weights. Given ``onto``, they are added to those in place."""
        fields = np.zeros((len(self._capacity), weights.shape[1])) if onto is None else onto
        parts = np.split(weights, np.cumsum([block.shape[1] for _, block in self._blocks], dtype=int))
        for (nodes, block), part in zip(self._blocks, parts, strict=False):
            fields[nodes] += block @ part
        return fields

    def restricted(self, nodes: Indices) -> "_Basis":
        """An empty basis on these nodes, with all others held at 0."""
        coupling = self._coupling[nodes]
        return _Basis(
            self._conductance[nodes][:, nodes],
            self._capacity[nodes, 0],
            coupling[:, np.unique(coupling.indices)],
        )

    def take(self, part: "_Basis", nodes: Indices) -> None:
        """Add the fields of a ``restricted`` basis. No link may join its nodes to those of the fields so far."""
        if part._blocks:
            self._blocks.append((nodes, np.hstack([block for _, block in part._blocks])))
            self.small_conductance = block_diag(self.small_conductance, part.small_conductance)
            self.small_capacity = block_diag(self.small_capacity, part.small_capacity)

    def include(self, field: Array) -> None:
        """Add what the basis lacks of one field (nodes, 1), unless that is only rounding."""
        heat = self._conducted(field)
        new = field - self.expand(self._nearest(0.0, self.project(heat)))
        if (energy := np.vdot(new, self._conducted(new))) > 1e-14 * np.vdot(field, heat):
            self._append(new / np.sqrt(energy))

    def grow(self, sources: Any, plan: _Plan, chosen: _Choices | None) -> _Choices:
        """Add the sources' fields as they were ``chosen`` on another mesh, or else by the plan."""
        if chosen is None:
            return {shift: self._learn(shift, sources, *wanted) for shift, wanted in plan.items()}
        for shift, mixes in chosen.items():
            self._repeat(shift, sources, mixes)
        return chosen

    def _conducted(self, fields: Array) -> Array:
        heat = self._conductance @ fields
        if self._coupling.shape[1]:
            heat += self._coupling @ (self._coupling.T @ fields)
        return heat

    def _append(self, fields: Array) -> None:
        """Some at a time, which spares half of the symmetric products, and the memory for what is made on the way."""
        for first in range(0, fields.shape[1], _AT_ONCE):
            some = fields[:, first : first + _AT_ONCE]
            self._blocks.append((slice(None), some))
            self.small_conductance = _bordered(self.small_conductance, self.project(self._conducted(some)))
            self.small_capacity = _bordered(self.small_capacity, self.project(self._capacity * some))

    def solver(self, shift: float) -> Callable[..., Array]:
        return shifted_solver(self._conductance, self._capacity[:, 0], self._coupling, shift)

    def _learn(self, shift: float, heat: Any, weights: Array, terms: int) -> list[Array]:
        """Add to the basis what it lacks of the fields that the heat causes at this rate; return the mixes."""
        solve, given, scale = self.solver(shift), self.project(heat), None
        mixes: list[Array] = []
        for _ in range(terms):
            fields = solve(heat)
            energy = heat.T @ fields
            if scale is None:
                scale = weights / np.sqrt(np.where(energy.diagonal() > 0, energy.diagonal(), np.inf))
            known = self._nearest(shift, given)
            # The energy of what is missed is the whole less that of the best that the basis can do.
            squares, directions = np.linalg.eigh((energy - given.T @ known) * np.outer(scale, scale))
            wanted = squares > 1
            if not wanted.any():
                break
            scale, mix = np.sqrt(squares[wanted]), scale[:, None] * directions[:, wanted]
            mixes.append(mix / scale)
            fields = self._extend(fields @ mixes[-1], known @ mixes[-1])
            if len(mixes) < terms:
                heat, given = self._stored(shift, fields)
        return mixes

    def _repeat(self, shift: float, heat: Any, mixes: list[Array]) -> None:
        """As ``_learn``, but with its choices made, so that no field is solved for only to be left out."""
        if mixes:
            solve, given = self.solver(shift), self.project(heat)
            for term, mix in enumerate(mixes, 1):
                fields = self._extend(solve(heat, mix), self._nearest(shift, given @ mix))
                if term < len(mixes):
                    heat, given = self._stored(shift, fields)

    def _nearest(self, shift: float, given: Array) -> Array:
        """The basis's best weights for the fields of a heat, from that heat's projection."""
        factor = cho_factor(self.small_conductance + shift * self.small_capacity, check_finite=False)
        return np.asarray(cho_solve(factor, given, check_finite=False))

    def _extend(self, fields: Array, known: Array) -> Array:
        """Append what is new in the fields, and return that."""
        self._append(self.expand(-known, onto=fields))
        return fields

    def _stored(self, shift: float, fields: Array) -> tuple[Array, Array]:
        """The next term's heat, from the fields that were last appended, and its projection on the basis."""
        return shift * self._capacity * fields, shift * self.small_capacity[:, -fields.shape[1] :]


def shifted_solver(conductance: Any, capacity: Array, coupling: Any, shift: float) -> Callable[..., Array]:
    """From heat (nodes, m), dense or sparse, to the fields that it causes at this rate."""
    return Factors(conductance + sparse.diags_array(shift * capacity), coupling).solve


def _bordered(matrix: Array, columns: Array) -> Array:
    """A symmetric matrix with further columns, and their mirror image as further rows."""
    return np.hstack([np.vstack([matrix, columns[: len(matrix)].T]), columns])
