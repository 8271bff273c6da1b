"""Problems of steady conduction whose answers are known, posed for the field solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from fieldsolver.level import HELD
from fieldsolver.operators import conduction_matrix, edge_lengths
from fieldsolver.steady import SteadyField
from geometries.interface.arrays import Array
from geometries.interface.probes import Readings
from geometries.interface.sources import stated_heat
from geometries.interface.steady import readings_at
from geometries.section import (
    Cable,
    CableType,
    Circuit,
    Drying,
    Duct,
    DuctType,
    Ground,
    Layer,
    Medium,
    Section,
    SoilLayer,
)

HEAT = 50.0  # W/m
_ISOTHERMAL = 1e6  # W/(m·K)
_SOIL = Ground(0.0, Medium(1.0))


def _conductor(readings: Readings) -> float:
    return float(readings.conductor[0])


@dataclass(frozen=True)
class Problem:
    """One cable that loses ``HEAT`` in its conductor, and the exact value in K of one rise."""

    name: str
    source: str
    section: Section
    exact: float
    reading: Callable[[Readings], float] = _conductor

    def solve(self) -> tuple[float, float]:
        """The field model's answer and its error estimate."""
        model, heat = SteadyField(self.section), stated_heat(self.section)
        return self.reading(readings_at(model, heat)), model.findings(heat).error_estimate or 0.0

    def levels(self, count: int) -> tuple[Array, Array]:
        """The number of nodes and the plain answer on each level, for a linear problem."""
        levels = list(map(Hierarchy(self.section).level, range(count)))
        rises = [
            Factors(level.conductance).solve(level.source_matrix @ stated_heat(self.section))
            for level in levels
        ]
        values = [self.reading(each.readings(rise)) for each, rise in zip(levels, rises, strict=True)]
        return np.array([level.size for level in levels]), np.array(values)


def _cylinder(ground: Ground, radius: float, place: complex, ducts: tuple[Duct, ...] = ()) -> Section:
    kind = CableType("cylinder", (Layer("conductor", 0.0, radius, _ISOTHERMAL),))
    cable = Cable(kind, place.real, place.imag, 0, 0 if ducts else None)
    return Section(ground, (Circuit("A", kind, (0,), heat=HEAT),), (cable,), ducts)


def _rise(shape: float, conductivity: float = 1.0) -> float:
    return HEAT * shape / (math.tau * conductivity)


def buried_cylinder(depth: float, radius: float = 0.04) -> Problem:
    name = f"cylinder under {depth - radius:g} m of cover"
    section = _cylinder(_SOIL, radius, -1j * depth)
    return Problem(name, "arccosh(2h/D)/(2πk)", section, _rise(math.acosh(depth / radius)))


def eccentric_annulus(gap: float, radius: float = 0.03, bore: float = 0.08) -> Problem:
    offset = bore - radius - gap
    duct = Duct("P", DuctType("ring", bore, 1.2 * bore, _ISOTHERMAL), 0.0, -1.0, Medium(0.2))
    return Problem(
        f"eccentric annulus, gap {1e3 * gap:g} mm",
        "arccosh((R² + r² − e²)/(2Rr))/(2πk)",
        _cylinder(_SOIL, radius, -1j * (1 + offset), (duct,)),
        _rise(math.acosh((bore**2 + radius**2 - offset**2) / (2 * bore * radius)), 0.2),
        lambda readings: float(readings.conductor[0] - readings.wall[0]),
    )


def under_film(film: float, depth: float = 1.0, radius: float = 0.002) -> Problem:
    """A thin wire under a convective surface. As a line source it errs by about (r/2h)²."""
    from scipy.special import exp1

    biot = 2 * film * depth
    section = _cylinder(Ground(0.0, Medium(1.0), surface_heat_transfer=film), radius, -1j * depth)
    exact = _rise(math.log(2 * depth / radius) + 2 * math.exp(biot) * exp1(biot))
    return Problem(
        f"wire under a surface with h = {film:g}", "a line source and a trail of images", section, exact
    )


def in_top_layer(top: float, below: float, thickness: float = 1.0, depth: float = 0.7) -> Problem:
    """A thin wire in a layer, mirrored again and again in the surface and in the soil beneath."""
    radius, order = 0.002, np.arange(1, 20_000)
    reflection = (below - top) / (below + top)
    images = float(reflection**order @ np.log(1 - (depth / (order * thickness)) ** 2))
    ground = Ground(0.0, Medium(below), (SoilLayer(0.0, -thickness, Medium(top)),))
    name = f"wire in a layer of {top:g} on soil of {below:g} W/(m·K)"
    exact = _rise(math.log(2 * depth / radius) + images, top)
    return Problem(name, "the series of images", _cylinder(ground, radius, -1j * depth), exact)


def drying_soil(critical: float, dry: float = 0.4) -> Problem:
    """Around one isothermal cylinder the dry zone's edge is a circle, and the two-zone formula is exact."""
    moist = _rise(math.acosh(1.0 / 0.04))
    section = _cylinder(Ground(0.0, Medium(1.0), drying=Drying(critical, dry)), 0.04, -1j)
    name = f"cylinder in soil that dries {critical:g} K above ambient"
    return Problem(
        name, "Kirchhoff's transformation", section, moist + max(moist - critical, 0) * (1 / dry - 1)
    )


def nafems_t4(cells: int) -> float:
    """°C at the benchmark's point, on a grid with this many cells in each 0.2 m."""
    x, y = np.meshgrid(np.linspace(0, 0.6, 3 * cells + 1), np.linspace(0, 1, 5 * cells + 1))
    points, node = np.column_stack([x.ravel(), y.ravel()]), np.arange(x.size).reshape(x.shape)
    a, b, c, d = node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3)
    cooled = np.concatenate([node[:, -1], node[-1, -2::-1]])
    held = HELD * (points[:, 1] == 0)
    film = 750 * edge_lengths(points, np.column_stack([cooled[:-1], cooled[1:]]))
    matrix = conduction_matrix(points, triangles, 52.0, held + film)
    return float(Factors(matrix).solve(100 * held)[node[cells, -1]])
