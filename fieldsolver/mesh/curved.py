"""Triangles with curved edges, and their refinement.

Points are complex numbers. An edge from a to b is an arc of the logarithmic spiral
a + (b − a)·(exp(t·w) − 1)/(exp(w) − 1), and w is its *bend*: 0 for a straight edge, i·φ for a circular arc
of angle φ. Halving an edge halves its bend, so nodes stay on the true circles at every level.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fieldsolver.mesh.regions import Region
from geometries.interface.arrays import Array, Indices, Mask

Points = NDArray[np.complex128]

# Side k of a triangle faces corner k, and runs from corner NEXT[k] to corner LAST[k].
NEXT, LAST = [1, 2, 0], [2, 0, 1]
# A triangle's four parts are the one at each corner, and the middle one. For each of them: the old side that each of its
# sides lies along; its corners, among the old corners and midpoints; its edges, among the inner, closing and opening ones.
_PARTS = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 1, 2]]
_CORNERS = [[0, 5, 4], [1, 3, 5], [2, 4, 3], [3, 4, 5]]
_SIDES = [[0, 4, 8], [1, 5, 6], [2, 3, 7], [0, 1, 2]]
_ACROSS = [[2, 1], [0, 2], [1, 0]]  # the midpoints that each inner edge joins
# An edge's label is one of these, or the index of the circle on which it lies.
UNLABELLED, SURFACE = -1, -2


def as_pairs(points: Points) -> Array:
    return np.ascontiguousarray(points).view(np.float64).reshape(-1, 2)


def signed_areas(sides: Points) -> Array:
    return (sides[:, 0].conj() * sides[:, 1]).imag / 2


def edge_keys(first: Indices, second: Indices) -> NDArray[np.int64]:
    """One number for each edge, whichever way it runs."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def find_edges(triangles: Indices) -> tuple[Indices, Indices]:
    """The edges in the order of their keys, and the edge on each side of each triangle."""
    keys, sides = np.unique(edge_keys(triangles[:, NEXT], triangles[:, LAST]), return_inverse=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), sides.reshape(-1, 3)


