"""The field in time: two nested meshes, each reduced to its modes, and extrapolated as in the steady state.

The modes are then checked against three meshes that are solved in full, for one load at a few rates. That shows
the error of the meshes and of the reduction together. A large section has its modes on the coarser two of the
three, as long as the check allows it and no sensor reads a point.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import sparse

from fieldsolver.corrugation.equivalent_wall import corrugation_findings
from fieldsolver.exchange.drying_in_time import ZoneInTime, can_dry, with_drying
from fieldsolver.exchange.duct_air.gaps import AirGaps
from fieldsolver.exchange.duct_air.in_time import GapsInTime
from fieldsolver.exchange.in_time import ExchangeInTime, LinearPart, linear_part_of
from fieldsolver.exchange.open_air.in_time import CoolingInTime
from fieldsolver.exchange.open_air.size import patches_affordable, require_few_cables
from fieldsolver.exchange.water_in_time import with_water
from fieldsolver.field import TemperatureField
from fieldsolver.hierarchy import (
    Hierarchy,
    MeshError,
    error_bound,
    extrapolate,
    extrapolate_modes,
    extrapolate_nodes,
    largest_mean,
)
from fieldsolver.level import HELD, Level
from fieldsolver.memory import require_memory, shortage
from fieldsolver.mesh.regions import Region
from fieldsolver.mesh.rings import transient_radii
from fieldsolver.reduction import Parts, ReducedModes, shifted_solver
from fieldsolver.twogrid import iterate
from geometries.errors import NotApplicableError
from geometries.interface.arrays import Array
from geometries.interface.findings import Findings
from geometries.interface.probes import Probes, Readings
from geometries.interface.sources import CONDUCTOR, LOSSES, WALL, Sources
from geometries.interface.transient import Dynamics, Scope, with_standing_heat
from geometries.section import Ground, OpenAir, Section

# Memory, as measured: about this many values for each node of the finest level.
_PER_CABLE, _PER_AIR_GAP, _BESIDES = 16, 50, 500
_FOR_DRYING = 2  # times as many, for further modes and their values in the soil
_MOST_BYTES = 6e9
_ITERATED = 1e-4  # the share to which a level without modes is solved; its probes are then three times closer
_FEW_NODES = 30_000  # a mesh of no more is reduced in a moment
# What the check does not show, as a share of the rise: the far boundary, other loads, and the time steps.
_UNSEEN = 5e-4
_AIR_SOON = 2.0  # soon after a step, the air takes so many times its steady share of the rise
_AT_WORST = 3.0  # an error at its worst moment, over that of a transform, which is a mean over time
# The share of the change between two levels that is counted as error, at least and at most.
_OF_CHANGE = 0.05, 0.3
# The cables of a circuit differ in conductor loss by less than this share, through their temperatures.
_UNEQUAL = 0.02
# Sooner than these after a change, in s, an insulation needs graded rings, and more than the steady mesh has.
_BRIEF, _SLOW = 10.0, 600.0


@dataclass(frozen=True)
class _Reduced:
    level: Level
    modes: ReducedModes
    inputs: Array  # (modes, sources)
    outputs: Array  # (probes, modes)
    drying: ZoneInTime | None

    def transform(self, heat: Array, rates: Array) -> Array:
        """(probes, rates): the Laplace transform of what a pulse of this heat causes."""
        return self.outputs * (self.inputs @ heat) @ (1 / (1 + np.outer(self.modes.time_constants, rates)))


@dataclass(frozen=True)
class _Check:
    """K at each rate, for the conductor or wall where it is largest."""

    bound: Array  # of the error
    change: Array  # between the two reduced levels
    rise: Array
    reduction: float  # a share of the rise: what the modes miss between the rates, and what the feedback does

    def shares(self) -> tuple[float, float]:
        """Of the change and of the rise, which together cover the bound, and so carry it over to any load.

        Soon after a step the error follows the change, which is then large beside the rise.
        """
        of_change = float(np.clip(self.bound[-1] / (self.change[-1] or 1.0), *_OF_CHANGE))
        left = np.maximum(self.bound - of_change * self.change, 0.0) / np.maximum(self.rise, 1e-300)
        return of_change, float(left.max()) + self.reduction + _UNSEEN


class TransientField:
    """The field in time, in the ground or in open air."""

    def __init__(self, section: Section) -> None:
        require_few_cables(section)
        self.section = section
        self._levels: list[_Reduced] = []  # those in use, the coarsest first
        self._fixed: Hierarchy | None = None
        self._fixed_finer = 0

    def on_same_mesh(self, section: Section) -> "TransientField":
        """For a section with other materials, on the meshes of the latest ``dynamics``. It is smooth in them."""
        model = TransientField(section)
        model._fixed = self.meshes.with_materials(section)
        model._fixed_finer = self._levels[-1].level.index
        return model

    def dynamics(self, scope: Scope) -> Dynamics:
        rings = (
            _graded_radii if scope.shortest < _BRIEF else transient_radii if scope.shortest < _SLOW else None
        )
        self.meshes, self._levels = self._fixed or Hierarchy(self.section, ring_radii=rings), []
        finer = self._fixed_finer or self._first_finer()
        if not self._affordable(finer):
            raise NotApplicableError(
                f"the field in time would need over {_MOST_BYTES / 1e9:.0f} GB for {len(self.section.cables)} "
                "cables; split the section into groups that lie far apart"
            )
        require_memory(self.meshes.nodes(finer), self._bytes_per_node())
        air = with_water(self._air(scope), self.section, scope)
        parts = cache(lambda index: linear_part_of(air, self.meshes.level(index)))
        parts(0)  # first, since water chooses its shapes on the first level that it meets
        self._levels = [self._reduce(finer - 1, parts(finer - 1), scope)]
        while True:
            self._levels = [self._levels[-1], self._reduce(finer, parts(finer), scope)]
            self.meshes.finest = max(self.meshes.finest, finer)
            check = self._check(parts, scope)
            error = MeshError(float(check.bound.max()), float(check.rise.max()), self.section.mesh_tolerance)
            if error.met or self._fixed or not self._can_refine(finer + 1):
                break
            finer += 1
        coarse, fine = (each.outputs for each in self._levels)
        best = extrapolate_modes(coarse, fine)
        means, (of_change, of_rise) = Probes(self.meshes.section), check.shares()
        change = np.hstack([-coarse[: len(means)], fine[: len(means)]])
        dynamics = Dynamics(
            np.concatenate([each.modes.time_constants for each in self._levels]),
            np.vstack([each.inputs for each in self._levels]),
            Readings(self._levels[0].level.probes, best),
            error=(Readings(means, of_change * change), Readings(means, of_rise * best[: len(means)])),
            findings=self._findings(error, air),
        )
        if air:
            dynamics = air.fed_back(dynamics, [(each.level, each.modes) for each in self._levels])
        if zones := [each.drying for each in self._levels if each.drying]:
            dynamics = with_drying(dynamics, zones, [len(each.inputs) for each in self._levels])
        if self.section.heat_sources:
            asked = np.vstack([each.modes.project(each.level.standing.patterns) for each in self._levels])
            dynamics = with_standing_heat(dynamics, asked, self.section.ambient)
        return dynamics

    def field_at(self, state: Array, ambient_c: float) -> TemperatureField:
        """The whole field, from a state of the latest ``dynamics``."""
        states = np.split(state, np.cumsum([len(each.inputs) for each in self._levels[:-1]]))
        coarse, fine = (
            each.modes.expand(x[:, None])[:, 0] for each, x in zip(self._levels, states, strict=True)
        )
        level, drying = self._levels[-1].level, self._levels[-1].drying
        field = level.field(ambient_c + extrapolate_nodes(level, coarse, fine))
        return drying.zone.marked(field, fine) if drying else field

    def _air(self, scope: Scope) -> ExchangeInTime | None:
        if isinstance(weather := self.section.surroundings, OpenAir):
            return CoolingInTime(weather, scope)
        gaps = AirGaps(self.meshes.section, "fast")
        return GapsInTime(gaps, self.meshes.level(0), scope) if gaps else None

    def _first_finer(self) -> int:
        """The index of the finer level that has modes, until the check asks for more."""
        finest = self.meshes.finest
        # The check covers means. A point errs more, and a calibration would fit the soil to that error.
        points = any(sensor.part is None or sensor.angle is not None for sensor in self.section.sensors)
        if self.meshes.nodes(finest) <= _FEW_NODES or (points and self._can_refine(finest)):
            return finest
        return finest - 1

    def _affordable(self, index: int) -> bool:
        return self.meshes.nodes(index) * self._bytes_per_node() <= _MOST_BYTES

    def _can_refine(self, index: int) -> bool:
        fits = self._affordable(index) and not shortage(self.meshes.nodes(index), self._bytes_per_node())
        return fits and patches_affordable(self.section, index)

    def _bytes_per_node(self) -> int:
        gaps = sum(duct.fill is None for duct in self.section.ducts)
        values = _PER_CABLE * len(self.section.cables) + _PER_AIR_GAP * gaps + _BESIDES
        if getattr(self.section.surroundings, "drying", None):
            values *= _FOR_DRYING
        return int(8 * values)

    def _reduce(self, index: int, linear: LinearPart, scope: Scope) -> _Reduced:
        level, conductance, coupling = self.meshes.level(index), linear.conductance, linear.coupling
        patterns, importance = _patterns(level.sources, scope.heat)
        sources = sparse.hstack(
            [level.source_matrix @ sparse.csc_matrix(patterns), linear.sources], format="csc"
        )
        importance = np.concatenate([importance, linear.importance])
        if self.section.heat_sources:
            sources = sparse.hstack([sources, level.standing.patterns], format="csc")
            importance = np.append(importance, level.standing.importance)
        drying, free = None, None
        if isinstance(ground := self.section.surroundings, Ground):
            free = level.to_ambient < HELD
            if ground.drying and can_dry(level, ground.drying):
                drying = ZoneInTime(level, ground.drying, scope.heat, conductance, coupling)
                sources = sparse.hstack([sources, sparse.csc_matrix(drying.sources)], format="csc")
                importance = np.concatenate([importance, drying.importance])
        fed_back = np.isin(np.arange(len(importance)) - patterns.shape[1], range(len(linear.importance)))
        modes = ReducedModes(
            conductance,
            level.capacity,
            sources,
            scope.shortest,
            scope.longest,
            importance,
            coupling,
            free,
            like=self._levels[-1].modes if self._levels else None,
            parts=Parts(linear.parts, fed_back) if linear.parts else None,
        )
        if drying:
            drying.attach(modes)
        return _Reduced(
            level, modes, modes.project(level.source_matrix), modes.project(level.probe_matrix.T).T, drying
        )

    def _check(self, parts: Callable[[int], LinearPart], scope: Scope) -> _Check:
        """The modes against three levels that are solved in full, at rest and at the fastest rate."""
        rates, solved, fed_back = np.array([0.0, 1 / scope.shortest]), [], 0.0
        for rate in rates:
            solve = None
            for level in map(self.meshes.level, self.meshes.in_use):
                linear, load, field = parts(level.index), level.source_matrix @ scope.heat, None
                if solve and level.index > self._levels[-1].level.index:
                    matrix = linear.conductance + sparse.diags_array(rate * level.capacity)
                    field = iterate(matrix, level.mesh, solve, load, _ITERATED, linear.coupling)
                if field is None:
                    solve = shifted_solver(linear.conductance, level.capacity, linear.coupling, rate)
                    field = solve(load)
                    if linear.trials and not rate and level is self._levels[-1].level:
                        fed_back = _AIR_SOON * self._missed(linear.trials.fed_back, solve(linear.trials.true))
                solved.append(level.probe_matrix @ field)
        in_full = np.reshape(solved, (len(rates), 3, -1)).transpose(1, 2, 0)  # (levels, probes, rates)
        coarse, fine = (each.transform(scope.heat, rates) for each in self._levels)
        best, probes = extrapolate(*in_full[1:]), self._levels[0].level.probes
        bound = error_bound(*in_full) + np.abs(extrapolate(coarse, fine) - best)
        bound, change, rise = (
            np.array([largest_mean(Readings(probes, at_rate)) for at_rate in np.abs(values).T])
            for values in (bound, fine - coarse, best)
        )
        return _Check(bound, change, rise, fed_back + _AT_WORST * self._missed_between(parts, scope))

    def _missed_between(self, parts: Callable[[int], LinearPart], scope: Scope) -> float:
        """The largest share of the rise by which the coarser level's modes miss it at some slower rates."""
        coarse, shares = self._levels[0], [0.0]
        level, linear = coarse.level, parts(coarse.level.index)
        for rate in 1 / np.geomspace(scope.shortest, scope.longest, 5)[1:-1]:
            solve = shifted_solver(linear.conductance, level.capacity, linear.coupling, rate)
            true = level.probe_matrix @ solve(level.source_matrix @ scope.heat[:, None])
            missed, rise = (
                largest_mean(Readings(level.probes, np.abs(each)))
                for each in (coarse.transform(scope.heat, np.array([rate])) - true, true)
            )
            shares.append(missed / (rise or 1.0))
        return max(shares)

    def _missed(self, heat: sparse.csc_matrix, fields: Array) -> float:
        """The most by which the finer level's modes, at rest under this heat, miss these fields."""
        fine = self._levels[-1]
        missed = fine.outputs @ fine.modes.project(heat) - fine.level.probe_matrix @ fields
        return largest_mean(Readings(fine.level.probes, np.abs(missed)))

    def _findings(self, error: MeshError, air: ExchangeInTime | None) -> Findings:
        finest, warnings = self._levels[-1], air.warnings if air else ()
        details = {"nodes": finest.level.size, "modes": len(finest.inputs)}
        return corrugation_findings(self.section) | Findings(warnings + error.warnings, details=details)


