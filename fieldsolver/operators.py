"""Finite-volume conduction on any triangle mesh, assembled by FiPy.

The control volumes surround the nodes. The face between two of them crosses the edge that joins the nodes,
at right angles, so the two-point flux is consistent and the scheme is of second order.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from fieldsolver.mesh.curved import LAST, NEXT, find_edges, side_weights, signed_areas
from geometries.interface.arrays import Array, Indices


def block_diagonal(blocks: Iterable[Array]) -> sparse.csr_matrix:
    """Of dense blocks, for which SciPy is changing the type that it returns."""
    return sparse.block_diag([sparse.coo_matrix(block) for block in blocks], format="csr")


def network_matrix(
    count: int, edges: Indices, conductances: Array, to_ambient: Array | None = None
) -> sparse.csc_matrix:
    """The matrix that turns the nodes' rises into the heat that leaves each, along edges and to ambient."""
    from fieldsolver.assembly import diffusion_matrix

    used = conductances != 0
    first, second, conductances = edges[:, 0][used], edges[:, 1][used], conductances[used]
    if to_ambient is None:
        return diffusion_matrix(count, first, second, conductances)
    # The ambient is one more cell. Its rise is 0, so its row and column then drop out.
    cooled = np.flatnonzero(to_ambient)
    first, second = np.append(first, cooled), np.append(second, np.full(len(cooled), count))
    return diffusion_matrix(count + 1, first, second, np.append(conductances, to_ambient[cooled]))[:-1, :-1]


def sum_onto_edges(sides: Indices, amounts: Array) -> Array:
    """Add up what the triangles on either side give to each edge. Both arrays are (triangles, 3)."""
    return np.asarray(np.bincount(sides.ravel(), amounts.ravel()), float)


def _straight_sides(points: Array, triangles: Indices) -> np.ndarray:
    corners = (points[:, 0] + 1j * points[:, 1])[triangles]
    return corners[:, LAST] - corners[:, NEXT]


def conduction_matrix(
    points: Array, triangles: Indices, conductivity: Array | float, to_ambient: Array | None = None
) -> sparse.csc_matrix:
    """Conduction through straight triangles, each of one conductivity, with each node's conductance to ambient."""
    edges, sides = find_edges(triangles)
    weights = side_weights(_straight_sides(points, triangles)) * np.reshape(conductivity, (-1, 1))
    return network_matrix(len(points), edges, sum_onto_edges(sides, weights), to_ambient)


def share_among_corners(count: int, corners: Indices, amounts: Array) -> Array:
    """Give each node an equal share of the amount in every triangle or edge of which it is a corner."""
    return np.bincount(corners.ravel(), amounts.repeat(corners.shape[1]), count) / corners.shape[1]


def node_areas(points: Array, triangles: Indices, density: Array | float = 1.0) -> Array:
    """The integral, over each node's control volume, of a density that is given per triangle."""
    areas = np.abs(signed_areas(_straight_sides(points, triangles)))
    return share_among_corners(len(points), triangles, areas * density)


def edge_lengths(points: Array, edges: Indices) -> Array:
    """Each node's share of the length of these edges."""
    lengths = np.hypot(*(points[edges[:, 1]] - points[edges[:, 0]]).T)
    return share_among_corners(len(points), edges, lengths)