class _Shapes(NamedTuple):
    weights: Array
    chart_areas: Array
    plain_areas: Array  # the true ones, of the triangles that are not polar


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise triangles of one material each."""

    nodes: Points
    triangles: Indices  # (m, 3)
    region: Indices  # (m,), into regions
    regions: tuple[Region, ...]
    edges: Indices  # (e, 2)
    triangle_edges: Indices  # (m, 3)
    bend: Points  # (e,)
    label: Indices  # (e,)
    poles: Points  # (m,): about which each is straight in the log-polar chart, or NaN
    parent_edges: Indices | None = None  # the edges of the level before, whose midpoints are the new nodes
    # These two spare a refined mesh most of its work.
    parent_shapes: _Shapes | None = None
    tanh_bend: Points | None = None  # (e,): tanh(bend/4)

    @property
    def points(self) -> Array:
        return as_pairs(self.nodes)

    @cached_property
    def polar(self) -> Mask:
        return ~np.isnan(self.poles)

    @cached_property
    def _bulge(self) -> Points:
        """From the middle of each chord to the middle of its edge."""
        start, end = self.nodes.take(self.edges.T)
        return (start - end) * (np.tanh(self.bend / 4) if self.tanh_bend is None else self.tanh_bend) / 2

    @cached_property
    def _forward(self) -> Mask:
        """Whether each side runs the way of its edge."""
        return self.edges[:, 0][self.triangle_edges] == self.triangles[:, NEXT]

    def _along_sides(self, values: Points) -> Points:
        """(m, 3), from values on the edges that change sign with the direction, as a bend does."""
        values = values.take(self.triangle_edges)
        return np.negative(values, out=values, where=~self._forward)

    @cached_property
    def _shape(self) -> _Shapes:
        """A triangle's shape is its sides under the tangent of its curved map, at the centroid.

        A polar triangle has its sides in the chart instead. The chart is conformal, so conductances taken in it are the
        true ones, and radial conduction through a ring is exact. There a triangle's four parts all have its shape.
        """
        weights: Array
        if parent := self.parent_shapes:
            weights = parent.weights.take(_PARTS, axis=1).reshape(-1, 3)
            areas = (parent.chart_areas / 4).repeat(4)
        else:
            weights, areas = np.empty(self.triangles.shape), np.empty(len(self.triangles))
            sides = self._along_sides(self.bend)[self.polar]
            weights[self.polar], areas[self.polar] = side_weights(sides), signed_areas(sides)
        plain = np.flatnonzero(~self.polar)
        # As (3, triangles), in which each side's values lie together.
        corners = self.nodes.take(self.triangles.take(plain, axis=0).T)
        bulge = self._bulge.take(self.triangle_edges.take(plain, axis=0).T)
        chords = corners[LAST] - corners[NEXT]
        sides = (chords + 4 / 3 * (bulge[NEXT] - bulge[LAST])).T
        weights[plain], areas[plain] = side_weights(sides), signed_areas(sides)
        true_areas = np.abs(signed_areas(chords.T) + 2 / 3 * (bulge.conj() * chords).imag.sum(axis=0))
        return _Shapes(weights, areas, true_areas)

    @property
    def weights(self) -> Array:
        """(m, 3): the conductance along each side, at a conductivity of 1."""
        return self._shape.weights

    @property
    def chart_areas(self) -> Array:
        """The integral of 1/r² over a polar triangle, and the area of another. Negative if inside out."""
        return self._shape.chart_areas

    @cached_property
    def areas(self) -> Array:
        """Of fourth order, unlike the areas in the charts."""
        areas, polar = np.abs(self.chart_areas), np.flatnonzero(self.polar)
        areas[~self.polar] = self._shape.plain_areas
        first, second, third = np.abs(
            self.nodes.take(self.triangles.take(polar, axis=0).T) - self.poles[polar]
        )
        areas[polar] *= (first * second + second * third + third * first) / 3
        return areas

    @property
    def centroids(self) -> Points:
        return self.nodes[self.triangles].mean(axis=1) + 4 / 9 * self._bulge[self.triangle_edges].sum(axis=1)

    def prolong(self, values: Array) -> Array:
        """Interpolate nodal values from the level before."""
        if self.parent_edges is None:
            raise ValueError("the coarsest mesh has no level before it")
        return np.concatenate([values, values[self.parent_edges].mean(axis=1)])

    def prolongation(self) -> sparse.csr_array:
        """(nodes, nodes of the level before): ``prolong`` as a matrix."""
        assert self.parent_edges is not None
        edges, shared = self.parent_edges, len(self.nodes) - len(self.parent_edges)
        halves = np.full(edges.size, 0.5), edges.ravel(), np.arange(0, edges.size + 1, 2)
        return sparse.vstack(
            [sparse.eye_array(shared), sparse.csr_array(halves, (len(edges), shared))], "csr"
        )

    @cached_property
    def refined(self) -> "Mesh":
        """Each triangle t split into 4t … 4t + 3. Old nodes keep their numbers."""
        count, edge_count, triangle_count = len(self.nodes), len(self.edges), len(self.triangles)
        start, end = self.edges.T
        middle = count + np.arange(edge_count)
        halves = np.column_stack([start, middle, middle, end]).reshape(-1, 2)
        middles = count + self.triangle_edges
        inner = 2 * edge_count + np.arange(3 * triangle_count).reshape(-1, 3)

        triangles = np.hstack([self.triangles, middles]).take(_CORNERS, axis=1)
        opening, closing = 2 * self.triangle_edges + ~self._forward, 2 * self.triangle_edges + self._forward
        triangle_edges = np.hstack([inner, closing, opening]).take(_SIDES, axis=1)

        def on_new_edges(values: Points) -> Points:
            return np.concatenate([values.repeat(2), self._along_sides(values).ravel()])

        return Mesh(
            nodes=np.concatenate([self.nodes, (self.nodes[start] + self.nodes[end]) / 2 + self._bulge]),
            triangles=triangles.reshape(-1, 3),
            region=self.region.repeat(4),
            regions=self.regions,
            edges=np.concatenate([halves, middles.take(_ACROSS, axis=1).reshape(-1, 2)]),
            triangle_edges=triangle_edges.reshape(-1, 3),
            bend=on_new_edges(self.bend / 2),
            label=np.concatenate([self.label.repeat(2), np.full(3 * triangle_count, UNLABELLED)]),
            poles=self.poles.repeat(4),
            parent_edges=self.edges,
            parent_shapes=self._shape,
            tanh_bend=on_new_edges(np.tanh(self.bend / 8)),
        )


def side_weights(sides: Points) -> Array:
    """Half the cotangent of the angle that faces each side: its share of the dual face, over its length."""
    x, y = sides.real.T, sides.imag.T
    return ((x[NEXT] * x[LAST] + y[NEXT] * y[LAST]) / (-4 * np.abs(signed_areas(sides)))).T
