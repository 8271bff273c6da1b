"""Where heat that varies along a route enters its mesh, and where the temperatures that cause it are read."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldsolver.crossing.waves import bare_conductivity
from fieldsolver.factors import Factors
from fieldsolver.level import Level
from fieldsolver.nonlinear import Exchange
from geometries.interface.arrays import Array, Indices, Mask
from geometries.stations import Stations

_STATIONS_PER_KNOT = 8


@dataclass(frozen=True)
class Ports:
    """Heat that follows the local temperature: each loss that can, and what each duct's air carries more when warm."""

    loads: sparse.csc_matrix  # (nodes, ports)
    sensors: sparse.csr_matrix  # (ports, nodes)
    sources: Indices  # of the first ports

    def gains(self, slopes: Array) -> Array:
        """Of each load, per kelvin at its sensor."""
        return np.append(slopes[self.sources], np.ones(self.loads.shape[1] - len(self.sources)))


def linearise(
    level: Level, terms: list[Exchange], rise: Array, varying: Mask, warming: Array
) -> tuple[sparse.csc_matrix, Ports]:
    """The conductance near this state, and the ports.

    ``warming`` is about what the crossings add at each node, in bare soil. The ducts' ports carry what the air then
    does beyond its Jacobian, in proportion to their walls' rise.
    """
    sources = np.flatnonzero(varying)
    loads = level.source_matrix[:, sources]
    if not terms:
        return level.conductance, Ports(loads, loads.T.tocsr(), sources)
    tangent = sum(term.linearised(rise) for term in terms)
    mesh, owner = level.mesh, np.full(level.size, -1)
    for index, region in enumerate(mesh.regions):
        if region.duct is not None:
            owner[mesh.triangles[mesh.region == index]] = region.duct
    inside = np.flatnonzero(owner >= 0)
    conductance, walls = level.conductance + tangent, level.probe_matrix[level.probes.wall]
    bare = level.conduction(bare_conductivity(level)) + sparse.diags(level.to_ambient)
    added = Factors(conductance).solve(bare @ warming)
    gained = sum(term.source_term(rise + added) - term.source_term(rise) for term in terms)
    missed = (gained + tangent @ added)[inside] / (walls @ added)[owner[inside]]
    ducts = sparse.csc_matrix((missed, (inside, owner[inside])), shape=(level.size, len(level.section.ducts)))
    sensors = sparse.vstack([loads.T, walls], format="csr")
    return conductance, Ports(sparse.hstack([loads, ducts], format="csc"), sensors, sources)


def level_line(level: Level, y: float, x: Array) -> sparse.csr_matrix:
    """(places, nodes): the temperature at these places, all at one height."""
    points, edges = level.mesh.points, level.mesh.edges
    above = points[edges, 1] - (y - 1e-9)  # just off any boundary that runs there
    cut = above[:, 0] * above[:, 1] < 0
    edges, shares = edges[cut], np.abs(above[cut, ::-1]) / np.abs(above[cut]).sum(axis=1, keepdims=True)
    across = (points[edges, 0] * shares).sum(axis=1)
    order = np.argsort(across)
    at = np.interp(x, across[order], np.arange(len(order)))
    left = np.minimum(at.astype(np.intp), len(order) - 2)
    both, weights = order[np.column_stack([left, left + 1])], np.column_stack([left + 1 - at, at - left])
    values = (weights[..., None] * shares[both]).ravel()
    return sparse.csr_matrix(
        (values, (np.arange(len(x)).repeat(4), edges[both].ravel())), (len(x), level.size)
    )


def spline_basis(stations: Stations) -> Array:
    """(stations, knots): cubic B-splines, which carry a smooth function of the place in a few numbers."""
    spans = round(len(stations.places) / _STATIONS_PER_KNOT)
    away = np.abs(np.linspace(0, spans, len(stations.places))[:, None] - np.arange(-1, spans + 2))
    return (np.maximum(2 - away, 0) ** 3 - 4 * np.maximum(1 - away, 0) ** 3) / 6
