"""The steady field on one level: linear conduction, plus any terms that depend on temperature.

It solves ``conductance @ rise = load + Σ source_term(rise)`` by Newton's method. The Jacobian is factorised
again only when a term finds it stale, and Anderson acceleration makes up for what it lacks in between.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from scipy import sparse

from fieldsolver.anderson import Anderson
from fieldsolver.factors import Factors
from fieldsolver.field import TemperatureField
from fieldsolver.level import Level
from fieldsolver.twogrid import iterate
from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array, Mask
from geometries.interface.findings import Findings

_TOLERANCE = 2e-7  # of the largest rise
_ITERATED = 4e-7  # within the energy balance that is asked for
_MOST_STEPS = 200


class Exchange(ABC):
    """A term beside linear conduction, on one level."""

    name: ClassVar[str]  # as in "… did not converge"
    absorbed = 0.0  # W/m that it brings into the section at any temperature

    @abstractmethod
    def source_term(self, rise: Array) -> Array:
        """W/m into each node."""

    @abstractmethod
    def linearised(self, rise: Array | None) -> sparse.csc_matrix:
        """G, with source_term(rise + d) ≈ source_term(rise) − G @ d. Without a rise, at a moderate load."""

    @abstractmethod
    def is_stale(self, rise: Array, moved: float) -> bool:
        """Whether the last G should be renewed. The step that led here was ``moved`` times the largest rise."""

    def damping(self, rise: Array, step: Array) -> float:
        """The share of a Newton step that is safe to take."""
        return 1.0

    def corrected(self, solver: "NonlinearSolver", load: Array, rise: Array) -> Array:
        """The final field, for a term that is too costly to evaluate in full at every step."""
        return rise

    def outflow(self, rise: Array) -> float:
        """W/m that it takes out of the section."""
        return 0.0

    def findings(self, rise: Array) -> Findings:
        return Findings()

    def marked(self, field: TemperatureField, rise: Array) -> TemperatureField:
        """The field, with what this term has to show in it."""
        return field


class NonlinearSolver:
    """Remembers its last solution, and starts the next from it."""

    def __init__(self, level: Level, terms: Sequence[Exchange] = ()) -> None:
        self.level, self.terms = level, terms
        self.before: NonlinearSolver | None = None  # the coarser level's, where only one load is expected
        self._factors: Factors | None = None
        self._heat: Array | None = None
        self._rise = np.zeros(level.size)
        self._coarser: Array | None = None
        self._jacobians: dict[bytes, Array] = {}  # of the present factors

    def rise(self, heat: Array, coarser: Array | None = None) -> Array:
        """The rise at each node. That of the level before, at the same heat, improves the first guess."""
        if self._heat is not None and np.array_equal(heat, self._heat):
            return self._rise
        load = self.level.load(heat)
        if not (load.any() or any(term.absorbed for term in self.terms)):
            rise = np.zeros(len(load))
        elif not self.terms:
            rise = self._solve_one(load)
        else:
            rise = self.converge(load, self._first_guess(coarser))
            for term in self.terms:
                rise = term.corrected(self, load, rise)
        self._heat, self._rise, self._coarser = heat.copy(), rise, coarser
        return rise

    def converge(self, load: Array, rise: Array) -> Array:
        """Iterate from this rise, under a load in W/m at each node."""
        mixer, moved = Anderson(), np.inf
        for _ in range(_MOST_STEPS):
            if rise.any() and (
                self._factors is None or any(term.is_stale(rise, moved) for term in self.terms)
            ):
                self._factors = None  # to free their memory for the next
                self._factors, self._jacobians, mixer = self._factorise(rise), {}, Anderson()
            gained = sum(term.source_term(rise) for term in self.terms)
            step = self.solve_linear(load + gained - self.level.conductance @ rise)
            moved = np.abs(step).max() / (np.abs(rise).max() + 1e-3)
            if not np.isfinite(moved):
                break
            if moved <= _TOLERANCE:
                return rise + step
            if (share := min(term.damping(rise, step) for term in self.terms)) < 1:
                rise, mixer = rise + share * step, Anderson()
            else:
                rise = mixer.advance(rise, step)
        raise NoSolutionError(
            f"{' with '.join(term.name for term in self.terms)} did not converge; check that the loads are of "
            "a realistic size"
        )

    def solve_linear(self, loads: Array) -> Array:
        """Near the change of the last solution that these further loads would make."""
        return self._latest().solve(loads)

    def jacobian(self, varying: Mask) -> Array:
        """(probes, varying sources) in K per W/m, near the last solution."""
        if (key := varying.tobytes()) not in self._jacobians:
            sources, probes = self.level.source_matrix[:, np.flatnonzero(varying)], self.level.probe_matrix
            # Without a source nothing is factorised, which a level that is only iterated relies on.
            self._jacobians[key] = (
                self._latest().gains(probes, sources) if varying.any() else np.empty((probes.shape[0], 0))
            )
        return self._jacobians[key]

    def imbalance(self, heat: Array, rise: Array) -> float:
        """The heat that leaves the section less that which enters it, as a share of the latter."""
        absorbed = sum(term.absorbed for term in self.terms)
        leaving = self.level.to_ambient @ rise + sum(term.outflow(rise) for term in self.terms)
        heat = np.concatenate([heat, self.level.standing.given_off(rise)])
        total = np.abs(heat).sum() + absorbed
        return float((leaving - heat.sum() - absorbed) / total) if total else 0.0

    def _solve_one(self, load: Array) -> Array:
        before, self.before, rise = self.before, None, None
        if before and self._factors is None:
            rise = iterate(self.level.conductance, self.level.mesh, before.solve_linear, load, _ITERATED)
        return self.solve_linear(load) if rise is None else rise

    def _latest(self) -> Factors:
        self._factors = self._factors or self._factorise(None)
        return self._factors

    def _factorise(self, rise: Array | None) -> Factors:
        return Factors(sum((term.linearised(rise) for term in self.terms), self.level.conductance))

    def _first_guess(self, coarser: Array | None) -> Array:
        """The last solution, changed as much as the coarser level's has changed since."""
        if coarser is None:
            return self._rise
        if self._coarser is None:
            return self._rise if self._rise.any() else self.level.mesh.prolong(coarser)
        return self._rise + self.level.mesh.prolong(coarser - self._coarser)
