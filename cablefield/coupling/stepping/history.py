"""What is kept of a run: readings at the rows, and the peaks and time over a limit between them too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cablefield.coupling.stepping.collocation import MISS, POINTS, SHORTEST_STEP, halves, interpolation
from cablefield.coupling.stepping.schedule import Schedule
from cablefield.coupling.stepping.window import Loop, Solution, Window
from cablefield.results import INSULATION, LimitCheck
from geometries.interface.arrays import Array, Indices, Mask
from geometries.interface.probes import Probes, Readings
from geometries.section import Section

# A step that may hold a peak or cross a limit is cut until a parabola follows it this closely, in K. The
# cubic that is then read is closer still.
_RESOLVED = 0.05
_SHARES = np.linspace(0, 1, 17)
_BETWEEN = interpolation(_SHARES)
# Up to this many rows the curves are kept between the rows too, for drawing.
_MOST_TRACED_ROWS = 1000


@dataclass(frozen=True)
class History:
    readings: Readings  # along the rows; of each wall's points only the hottest
    peaks: Sequence[
        LimitCheck
    ]  # of each circuit's hottest conductor, then of each wall, then of the limited drops
    trace_times: Array
    trace: Array  # (times, peaks), each in its unit
    states: Mapping[int, Array]  # by row
    mesh_error: float | None  # K, the largest in any conductor or wall
    driest: Array | None = None  # (places, rows) °C, where soil that can dry is warmest


class Recorder:
    def __init__(
        self, section: Section, loop: Loop, schedule: Schedule, start: Array, keep: Sequence[int]
    ) -> None:
        self.section, self.schedule, self.keep = section, schedule, set(keep)
        self.outputs, self.error = loop.dynamics.outputs, loop.dynamics.error
        self._cores, self._error_cores = self.outputs.cores, [term.cores for term in self.error]
        # These are most of what is watched, and single precision is good to some ten microkelvins.
        self._wall_points: Any = self.outputs.wall_points.astype(np.float32)
        self.parts = [(c.name, "conductor", c.type.max_conductor) for c in section.circuits]
        self.parts += [(duct.name, "wall", duct.type.max_wall) for duct in section.ducts]
        self._drops, insulated = self.outputs.core_drops, self.outputs.probes.insulated
        limited = [c for c in section.circuits if c.type.max_insulation_drop is not None]
        self._drop_rows = [[i for i, (own, _) in enumerate(insulated) if own in c.cables] for c in limited]
        self.parts += [(c.name, INSULATION, c.type.max_insulation_drop) for c in limited]
        self._over_ambient = np.array([part != INSULATION for _, part, _ in self.parts])
        self.limits = np.array([np.inf if limit is None else limit for *_, limit in self.parts])
        self.rows: list[Array] = []
        self._driest = loop.dynamics.driest
        self._soil: list[Array] = []
        self.states: dict[int, Array] = {}
        self.mesh_error = 0.0
        first = self._watched(start[None]) + schedule.ambient[0] * self._over_ambient
        self._add_rows(np.array([0]), start[None], schedule.ambient[:1], first)
        self.trace = [(schedule.times[:1], first)]
        self.peak, self.peak_time = first[0].copy(), np.full(len(self.parts), schedule.times[0])
        self.time_over, self.first_over = np.zeros(len(self.parts)), np.full(len(self.parts), np.inf)

    def add(self, window: Window, solution: Solution) -> int:
        """Take in solved steps, and return how many rows they complete."""
        times, steps = self.schedule.times, window.steps
        whole = self._course(steps.rows, solution.states)
        starts, lengths, values = self._resolved(window, solution, whole)
        self._watch(starts, lengths, values)
        spans = times[steps.rows + 1] - times[steps.rows]
        last = spans - steps.offsets - steps.lengths <= 1e-12 * spans
        rows = steps.rows[last]
        self._add_rows(rows + 1, solution.states[last, -1], self.schedule.ambient[rows], whole[last, -1])
        if len(times) <= _MOST_TRACED_ROWS:
            instants = starts[:, None] + lengths[:, None] * POINTS
            self.trace.append((instants.ravel(), values.reshape(instants.size, -1)))
        else:
            self.trace.append((times[rows + 1], whole[last, -1]))
        return len(rows)

    def _resolved(self, window: Window, solution: Solution, values: Array) -> tuple[Array, Array, Array]:
        """The steps in pieces, in which no peak or crossing of a limit can hide: their starts, lengths and values.

        The heat is known throughout each step, so nothing is solved again.
        """
        steps = window.steps
        own, begin, share = np.arange(len(steps)), np.zeros(len(steps)), np.ones(len(steps))
        while (coarse := self._unresolved(values) & (share * steps.lengths[own] > SHORTEST_STEP)).any():
            parents, first, part = halves(coarse, steps.offsets[own] + begin == 0)
            own, values, new = own[parents], values[parents], coarse[parents]
            begin, share = begin[parents] + first * share[parents], part * share[parents]
            states = window.within(solution, own[new], begin[new, None] + share[new, None] * POINTS)
            values[new] = self._course(steps.rows[own[new]], states)
        steps = steps[own]
        starts = self.schedule.times[steps.rows] + steps.offsets + begin * steps.lengths
        return starts, share * steps.lengths, values

    def _unresolved(self, values: Array) -> Mask:
        slack = np.abs(MISS @ values)
        low, high = _range(values)
        peak, low, high = np.maximum(self.peak, high.max(axis=0)), low - slack, high + slack
        return ((slack > _RESOLVED) & ((high > peak) | ((low < self.limits) & (self.limits < high)))).any(
            axis=1
        )

    def history(self) -> History:
        readings = Readings(Probes(self.section, int(self.outputs.resolves_walls)), np.hstack(self.rows))
        firsts = [float(time) if time < np.inf else None for time in self.first_over]
        figures = zip(
            self.peak.tolist(), self.peak_time.tolist(), self.time_over.tolist(), firsts, strict=True
        )
        peaks = [
            LimitCheck(name, part, peak, limit, time, None if limit is None else over, first)
            for (name, part, limit), (peak, time, over, first) in zip(self.parts, figures, strict=True)
        ]
        times, trace = map(np.concatenate, zip(*self.trace, strict=True))
        error, soil = self.mesh_error if self.error else None, np.hstack(self._soil) if self._soil else None
        return History(readings, peaks, times, trace, self.states, error, soil)

    def _add_rows(self, rows: Indices, states: Array, ambient: Array, watched: Array) -> None:
        states = states.astype(np.float64, copy=False)
        values = self.outputs.values[: self.outputs.probes.wall_points.start] @ states.T + ambient
        if self.outputs.resolves_walls:
            values = np.vstack([values, watched.T[len(self.section.circuits) :][: len(self.section.ducts)]])
        self.rows.append(values)
        self.states |= {int(row): states[i].copy() for i, row in enumerate(rows) if row in self.keep}
        if self._driest is not None:
            self._soil.append(self._driest @ states.T + ambient)
        if self.error:
            cores = sum(np.abs(_weigh(term, states)) for term in self._error_cores)
            wall = sum(np.abs(_weigh(term.wall, states)) for term in self.error)
            self.mesh_error = max(
                self.mesh_error, float(np.max(cores, initial=0)), float(np.max(wall, initial=0))
            )

    def _watched(self, states: Array) -> Array:
        """The rises (states, parts)."""
        cores, points = _weigh(self._cores, states).max(axis=1), self._wall_points
        walls = _weigh(points, states).max(axis=1) if points.shape[1] else _weigh(self.outputs.wall, states)
        hottest = (cores[list(c.cables)].max(axis=0) for c in self.section.circuits)
        drops = (_weigh(self._drops[rows], states).max(axis=0) for rows in self._drop_rows)
        return np.vstack([*hottest, walls, *drops]).T

    def _course(self, rows: Indices, states: Array) -> Array:
        rises = self._watched(states.reshape(-1, states.shape[-1])).reshape(len(rows), len(POINTS), -1)
        return rises + self.schedule.ambient[rows, None, None] * self._over_ambient

    def _watch(self, starts: Array, lengths: Array, values: Array) -> None:
        # A cubic is trusted only where it was resolved; elsewhere the step is far from the peak and the limit.
        rough = (np.abs(MISS @ values) > _RESOLVED).T[..., None]
        fine = values.transpose(2, 0, 1) @ _BETWEEN.T  # (parts, steps, shares)
        bounded = np.clip(fine, *(each.T[..., None] for each in _range(values)))
        fine = np.where(rough, bounded, fine)
        fine[..., 0] = bounded[..., 0]  # an extrapolation, and the step before has had its own say
        instants = starts[:, None] + lengths[:, None] * _SHARES
        flat = fine.reshape(len(fine), -1)
        highest = flat.max(axis=1)
        higher = highest > self.peak + 1e-9
        self.peak[higher] = highest[higher]
        self.peak_time[higher] = instants.ravel()[flat[higher].argmax(axis=1)]
        for part in np.flatnonzero(highest > self.limits):
            excess = fine[part] - self.limits[part]
            before, after = excess[:, :-1], excess[:, 1:]
            share = (np.maximum(before, 0) + np.maximum(after, 0)) / (np.abs(before) + np.abs(after) + 1e-300)
            over = share * np.diff(instants)
            self.time_over[part] += over.sum()
            began = np.where(before > 0, instants[:, :-1], instants[:, 1:] - over)
            self.first_over[part] = min(self.first_over[part], began[share > 0].min())


def _range(values: Array) -> tuple[Array, Array]:
    """The least and the largest of each step's points. NumPy is slow along so short an axis in the middle."""
    points = np.ascontiguousarray(values.swapaxes(0, 1))
    return points.min(axis=0), points.max(axis=0)


def _weigh(weights: Array, states: Array) -> Array:
    """Weights (…, modes) applied to states (times, modes), as one product of matrices."""
    states = states.astype(weights.dtype, copy=False)
    return (weights.reshape(-1, states.shape[1]) @ states.T).reshape(*weights.shape[:-1], len(states))
