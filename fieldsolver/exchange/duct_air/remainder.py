"""What the air in a duct carries beyond a linear exchange, in a few numbers. Ducts that are alike share it.

Over a wide sample of states, a gap's temperatures take only a few *shapes*, and the remainder a few *patterns*.
The air's own laws lead from one to the other, but they are worked out at only some of the patches and interpolated
between those (the discrete empirical interpolation of Chaturantabut and Sorensen). So they still hold far outside
the sample, as a fitted formula would not.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from fieldsolver.exchange.duct_air.closure import Closure
from fieldsolver.exchange.duct_air.gaps import bounded_air, emission, gap_air
from geometries.interface.arrays import Array, Indices

# Kept are shapes down to this share of the temperatures, patterns down to this share of a gap's heat, and patches
# down to this share of what is interpolated.
_RISE_KEPT, _HEAT_KEPT, _INTERPOLATED = 1e-4, 1e-3, 3e-4
_MIXES = 150  # of two sampled states, from which the patches are chosen
_IN_CACHE = 1500  # states that are worked on at once


@dataclass(frozen=True)
class Sample:
    """States of one gap, as (states, patches)."""

    rises: Array
    conducted: Array  # what each patch would lose by conduction at a conductivity of 1
    remainders: Array
    weights: Array  # (states, 1)


class Remainder:
    """The linear exchange is a ``slope`` between the patches, and conduction at the air's ``conductivity``.

    ``size`` is the weighted norm of the heat that crosses the sample's gaps. ``fineness`` divides every share that
    is left out.
    """

    def __init__(
        self,
        closure: Closure,
        slope: Array,
        conductivity: float,
        ambient: float,
        sample: Sample,
        size: float,
        fineness: float,
    ) -> None:
        rises, conducted, remainders = (
            sample.weights * each for each in (sample.rises, sample.conducted, sample.remainders)
        )
        self._closure, self._conductivity, layout = closure, conductivity, closure.layout
        level = np.ones(rises.shape[1])
        unit = _main_directions(np.vstack([rises, level]), _RISE_KEPT / fineness * np.linalg.norm(rises))[0]
        # (patches, shapes): a sensor reads about as much as a patch, and ``shapes @ sensed`` are the rises.
        self.sensors, self.shapes = unit / len(level) ** 0.5, unit * len(level) ** 0.5
        self.patterns, strengths = _main_directions(remainders, _HEAT_KEPT / fineness * size)
        self.importance = np.minimum(strengths / size, 1.0)
        # (patches, few): times its transpose, this is the slope for all the temperatures that occur.
        self.coupling = _root(slope, unit)

        sensed, weights = rises @ self.sensors, layout.air_weights
        self._mean = weights @ self.shapes
        deviations = self.shapes - self._mean
        patches, between = _interpolation(
            closure, ambient, sample.rises @ unit @ unit.T, _INTERPOLATED / fineness
        )
        self._coefficients = closure.at(patches, np.float32)
        # All that is linear in the sensors, as one product.
        linear = [
            np.linalg.qr(np.sqrt(weights)[:, None] * deviations, mode="r"),
            closure.moments.T @ deviations,
            deviations[patches],
            self.patterns.T @ slope @ self.shapes,
            (np.linalg.lstsq(sensed, conducted, rcond=1e-3)[0] @ self.patterns).T,
        ]
        self._linear, self._cuts = np.vstack(linear), np.cumsum([len(each) for each in linear[:-1]])
        self._radiated = self.patterns.T @ layout.radiation @ between
        # The last row is the sum over all patches. The closure is in single precision, and so is this.
        self._convected = (np.vstack([self.patterns.T, level]) * layout.lengths @ between).astype(np.float32)

    def heat(self, sensed: Array, ambient: Array) -> Array:
        """W/m gained in each pattern (states, patterns), from the sensors (states, shapes) and the ambient."""
        gained = np.empty((len(sensed), self.patterns.shape[1]))
        for first in range(0, len(sensed), _IN_CACHE):
            some = slice(first, first + _IN_CACHE)
            mean = sensed[some] @ self._mean + ambient[some]
            spread, moments, deviation, carried, conducted = np.split(
                self._linear @ sensed[some].T, self._cuts
            )
            air = bounded_air(mean)
            drive = self._closure.drive_of(np.einsum("ij,ij->j", spread, spread), moments, air)
            conductance, offset = self._coefficients(drive, air)
            above, per_kelvin = (
                self._convected @ (conductance * (deviation.astype(np.float32) - offset)),
                self._convected @ conductance,
            )
            lost = above[:-1] - above[-1] / per_kelvin[-1] * per_kelvin[:-1]
            lost = lost + self._radiated @ (emission(mean + deviation) - emission(mean))
            gained[some] = (carried - lost - (air.conductivity - self._conductivity) * conducted).T
        return gained


def _interpolation(closure: Closure, ambient: float, rises: Array, least: float) -> tuple[Indices, Array]:
    """Some patches, and the matrix (all, some) that gives their emission and their convection to all."""
    layout, random = closure.layout, np.random.default_rng(0)
    # Differences of two states stand for a gap that cools, which the sample does not show.
    one, other = rises[random.integers(len(rises), size=(2, _MIXES))]
    celsius = ambient + one + random.uniform(-0.7, 0.7, (_MIXES, 1)) * other
    mean = (celsius @ layout.air_weights)[:, None]
    conductance, offset = closure.coefficients(celsius, gap_air(layout, celsius))
    conductance = conductance / layout.lengths
    sizes = np.linalg.norm(celsius - mean, axis=1, keepdims=True)
    weights = 1 / (sizes + 0.1 * sizes.mean())
    kinds = (
        weights * (emission(celsius) - emission(mean)),
        weights * conductance * (celsius - mean - offset),
        conductance,
    )
    rows = np.vstack([each / np.linalg.norm(each) for each in kinds])
    basis = _main_directions(rows, least)[0]
    patches = np.sort(qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]])
    return patches, np.linalg.lstsq(rows[:, patches], rows, rcond=None)[0].T


def _root(slope: Array, shape: Array) -> Array:
    """Nyström's factor L of a symmetric matrix, such that L·Lᵀ acts as it does on these columns."""
    values, vectors = np.linalg.eigh(shape.T @ slope @ shape)
    kept = values > 1e-9 * values[-1]
    return slope @ shape @ (vectors[:, kept] / np.sqrt(values[kept]))


def _main_directions(rows: Array, least: float) -> tuple[Array, Array]:
    """Orthonormal columns that span the rows down to this singular value, one at least, and those values."""
    _, values, directions = np.linalg.svd(rows, full_matrices=False)
    count = max(1, np.count_nonzero(values > least))
    return directions[:count].T, values[:count]
