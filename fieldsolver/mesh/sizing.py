"""How large the triangles should be, and nodes spread to suit."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from fieldsolver.mesh.bodies import Body
from fieldsolver.mesh.curved import Points, as_pairs
from geometries.interface.arrays import Array, Indices, Mask

RING_STEP = 0.87  # between staggered rings, over the size: the height of an equilateral triangle
SPACING = 0.65  # the least distance between free nodes, over the size
CLEARANCE = 0.68  # of the local size, between a free node and any node on a boundary
Spot = tuple[complex, float]  # a place, and the size there


class Sizes:
    """The size grows in proportion to the distance from the nearest spot, which suits a logarithmic field."""

    def __init__(self, spots: list[Spot], growth: float) -> None:
        self.growth = growth
        self.floors = np.array([size for _, size in spots])
        self.places = np.array([place for place, _ in spots], complex)
        self._tree = cKDTree(as_pairs(self.places))
        self._nearest = list(range(1, min(len(spots), 8) + 1))

    def __call__(self, places: Points) -> Array:
        distances, spots = self._tree.query(as_pairs(places))
        sizes = self.growth * distances
        # Only under the nearest spot's floor can a further one ask for less.
        if (floored := sizes < self.floors[spots]).any():
            distances, spots = self._tree.query(as_pairs(places)[floored], self._nearest)
            sizes[floored] = np.maximum(self.growth * distances, self.floors[spots]).min(axis=1)
        return np.asarray(sizes)

    def within(self, centre: complex, radius: float) -> "Sizes":
        """From the spots in a circle alone."""
        near = np.abs(self.places - centre) <= radius
        return Sizes(list(zip(self.places[near], self.floors[near], strict=True)), self.growth)


def bisect(
    low: Array, high: Array, too_long: Callable[[Indices, Array, Array], Mask]
) -> tuple[Indices, Array, Array]:
    """Halve intervals until none is too long. Returns the pieces in order, each with its interval's index."""
    owner, done = np.arange(len(low)), []
    while len(owner):
        split = too_long(owner, low, high)
        done.append((owner[~split], low[~split], high[~split]))
        owner, low, high = owner[split], low[split], high[split]
        middle = (low + high) / 2
        owner, low, high = np.tile(owner, 2), np.concatenate([low, middle]), np.concatenate([middle, high])
    owner, low, high = map(np.concatenate, zip(*done, strict=True))
    order = np.lexsort((low, owner))
    return owner[order], low[order], high[order]


def spread_angles(bodies: list[Body], fixed: list[Array], sizes: Sizes) -> list[Array]:
    """The angles of each body's nodes, ascending: its fixed ones, and others between them."""
    body = np.repeat(np.arange(len(bodies)), [len(angles) for angles in fixed])
    start = np.concatenate(fixed)
    sweep = np.concatenate([np.diff(angles, append=angles[0] + 2 * math.pi) for angles in fixed])
    centre = np.array([each.centre for each in bodies])[body]
    radius, bore = np.array([(each.radius, each.bore) for each in bodies])[body].T

    def cells(arc: Indices, low: Array, high: Array) -> Array:
        """How many triangles fit along each piece of an arc."""
        direction = np.exp(1j * (start[arc] + sweep[arc] * (low + high) / 2))
        density = radius[arc] / sizes(centre[arc] + radius[arc] * direction)
        hollow = bore[arc] > 0
        inner = bore[arc][hollow]
        density[hollow] = np.maximum(
            density[hollow], inner / sizes(centre[arc][hollow] + inner * direction[hollow])
        )
        return np.maximum(density, 1 / sizes.growth) * sweep[arc] * (high - low)

    arc, low, high = bisect(np.zeros(len(body)), np.ones(len(body)), lambda *piece: cells(*piece) > 0.6)
    pieces = cells(arc, low, high)
    totals = np.bincount(arc, pieces)
    counts = np.maximum(np.ceil(totals - 0.2), 1).astype(np.intp)
    # Along all arcs laid end to end, place nodes at equal steps of the running count.
    running = np.concatenate([[0], np.cumsum(pieces * (counts / totals)[arc])])
    position = np.interp(np.arange(counts.sum()), running, np.concatenate([[0], arc + high]))
    owner = np.repeat(np.arange(len(body)), counts)
    share = position - owner
    share[np.cumsum(counts) - counts] = 0
    angles = start[owner] + sweep[owner] * share
    return np.split(angles, np.cumsum(np.bincount(body[owner]))[:-1])


def _rings(growth: float) -> Iterator[tuple[float, Points]]:
    """Rings about a spot: each one's radius, over that within which the size is uniform, and its directions."""
    count, even = round(math.tau / growth), round(1 / growth)
    for ring in itertools.count(1 - even):
        radius = 1 + ring / even if ring < 0 else math.exp(RING_STEP * growth * ring)
        points = round(count * min(radius, 1))
        yield radius, -1j * np.exp(1j * math.tau * (np.arange(points) + ring / 2) / points)


def scatter(sizes: Sizes, reach: float) -> tuple[Points, Array]:
    """Places for free nodes, on rings about each spot as far as it governs the size, and the size at each."""
    spot, unit = np.arange(len(sizes.places)), sizes.floors / sizes.growth
    found = [(sizes.places, sizes(sizes.places))]
    for radius, directions in _rings(sizes.growth):
        places = (sizes.places[spot, None] + radius * unit[spot, None] * directions).ravel()
        size, owner = sizes(places), spot.repeat(len(directions))
        governs = size > 0.88 * sizes.floors[owner] * max(radius, 1)
        found.append((places[governs], size[governs]))
        if radius > 1:
            spot = np.unique(owner[governs & (radius * unit[owner] < reach)])
        if not len(spot):
            break
    places, size = map(np.concatenate, zip(*found, strict=True))
    return places, size


def clear_of(bounding: Points, places: Points, sizes: Array) -> Points:
    """Those places for free nodes that keep clear of the nodes on boundaries, and of each other."""
    clear = cKDTree(as_pairs(bounding)).query(as_pairs(places))[0] > CLEARANCE * sizes
    return thin_out(places[clear], sizes[clear])


def thin_out(places: Points, sizes: Array) -> Points:
    """Drop nodes until no two are much closer than their size. The finer node stays."""
    order = np.argsort(sizes, kind="stable")
    places, sizes = places[order], sizes[order]
    pairs = as_pairs(places)
    keep = np.ones(len(places), bool)
    for index, near in enumerate(cKDTree(pairs).query_ball_point(pairs, SPACING * sizes)):
        if keep[index] and len(near) > 1:
            # Were a finer node dropped, this one could go in turn for a coarser, and so on until a hole gapes.
            keep[[other for other in near if other > index]] = False
    return places[keep]
