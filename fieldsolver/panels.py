"""A sparse factor as dense panels, for many loads at once.

A sparse solver takes each entry of its factor in turn, at a small part of the processor's speed. Cut along its
elimination tree into dense panels, the factor solves by products of matrices, several times sooner.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg.blas import dtrsm

from geometries.interface.arrays import Array, Indices

_WIDTH = 40  # a panel's least columns: more would multiply more zeros, and fewer would call Python more often


class Panels:
    """Of the matrix L·D·Lᵀ, from the ``lower`` factor by columns, the ``pivots``, and each column's node and panel."""

    def __init__(self, lower: Any, pivots: Array, nodes: Indices, panel_of: Indices) -> None:
        order = np.argsort(panel_of, kind="stable")
        lower, place = lower[:, order], np.empty(len(order), np.intp)
        counts = np.diff(lower.indptr)
        # Each panel's nodes, then those and the later ones that it reaches, its step of elimination, and its pivots.
        self._panels: list[tuple[Indices, Indices, Array, Array]] = []
        for first, last in pairwise(np.flatnonzero(np.diff(panel_of[order], prepend=-1, append=-1)).tolist()):
            entries, own, width = slice(*lower.indptr[[first, last]]), order[first:last], last - first
            rows = np.sort(lower.indices[entries])
            rows = np.append(rows[0], rows[1:][rows[1:] != rows[:-1]])
            place[rows] = np.arange(len(rows))
            panel = np.zeros((len(rows), width), order="F")
            columns = np.arange(width).repeat(counts[first:last])
            panel[place[lower.indices[entries]], columns] = lower.data[entries]
            square = panel[:width].copy(order="F")
            panel[:width] = -np.eye(width)
            step = dtrsm(-1.0, square, panel, side=1, lower=1, diag=1, overwrite_b=1)
            self._panels.append((nodes[own], nodes[rows], step, pivots[own, None]))

    def solve(self, values: Array, loaded: Indices | slice) -> None:
        """Turn loads (nodes, m) into their fields, in place. Only the nodes that are ``loaded`` have any."""
        reached = np.zeros(len(values), bool)
        reached[loaded] = True
        for own, rows, step, pivots in self._panels:
            if reached[own].any():
                passed, later = step @ values[own], rows[len(own) :]
                values[own] = passed[: len(own)] / pivots
                values[later] += passed[len(own) :]
                reached[later] = True
        for own, rows, step, _ in reversed(self._panels):
            values[own] = step.T @ values[rows]


def cut_into_panels(lower: Any) -> Indices | None:
    """Each column's panel: a connected piece of the elimination tree, named by its last column.

    None if entries have cancelled or underflowed, so that the factor no longer shows its tree.
    """
    count, lengths = lower.shape[0], np.diff(lower.indptr)
    below = np.where(lower.indices == np.arange(count, dtype=np.int32).repeat(lengths), count, lower.indices)
    parents = np.minimum.reduceat(below, lower.indptr[:-1]).tolist()
    sizes, lasts = [1] * (count + 1), list(range(count))
    for column, parent in enumerate(parents):
        if sizes[column] < _WIDTH:
            sizes[parent] += sizes[column]
    for column in reversed(range(count)):
        if sizes[column] < _WIDTH and parents[column] < count:
            lasts[column] = lasts[parents[column]]
    panel_of: Indices = np.array(lasts, np.int32)
    # A column may reach its own panel, and beyond it only what lies after that panel's last column.
    own, reached = panel_of.repeat(lengths), panel_of[lower.indices]
    return panel_of if ((reached == own) | (lower.indices > own)).all() else None