def _graded_radii(region: Region, radii: Array) -> Array:
    """Two more rings at the inside of an insulation, where a conductor's heat first enters."""
    radii = transient_radii(region, radii)
    if region.kind != "insulation":
        return radii
    return np.insert(radii, 1, radii[0] + (radii[1] - radii[0]) * np.array([0.15, 0.45]))


def _patterns(sources: Sources, heat: Array) -> tuple[Array, Array]:
    """Patterns of heat (sources, m) that span all that can occur, and how much each matters.

    A circuit's cables mostly act together. Their differences, and the lesser losses, need fewer modes.
    """
    patterns, importance = [], []
    for circuit, part in product(np.unique(sources.circuit), (*LOSSES, WALL)):
        members = np.flatnonzero((sources.circuit == circuit) & sources.of(part))
        if not heat[members].any():
            continue
        own = (members[:, None] == np.arange(len(heat))) * 1.0
        whole = heat[sources.circuit == circuit].sum()
        share = 1.0 if part == CONDUCTOR else min(1.0, 3 * heat[members].sum() / whole)
        patterns += [heat[members] @ own, *(own[1:] - own[0])]
        importance += [share] + [share * _UNEQUAL] * (len(members) - 1)
    if not patterns:  # nothing is ever loaded, but the model still needs a mode
        return np.eye(len(heat), 1), np.ones(1)
    return np.transpose(patterns), np.array(importance)
