"""One pitch of a corrugated wall, solved in radius and length.

The wall holds plastic, a cavity of still air whose sides radiate to each other, and soil between the ribs.
Each cell is a ring around the duct's axis. The problem is linear, and is solved for 1 W per metre of duct.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fieldsolver.private_fipy import fipy_module
from fieldsolver.radiation import exchange_matrix
from geometries.air import KELVIN, STEFAN_BOLTZMANN, air_at
from geometries.interface.arrays import Array, Indices
from geometries.section import Corrugation, DuctType

PLASTIC, CAVITY, SOIL = range(3)
WORKING_TEMPERATURE = 45.0  # °C, at which air and radiation are taken: between a warm wall and its limit
# Soil meshed beyond the crests, in pitches. The ribs' disturbance falls by e^(2π) in each.
SOIL_REACH = 1.0


@dataclass(frozen=True)
class RibField:
    """The solution. Arrays over cells are indexed [along, outward]."""

    radii: Array  # of the cells' edges
    stations: Array  # their edges along the duct, from the middle of a rib
    region: Indices
    conductivity: Array
    rise: Array  # K per W/m, over that of a smooth duct's outside
    bore: Array  # the same, along the bore
    outflow: float  # W/m into the far soil, which should be 1

    @property
    def resistance(self) -> float:
        """K·m/W of the smooth wall, from inner surface to crests, that gives the bore the same mean temperature."""
        return float(np.average(self.bore, weights=np.diff(self.stations)))

    @property
    def ripple(self) -> float:
        """K per W/m by which the bore under a rib is above its mean."""
        return float(self.bore.max()) - self.resistance

    @property
    def trough(self) -> float:
        """The same for the coolest place, in a valley; it is negative."""
        return float(self.bore.min()) - self.resistance

    @property
    def skin(self) -> float:
        """The mean rise, in K per W/m, over the whole surface that the soil touches."""
        soil, centres = self.region == SOIL, np.sqrt(self.radii[1:] * self.radii[:-1])
        lengths, annuli = np.diff(self.stations)[:, None], math.pi * np.diff(self.radii**2)
        total = area = 0.0
        for before, after, depth, faces in (
            (
                np.s_[:, :-1],
                np.s_[:, 1:],
                np.log(self.radii[1:] / centres),
                2 * math.pi * self.radii[1:-1] * lengths,
            ),
            (np.s_[:-1], np.s_[1:], lengths, annuli),
        ):
            weight, wetted = self.conductivity / depth, (soil[before] != soil[after]) * faces
            both = (weight * self.rise)[before] + (weight * self.rise)[after]
            total += float((wetted * both / (weight[before] + weight[after])).sum())
            area += float(wetted.sum())
        return total / area

    @property
    def volumes(self) -> Array:
        """m³ of each cell, per metre of duct."""
        return np.outer(np.diff(self.stations) / np.ptp(self.stations), math.pi * np.diff(self.radii**2))


def solve_rib(
    duct: DuctType,
    soil: float,
    *,
    fineness: int = 2,
    celsius: float = WORKING_TEMPERATURE,
    bore_film: float | None = None,
    facing: float | None = None,
) -> RibField:
    """Solve a corrugated duct in soil of this conductivity.

    Heat reaches the bore through ``bore_film``, W/(m²·K), which decides how evenly it spreads. By default that
    is an air gap's: radiation, and conduction through air over the length of a pitch. ``facing`` is the
    conductivity of what lies against the bore, where that is not air.
    """
    ribs = duct.corrugation
    if ribs is None:
        raise ValueError(f"duct type {duct.name} is not corrugated")
    air = float(air_at(celsius).conductivity)
    black = 4 * STEFAN_BOLTZMANN * (celsius + KELVIN) ** 3
    radii, stations, region = _grid(duct, ribs, fineness)
    conductivity = np.array([duct.conductivity, air, soil])[region]
    cells = np.arange(region.size).reshape(region.shape)

    share = np.diff(stations) / ribs.pitch
    centres = np.sqrt(radii[1:] * radii[:-1])
    film = bore_film or duct.emissivity * black + (facing or air) * 2 * math.pi / ribs.pitch
    half_cell = math.log(centres[0] / radii[0]) / (2 * math.pi * duct.conductivity * share)
    inward = 1 / (half_cell + 1 / (2 * math.pi * radii[0] * film * share))
    outward = 2 * math.pi * soil * share / math.log(radii[-1] / centres[-1])
    boundary = np.zeros(region.shape)
    boundary[:, 0], boundary[:, -1] = inward, outward

    matrix = _conduction(radii, stations, conductivity) / ribs.pitch + sparse.diags_array(boundary.ravel())
    if duct.emissivity > 0 and (region == CAVITY).any():
        matrix += _radiation(radii, stations, region, duct.emissivity) * (black / ribs.pitch)
    load = np.zeros(region.size)
    load[cells[:, 0]] = inward  # the duct's inside is held 1 K above the far soil
    rise = splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A").solve(load).reshape(region.shape)

    inflow = inward * (1 - rise[:, 0])
    heat = float(inflow.sum())
    smooth_outside = math.log(radii[-1] / duct.outer_radius) / (2 * math.pi * soil)
    bore = (rise[:, 0] + inflow * half_cell) / heat - smooth_outside
    outflow = float(outward @ rise[:, -1]) / heat
    return RibField(radii, stations, region, conductivity, rise / heat - smooth_outside, bore, outflow)


def strip_bounds(rib: RibField, outer_radius: float) -> tuple[float, float]:
    """The least and the greatest resistance that conduction can give a wall with an isothermal bore.

    The least takes every cylinder as isothermal, so that rings lie in series. The greatest lets no heat pass
    along the duct, so that strips lie in parallel. Both are on the scale of ``RibField.resistance``.
    """
    share = np.diff(rib.stations) / np.ptp(rib.stations)
    rings = np.diff(np.log(rib.radii)) / (2 * math.pi)
    soil = math.log(rib.radii[-1] / outer_radius) / (2 * math.pi * rib.conductivity[0, -1])
    series = (rings / (share @ rib.conductivity)).sum()
    parallel = 1 / (share / (rings / rib.conductivity).sum(axis=1)).sum()
    return float(series - soil), float(parallel - soil)


def _edges(marks: list[float], size: float, fineness: int) -> Array:
    """Edges through every mark, crowded toward each, since the field is singular at the corners."""
    marks = sorted(marks)
    edges = [np.array(marks[:1])]
    for start, end in pairwise(marks):
        if end - start > 1e-9:
            count = fineness * min(max(math.ceil(3 * math.sqrt((end - start) / size)), 3), 24)
            edges.append(start + (end - start) * (1 - np.cos(np.linspace(0, math.pi, count + 1)[1:])) / 2)
    return np.concatenate(edges)


def _grid(duct: DuctType, ribs: Corrugation, fineness: int) -> tuple[Array, Array, Indices]:
    bore, crest = duct.inner_radius, duct.outer_radius
    floor, valley, roof = bore + ribs.liner, bore + ribs.valley, crest - ribs.shell
    outside, inside = ribs.rib_width / 2, ribs.rib_width / 2 - ribs.shell
    size = ribs.pitch / 40
    radii = _edges([bore, floor, valley, roof, crest, crest + SOIL_REACH * ribs.pitch], size, fineness)
    marks = [side * mark for side in (-1, 1) for mark in (inside, outside, ribs.pitch / 2)]
    stations = _edges(marks, size, fineness)
    r, z = np.meshgrid((radii[1:] + radii[:-1]) / 2, np.abs(stations[1:] + stations[:-1]) / 2)
    region = np.full(r.shape, PLASTIC, dtype=np.intp)
    region[(r > crest) | ((r > valley) & (z > outside))] = SOIL
    region[(r > floor) & (r < roof) & (z < inside)] = CAVITY
    return radii, stations, region


def _conduction(radii: Array, stations: Array, conductivity: Array) -> sparse.csr_array:
    """W/K between the rings. The grid is laid out in ln r, where radial conduction is exact on any mesh."""
    CellVariable = fipy_module("fipy.variables.cellVariable").CellVariable
    Grid2D = fipy_module("fipy.meshes.factoryMeshes").Grid2D
    DiffusionTerm = fipy_module("fipy.terms").DiffusionTerm
    LinearLUSolver = fipy_module("fipy.solvers").LinearLUSolver

    widths = np.diff(np.log(radii))
    mesh = Grid2D(dx=widths, dy=np.diff(stations))
    # FiPy lists the faces across the duct's axis first. Their true areas are annuli.
    annuli = np.tile(math.pi * np.diff(radii**2) / widths, len(stations))
    stretch = np.r_[annuli, np.full(mesh.numberOfFaces - len(annuli), 2 * math.pi)]
    term = DiffusionTerm(coeff=CellVariable(mesh, value=conductivity.ravel()).harmonicFaceValue * stretch)
    term.cacheMatrix()
    term.justResidualVector(CellVariable(mesh), solver=LinearLUSolver())
    return -sparse.csr_array(term.matrix.matrix)


def _radiation(radii: Array, stations: Array, region: Indices, emissivity: float) -> sparse.coo_array:
    """Exchange areas in m² between the cells that line the cavity, as a conductance matrix.

    The view factors are a rectangle's, by crossed strings. Each pair's is swept around the lesser of its two
    radii, which is exact for concentric cylinders.
    """
    along, outward = np.nonzero(region == CAVITY)
    a, b, c, d = along.min(), along.max() + 1, outward.min(), outward.max() + 1
    z, r = np.arange(a, b), np.arange(c, d)
    cells = np.arange(region.size).reshape(region.shape)
    # Floor, flank, roof and flank, in order around the cavity.
    lining = np.r_[cells[z, c - 1], cells[b, r], cells[z[::-1], d], cells[a - 1, r[::-1]]]
    start = np.r_[
        stations[z] + 1j * radii[c],
        stations[b] + 1j * radii[r],
        stations[z[::-1] + 1] + 1j * radii[d],
        stations[a] + 1j * radii[r[::-1] + 1],
    ]
    end = np.roll(start, -1)
    lengths = np.abs(end - start)
    crossed = np.abs(start[:, None] - start) + np.abs(end[:, None] - end)
    strings = (crossed - np.abs(start[:, None] - end) - np.abs(end[:, None] - start)) / 2
    np.fill_diagonal(strings, 0)
    planar = exchange_matrix(strings / lengths[:, None], lengths, np.full(len(lengths), emissivity))
    radius = (start + end).imag / 2
    areas = planar * 2 * math.pi * np.minimum.outer(radius, radius)
    areas -= np.diag(areas.sum(axis=1))
    rows, columns = np.meshgrid(lining, lining, indexing="ij")
    return sparse.coo_array((areas.ravel(), (rows.ravel(), columns.ravel())), shape=(region.size,) * 2)
