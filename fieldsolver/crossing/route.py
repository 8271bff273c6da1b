"""How a route answers lines of heat that cross it, and changes in its own losses."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fieldsolver.crossing.ports import level_line, linearise, spline_basis
from fieldsolver.crossing.waves import Waves, bare_conductivity, lengthwise
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import error_terms, extrapolate
from fieldsolver.level import Level
from fieldsolver.steady import SteadyField
from geometries.interface.arrays import Array, Mask
from geometries.section import Ground
from geometries.stations import Line, RoutePlan

_NOTHING_K = 1e-3
_THIN = 1e-6  # m: pieces of a line that cover less of the route than this count as points


class RouteWaves:
    """Near one undisturbed state. A line's heat is in W/m at each station across the route.

    The readings are the probes, then the ports' sensors, then the lines' knots. Lines at one depth share theirs.
    Lines whose heat is not given are ``answering``. ``heats`` are the lines' own, undisturbed.
    """

    def __init__(
        self, field: SteadyField, heat: Array, varying: Mask, plan: RoutePlan, answering: Mask, heats: Array
    ) -> None:
        self.plan = plan
        # An even heat at right angles needs only the mean along its line.
        uneven = {
            line.y for line, own in zip(plan.lines, answering, strict=True) if own or line.stretch > 1 + 1e-12
        }
        even = np.ones((len(plan.across.places), 1))
        self._bases = {line.y: spline_basis(plan.across) if line.y in uneven else even for line in plan.lines}
        ends = np.cumsum([0, *(basis.shape[1] for basis in self._bases.values())]).tolist()
        self._knots = dict(zip(self._bases, map(slice, ends, ends[1:]), strict=False))
        self._shares = [
            sparse.csr_matrix(plan.along.shares(line.along_at(plan.across.edges))) for line in plan.lines
        ]
        knots, weights = ends[-1], []
        states = field.states(heat)
        for level, terms, rise in states:
            conductance, self.ports = linearise(level, terms, rise, varying, self._warming(level, heats))
            lines = self._lines(level)
            readers = sparse.vstack([level.probe_matrix, self.ports.sensors, lines], format="csr")
            # The ports' heat is a small part of the whole, so the two coarser meshes are enough for it.
            loads = lines.T if level is states[-1][0] else sparse.hstack([lines.T, self.ports.loads])
            weights.append(self._fit(conductance, lengthwise(level), readers, loads))
        self._middle = states[1][0]
        self.probes = slice(len(self._middle.probes))
        self.sensors = slice(self.probes.stop, self.probes.stop + self.ports.loads.shape[1])
        self._on_lines = slice(self.sensors.stop, None)
        direct = [each[..., :knots] for each in weights]
        self._direct = Waves(self._lengths, extrapolate(*direct[1:]))
        self._errors = [Waves(self._lengths, term) for term in error_terms(*direct)]
        self._own = Waves(self._lengths, extrapolate(*(each[..., knots:] for each in weights[:2])))
        self._among_lines = direct[1][:, self._on_lines]

    def spread(self, heats: Array, chosen: Mask) -> Array:
        """(lengths, stations along, knots): the heat (lines, stations across) of some lines, as the waves take it."""
        along, widths = self.plan.along, self.plan.across.widths
        given = np.zeros((len(along.places), self._direct.weights.shape[2]))
        for number in np.flatnonzero(chosen):
            line = self.plan.lines[number]
            pieces = (heats[number] * line.stretch * widths)[:, None] * self._bases[line.y]
            given[:, self._knots[line.y]] += self._shares[number] @ pieces
        return self._direct.smoothed(along, given / along.widths[:, None])

    def excess(self, spread: Array, loads: Array, rows: slice) -> Array:
        """(stations along, readings), from the lines and from the ports' loads (stations along, ports)."""
        return self._direct.read(spread, rows) + self._own.read(
            self._own.smoothed(self.plan.along, loads), rows
        )

    def mesh_error(self, spread: Array) -> Array:
        """(probes,): a bound on that of the lines' own effect."""
        return np.sum([np.abs(term.read(spread, self.probes)) for term in self._errors], axis=0).max(axis=0)

    def on_lines(self, loads: Array, chosen: Mask) -> Array:
        """(chosen lines, stations across): the rise that the ports' loads cause."""
        plan, rises = self.plan, []
        knots = self._own.read(self._own.smoothed(plan.along, loads), self._on_lines)
        for line in (plan.lines[number] for number in np.flatnonzero(chosen)):
            along = line.along_at(plan.across.places)
            passed = [np.interp(along, plan.along.places, each) for each in knots[:, self._knots[line.y]].T]
            rises.append((np.transpose(passed) * self._bases[line.y]).sum(axis=1))
        return np.array(rises)

    def reflected(self, y: float, places: Array, source: Line) -> Array:
        """(places z + i·x, stations across): what the route's blocks, ducts and cables add for 1 W/m in a source."""
        across = self.plan.across
        basis = np.transpose([np.interp(places.imag, across.places, each) for each in self._bases[y].T])
        weights = basis @ self._reflection[:, self._knots[y], self._knots[source.y]] @ self._bases[source.y].T
        return (weights * self._kernel(source, places.real)).sum(axis=0) * across.widths * source.stretch

    @cached_property
    def _reflection(self) -> Array:
        """On one mesh with and without them, so that its error at the line itself cancels."""
        level, bare = self._middle, bare_conductivity(self._middle)
        conductance, lines = level.conduction(bare) + sparse.diags(level.to_ambient), self._lines(level)
        return self._among_lines - self._fit(conductance, lengthwise(level, bare), lines, lines.T)

    def _warming(self, level: Level, heats: Array) -> Array:
        """At each node, as by a line straight above or below it: the rise from the crossing that matters most."""
        plan, y, ground = self.plan, level.mesh.nodes.imag, level.section.surroundings
        assert isinstance(ground, Ground)
        middle = float(np.mean([cable.y for cable in level.section.cables]))
        soil = ground.stratum(middle).conductivity

        def rise(crossing: int, y: Array | float) -> Any:
            lines = ((heats[number], plan.lines[number].y) for number in plan.of(crossing))
            near = plan.nearest / 10
            return sum(
                heat * np.log(np.hypot(y + at, near) / np.hypot(y - at, near)) for heat, at in lines
            ) / (math.tau * soil)

        most = max({line.crossing for line in plan.lines}, key=lambda crossing: abs(rise(crossing, middle)))
        return rise(most, y) if abs(rise(most, middle)) > _NOTHING_K else np.ones_like(y)

    def _fit(
        self, matrix: sparse.spmatrix, along: Array, readers: sparse.spmatrix, loads: sparse.spmatrix
    ) -> Array:
        def response(square: float) -> Array:
            return Factors(matrix + sparse.diags(square * along)).gains(readers, loads)

        waves = Waves.fit(self.plan, response)
        self._lengths = waves.lengths
        return waves.weights

    def _lines(self, level: Level) -> sparse.csr_matrix:
        """(knots, nodes): the spline nearest to the temperatures along each depth."""
        across, rows = self.plan.across, []
        for y, basis in self._bases.items():
            weighted = basis.T * across.widths
            nearest = sparse.csr_matrix(np.linalg.solve(weighted @ basis, weighted))
            rows.append(nearest @ level_line(level, y, across.places))
        return sparse.vstack(rows, format="csr")

    def _kernel(self, line: Line, along: Array) -> Array:
        """(lengths, places along, stations across): the mean of exp(−|z|/ℓ)/(2·ℓ) over each piece of a line."""
        ends, lengths = line.along_at(self.plan.across.edges), self._lengths[:, None, None]
        if np.abs(np.diff(ends)).min() < _THIN:
            middles = (ends[1:] + ends[:-1]) / 2
            middles = middles[:1] if line.stretch == 1 else middles  # at right angles, all are at one place
            return np.exp(-np.abs(along[:, None] - middles) / lengths) / (2 * lengths)
        away = along[:, None] - ends
        return np.diff(np.sign(away) * np.expm1(-np.abs(away) / lengths)) / (2 * np.diff(ends))
