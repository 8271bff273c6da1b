"""Heat that varies along a route which itself does not.

A wave of it, with the wavenumber κ, is a problem on the cross-section's mesh: (K + κ²·M)·θ = heat, where M is the
conduction along the route. What is read of θ is a smooth function of κ, and a few values of κ fix it as a sum of
terms R/(1 + κ²·ℓ²). Along the route such a term is the smoothing exp(−|z|/ℓ)/(2·ℓ), so no transform is needed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fieldsolver.level import Level
from fieldsolver.mesh.regions import Region
from fieldsolver.operators import share_among_corners
from geometries.interface.arrays import Array
from geometries.section import Ground
from geometries.stations import RoutePlan, Stations

_SAMPLES = 2.4  # for each unit of ln(1 + κ·depth). An exact solution is then followed within 0.2 %
_FADED = 6.0  # κ times the nearest gap: of a shorter wave, next to nothing gets from a line to a cable
_RATIO = 1.7  # between one length and the next


@dataclass(frozen=True)
class Waves:
    """A response of some readings to some loads."""

    lengths: Array
    weights: Array  # R, (lengths, readings, loads)

    @classmethod
    def fit(cls, plan: RoutePlan, response: Callable[[float], Array], *, fades: bool = True) -> "Waves":
        """From the response at each κ², which ``fades`` for the shortest waves, or else levels off.

        A polynomial in u = ln(1 + κ·depth) joins the samples, and the terms are fitted to that. Fitted to the samples
        themselves, they would swing between them.
        """
        depth, shortest = plan.depth, plan.nearest / _FADED
        last = math.log1p(depth / shortest)
        nodes = chebyshev.chebpts2(1 + math.ceil(_SAMPLES * last))
        sampled, dense = (nodes + 1) / 2 * last, np.linspace(0, last + 5, 400)
        within = np.minimum(dense, last)
        joined = chebyshev.chebvander(2 * within / last - 1, len(nodes) - 1)
        joined = joined @ np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1))
        # What fades is weighed by exp(u), as it is in a sum over all waves, and goes on as 1/κ².
        weight = np.exp(fades * dense)[:, None]
        joined *= np.exp(fades * (sampled - (dense - within)[:, None]))
        longest, least = 12 * depth, shortest / 5
        lengths = np.geomspace(longest, least, math.ceil(math.log(longest / least, _RATIO)))
        lengths = lengths if fades else np.append(lengths, 0.0)
        terms = weight / (1 + np.outer(np.expm1(dense) / depth, lengths) ** 2)
        terms[0], joined[0] = 100 * terms[0], 100 * joined[0]  # κ = 0 is the cross-section's own response
        samples = [response(float(each)) for each in (np.expm1(sampled) / depth) ** 2]
        return cls(lengths, np.tensordot(np.linalg.lstsq(terms, joined, rcond=None)[0], samples, 1))

    def smoothed(self, stations: Stations, loads: Array) -> Array:
        """(lengths, stations, loads), from loads (stations, loads)."""
        return stations.smoothed(loads, self.lengths)

    def read(self, smoothed: Array, rows: slice = slice(None)) -> Array:
        """(stations, readings)."""
        return np.tensordot(smoothed, self.weights[:, rows], ((0, 2), (0, 2)))


def bare_conductivity(level: Level) -> Array:
    """Of each triangle, if the soil and its layers were all there is."""
    ground = level.section.surroundings
    assert isinstance(ground, Ground)
    conductivity = np.full(len(level.mesh.triangles), ground.soil.conductivity)
    for layer in reversed(ground.layers):
        conductivity[level.mesh.centroids.imag > layer.bottom] = layer.medium.conductivity
    return conductivity


def lengthwise(level: Level, conductivity: Array | None = None) -> Array:
    """M: each node's conductivity times its area, in W·m/K. By default, of the section's own materials."""
    mesh = level.mesh
    if conductivity is None:
        areas = np.bincount(mesh.region, mesh.areas, len(mesh.regions))
        own = np.array([_along(*each) for each in zip(mesh.regions, areas, strict=True)])[mesh.region]
        conductivity = np.where(np.isnan(own), bare_conductivity(level), own)
    return share_among_corners(level.size, mesh.triangles, conductivity * mesh.areas)


def _along(region: Region, meshed: float) -> float:
    """Strands and wires conduct through their metal alone. What flows in a pipe is not known, so it counts as soil."""
    if region.source is not None:
        return math.nan
    if (layer := region.layer) is None or not meshed:
        return region.conductivity
    if layer.area is None or layer.material is None:
        return region.conductivity * (region.sector_area or layer.ring_area) / meshed
    return layer.material.conductivity * layer.area / meshed
