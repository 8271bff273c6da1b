"""Flooded ducts in the reduced field, beside any air.

The modes carry the water's conductivity at a high load. What it differs from that is fed back, for the few shapes
that the water's temperatures take after a step of load.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from fieldsolver.exchange.in_time import ExchangeInTime, LinearPart, Reduced, linear_part_of
from fieldsolver.exchange.water import CORRELATION, TYPICAL, Annulus, DuctWater, flooded_ducts
from fieldsolver.hierarchy import extrapolate_modes
from fieldsolver.level import Level
from fieldsolver.reduction import shifted_solver
from geometries.interface.arrays import Array, Indices
from geometries.interface.sources import CONDUCTOR
from geometries.interface.transient import Dynamics, Feedback, Scope
from geometries.section import Section

_TIMES = (np.inf, 3e3)  # s after a step of load
_IMPORTANCE = 0.05  # the drop across water is a small part of a rise
_KEPT = 1e-4  # of the largest shape's energy


def with_water(air: ExchangeInTime | None, section: Section, scope: Scope) -> ExchangeInTime | None:
    return WaterInTime(air, scope.heat) if flooded_ducts(section) else air


class WaterInTime:
    """The shapes are chosen on the first level, so that each means the same on every other."""

    def __init__(self, air: ExchangeInTime | None, heat: Array) -> None:
        self._air, self._heat = air, heat
        self.warnings = (
            *(air.warnings if air else ()),
            f"{CORRELATION} It is taken never to boil or freeze.",
        )
        self._mixes: list[Array] = []  # for each duct, from the sampled fields to its shapes
        self._levels: dict[int, tuple[DuctWater, sparse.csc_matrix]] = {}

    def linear_part(self, level: Level) -> LinearPart:
        water, rest = DuctWater(level), linear_part_of(self._air, level)
        conductance = rest.conductance + water.scaled(water.annuli.added(*TYPICAL))
        loads = level.source_matrix @ self._loads(level, water.ducts)
        fields = np.hstack(
            [shifted_solver(conductance, level.capacity, rest.coupling, 1 / t)(loads) for t in _TIMES]
        )
        flows, patterns = water.operator @ fields, []
        for number in range(len(water.ducts)):
            own = flows * (water.duct_of_node == number)[:, None]
            energy = fields.T @ own
            if number == len(self._mixes):
                values, vectors = np.linalg.eigh(energy)
                self._mixes.append(vectors[:, values >= _KEPT * values[-1]])
            # Nyström's factor L: L·Lᵀ acts on these shapes as the duct's operator does, and never exceeds it.
            mix = self._mixes[number]
            patterns.append(
                sparse.csc_matrix(own @ mix @ np.linalg.inv(np.linalg.cholesky(mix.T @ energy @ mix)).T)
            )
        self._levels[level.index] = water, (sources := sparse.hstack(patterns, format="csc"))
        return replace(
            rest,
            conductance=conductance,
            sources=sparse.hstack([rest.sources, sources], format="csc"),
            importance=np.append(rest.importance, np.full(sources.shape[1], _IMPORTANCE)),
        )

    def fed_back(self, dynamics: Dynamics, levels: Reduced) -> Dynamics:
        dynamics = self._air.fed_back(dynamics, levels) if self._air else dynamics
        air, own = dynamics.feedback, [(*self._levels[level.index], modes) for level, modes in levels]
        sampled = extrapolate_modes(*(modes.project(w.sampling.T).T for w, _, modes in own))
        # Each level has its own shapes, and all share the conductivity.
        inputs = block_diag(*(modes.project(patterns) for _, patterns, modes in own))
        sensors, annuli = np.vstack([sampled, inputs.T]), own[0][0].annuli
        duct_of_shape = np.tile(np.arange(len(self._mixes)).repeat([mix.shape[1] for mix in self._mixes]), 2)
        heat = _WaterHeat(annuli, duct_of_shape, len(sampled), len(sensors), air)
        if air:
            sensors, inputs = np.vstack([sensors, air.sensors]), np.hstack([inputs, air.inputs])
        return replace(dynamics, feedback=Feedback(sensors, inputs, heat))

    def _loads(self, level: Level, ducts: list[int]) -> Array:
        """(sources, few): the usual heat, and then each circuit of every duct alone."""
        section, sources = level.section, level.sources
        turn = np.zeros(len(section.circuits), np.intp)
        for duct in ducts:
            own = sorted({cable.circuit for cable in section.cables if duct in section.around(cable.duct)})
            turn[own] = np.maximum(turn[own], np.arange(len(own)))
        alone = sources.of(CONDUCTOR) & (turn[sources.circuit] == np.unique(turn)[:, None])
        return np.vstack([self._heat / max(self._heat.max(), 1e-9), alone]).T


@dataclass(frozen=True)
class _WaterHeat:
    """What the water carries beyond its typical state. Its sensors are so many states, then shapes, then the air's."""

    annuli: Annulus
    duct_of_shape: Indices
    states: int
    own: int
    air: Feedback | None

    def __call__(self, sensed: Array, ambient: Array, currents: Array) -> Array:
        states, shapes, of_air = np.split(sensed, [self.states, self.own], axis=1)
        added = self.annuli.added(ambient[:, None] + states[:, ::2], states[:, 1::2])
        gained = (self.annuli.added(*TYPICAL) - added)[:, self.duct_of_shape] * shapes
        return np.hstack([gained, self.air.heat(of_air, ambient, currents)]) if self.air else gained
