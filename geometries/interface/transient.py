"""The protocol of a transient model, so that time is stepped in one place.

A model reduces itself to independent *modes*. Each moves toward the value that the heat asks of it, with its
own time constant, ``τ·dx/dt = inputs·heat − x``, and a temperature is the ambient plus ``outputs·x``.
Whatever is not linear, such as cooling by air, comes back in as further heat through a ``Feedback``.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from geometries.interface.arrays import Array
from geometries.interface.findings import Findings
from geometries.interface.probes import Readings
from geometries.section import OpenAir, Sample

# The time constant given to a body that stores no heat, in seconds.
INSTANT = 1e-9


@dataclass(frozen=True)
class Scope:
    """What a study is going to ask of a model."""

    heat: Array  # (sources,) W/m, a typical high load to linearise at; 0 only for a source that never acts
    shortest: float  # s, the soonest after a change of load that an answer must be accurate
    longest: float  # s, the latest; the steady state is exact whatever this is
    sample: Sample | None = None
    screen_voltage: float = 0.0  # V to earth, under single-point bonding


@dataclass(frozen=True)
class Feedback:
    """Heat that depends on temperature: what really flows, less what the modes already carry.

    The stepper iterates on it, which converges if the modes carry over half of the true tangent conductance.
    """

    sensors: Array  # (p, modes): p rises above the ambient
    inputs: Array  # (modes, q), per W/m
    # From rises (times, p), the ambient in °C (times,) and each circuit's current (times, circuits), NaN for
    # a circuit that is given its heat, to W/m (times, q). In open air a fourth argument may follow: the weather,
    # for ``in_weather``. The model is then built for the most wind and sun that occur.
    heat: Callable[..., Array]


def in_weather(air: OpenAir, weather: Array | None) -> tuple[OpenAir, Array | float]:
    """The air with a column (times, 1) of wind and of its angle, and the share of its own sun that shines.

    ``weather`` is (times, 3): the wind, its angle and the sun, in the units of ``OpenAir``.
    """
    if weather is None:
        return air, 1.0
    columns: Any = weather.T[:, :, None]
    return replace(air, wind=columns[0], wind_angle=columns[1]), columns[2] / (air.sun or 1.0)


@dataclass(frozen=True)
class Dynamics:
    time_constants: Array  # (modes,) s
    inputs: Array  # (modes, sources), per W/m
    outputs: Readings  # K, with the modes as the last axis; NaN for what the model cannot know
    # (modes,): the state in which every body is 1 K above the ambient, for bodies that lag behind a change of
    # the air's temperature. None in the ground, where the rise adds to the undisturbed soil's temperature.
    uniform: Array | None = None
    feedback: Feedback | None = None
    # Each is like the outputs, but needs no points on a wall. Their magnitudes add up to a bound on the mesh error.
    error: tuple[Readings, ...] = ()
    findings: Findings = field(default_factory=Findings)
    driest: Array | None = None  # (places, modes): K, where soil that can dry is warmest


def with_standing_heat(dynamics: Dynamics, asked: Array, ambient_c: float) -> Dynamics:
    """The same, with the section's heat sources.

    ``asked`` (modes, 2) is what they ask of the modes at this ambient, and what they ask more for each kelvin that
    it is colder, as a pipe at a temperature does.
    """
    other = dynamics.feedback
    heat = partial(_beside_other, other, ambient_c)
    if other is None:
        return replace(dynamics, feedback=Feedback(np.zeros((0, len(asked))), asked, heat))
    return replace(dynamics, feedback=replace(other, inputs=np.hstack([other.inputs, asked]), heat=heat))


def _beside_other(
    other: Feedback | None, ambient_c: float, rises: Array, ambient: Array, currents: Array
) -> Array:
    own = np.column_stack([np.ones_like(ambient), ambient_c - ambient])
    return np.hstack([other.heat(rises, ambient, currents), own]) if other else own


class TransientModel(Protocol):
    """Built as ``Model(section)``, which raises ``NotApplicableError`` if it does not apply."""

    def dynamics(self, scope: Scope) -> Dynamics: ...


def network_modes(conductance: Array, capacity: Array) -> tuple[Array, Array]:
    """Time constants and shapes (bodies, modes) of ``capacity·dθ/dt + conductance·θ = heat``.

    Both matrices are symmetric, and a body may have no capacity. The shapes are scaled so that a mode's input
    is ``shapes.T @ heat`` and the rises are ``shapes @ x``.
    """
    from scipy.linalg import eigh
    from scipy.sparse.csgraph import connected_components

    # Each cable or duct is a network of its own, and hundreds of them are slow to solve as one.
    count, labels = connected_components((conductance != 0) | (capacity != 0), directed=False)
    time_constants, shapes = np.empty(len(labels)), np.zeros(conductance.shape)
    for bodies in (np.flatnonzero(labels == label) for label in range(count)):
        own = np.ix_(bodies, bodies)
        time_constants[bodies], shapes[own] = eigh(capacity[own], conductance[own], check_finite=False)
    return np.maximum(time_constants, INSTANT), shapes
