"""The steady field model: solve on three nested meshes, extrapolate, and refine until the error is small."""

from dataclasses import replace
from functools import partial

import numpy as np

from fieldsolver.exchange.duct_air.exchange import DuctAir
from fieldsolver.exchange.duct_air.gaps import AirGaps
from fieldsolver.exchange.open_air.size import patches_affordable, require_few_cables
from fieldsolver.exchange.terms import exchange_terms
from fieldsolver.field import TemperatureField
from fieldsolver.hierarchy import (
    Hierarchy,
    MeshError,
    error_bound,
    extrapolate,
    extrapolate_nodes,
    largest_mean,
)
from fieldsolver.level import Level
from fieldsolver.memory import shortage
from fieldsolver.mesh.build import MOST_NODES
from fieldsolver.nonlinear import Exchange, NonlinearSolver
from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array, Mask
from geometries.interface.findings import Findings, source_findings
from geometries.interface.probes import Readings
from geometries.interface.sources import CONDUCTOR
from geometries.interface.steady import Response, SteadyModel, readings_at
from geometries.section import Ground, OpenAir, Section

BALANCE = 1e-6  # of the losses
# The hottest point of a duct's wall is a point value, often at a contact. It is held to this many tolerances.
HOT_SPOT_ALLOWANCE = 4
# What no level shows, as a share of the rise. In the ground: the far boundary, and contacts moved by micrometres
# to make them exact. In open air: the view factors' sum over directions.
_UNSEEN_IN_GROUND, _UNSEEN_IN_AIR = 2e-4, 5e-5


class SteadyField:
    """Temperatures from the finite-volume field, in the ground or in open air."""

    def __init__(self, section: Section) -> None:
        require_few_cables(section)
        self.section, self.meshes = section, Hierarchy(section)
        self._gaps, self._probes = AirGaps(self.meshes.section), self.meshes.level(0).probes
        self._solvers: dict[int, NonlinearSolver] = {}
        self._suited: set[tuple[int, bytes]] = (
            set()
        )  # finest levels, with the sources that they were refined for
        self._refined = False
        self.linear = not self._solver(0).terms

    def response(self, heat: Array, varying: Mask) -> Response:
        meshes, key = self.meshes, varying.tobytes()
        if self.linear and varying.any() and (meshes.finest, key) not in self._suited:
            # A linear response is used at other heats without asking again, so the mesh must suit those too.
            self._refine((varying & meshes.level(0).sources.of(CONDUCTOR)).astype(float))
        if self.linear and not varying.any() and not self._refined and not self.section.heat_sources:
            self._solver(meshes.finest).before = self._solver(meshes.finest - 1)
        self._refine(heat)
        self._suited.add((meshes.finest, key))
        coarse, middle, fine = map(self._solver, meshes.in_use)
        jacobian = (middle if self.linear else coarse).jacobian(varying)  # approximate, unless it is linear
        if self.linear:
            jacobian = extrapolate(jacobian, fine.jacobian(varying))
        return self._response(heat, varying, self._values(heat, meshes.in_use), jacobian)

    def coarse_response(self, heat: Array, varying: Mask) -> Response:
        """As ``response``, without the finest mesh: a fifth of the cost, and a larger error that is not checked."""
        levels = self.meshes.in_use[:2]
        return self._response(
            heat, varying, self._values(heat, levels), self._solver(levels[0]).jacobian(varying)
        )

    def condensed(self, heat: Array, varying: Mask) -> SteadyModel | None:
        """A stand-in that needs no mesh, for many questions around this heat. Only the fast air model has one."""
        terms = self._solver(0).terms
        if self.section.heat_sources:  # which the air's sample does not hold
            return None
        if self._gaps.resolved or [type(term) for term in terms] != [DuctAir] or not varying.any():
            return None
        from fieldsolver.condensed import CONDENSING_BYTES, MODERATE_K, CondensedField

        heat = np.where(varying, heat * MODERATE_K / max(self._answer(heat)[-1].max(), MODERATE_K), heat)
        _, *rises = self._answer(heat)
        if shortage(self.meshes.nodes(self.meshes.finest), CONDENSING_BYTES):
            return None
        levels = [self.meshes.level(index) for index in self.meshes.in_use]
        return CondensedField(self._gaps, levels, heat, varying, rises, self.findings(heat))

    def findings(self, heat: Array) -> Findings:
        rise = self._answer(heat)[-1]
        error, finest = self._error(heat), self._solver(self.meshes.finest)
        details = {"nodes": finest.level.size, "energy_balance": finest.imbalance(heat, rise)}
        found = Findings(error_estimate=error.bound, details=details)
        if sources := self.section.heat_sources:
            found |= source_findings(sources, *self.heat_sources(heat))
        for term in finest.terms:
            found |= term.findings(rise)
        if isinstance(weather := self.section.surroundings, OpenAir):
            from fieldsolver.exchange.open_air.angles import angle_findings

            shade = replace(weather, sun=0.0)
            model = SteadyField(replace(self.section, surroundings=shade)) if weather.sun else self
            found |= angle_findings(self.section, shade, heat, readings_at(model, heat))
        if self.section.corrugated:
            from fieldsolver.corrugation.equivalent_wall import corrugation_findings

            found |= corrugation_findings(self.section)
        return found | Findings(error.warnings)

    def field(self, heat: Array) -> TemperatureField:
        _, middle, fine = self._answer(heat)
        finest = self._solver(self.meshes.finest)
        field = finest.level.field(self.section.ambient + extrapolate_nodes(finest.level, middle, fine))
        for term in finest.terms:
            field = term.marked(field, fine)
        return field

    def states(self, heat: Array) -> list[tuple[Level, list[Exchange], Array]]:
        """Each level that gives the answer, with its terms and its rise."""
        pairs = zip(self._answer(heat), map(self._solver, self.meshes.in_use), strict=True)
        return [(solver.level, list(solver.terms), rise) for rise, solver in pairs]

    def heat_sources(self, heat: Array) -> tuple[Array, Array]:
        """The W/m and the °C of each heat source."""
        found = [
            np.array([at.standing.given_off(rise), at.standing.means @ rise])
            for at, _, rise in self.states(heat)
        ]
        given_off, rises = extrapolate(*found[1:])
        return given_off, self.section.ambient + rises

    def _solver(self, index: int) -> NonlinearSolver:
        if index not in self._solvers:
            level = self.meshes.level(index)
            self._solvers[index] = NonlinearSolver(level, exchange_terms(level, self._gaps))
        return self._solvers[index]

    def _response(self, heat: Array, varying: Mask, values: list[Array], jacobian: Array) -> Response:
        readings = Readings(self._probes, self.section.ambient + extrapolate(*values[-2:]))
        return Response(heat.copy(), varying, readings, readings.with_values(jacobian), self.linear)

    def _rises(self, heat: Array, levels: range) -> list[Array]:
        rises: list[Array] = []
        for index in levels:
            rises.append(self._solver(index).rise(heat, rises[-1] if rises else None))
        return rises

    def _values(self, heat: Array, levels: range) -> list[Array]:
        """The probes' rises on each level."""
        rises = zip(levels, self._rises(heat, levels), strict=True)
        return [self.meshes.level(index).probe_matrix @ rise for index, rise in rises]

    def _answer(self, heat: Array) -> list[Array]:
        """The rises on the levels that gave the last response, so that all that is told of it agrees."""
        if not self._refined:
            self._refine(heat)
        return self._rises(heat, self.meshes.in_use)

    def _refine(self, heat: Array) -> None:
        def affordable(index: int) -> bool:
            return self.meshes.nodes(index) <= MOST_NODES and patches_affordable(self.section, index)

        self.meshes.refine(partial(self._error, heat), affordable)
        self._refined = True

    def _error(self, heat: Array) -> MeshError:
        values, tolerance = self._values(heat, self.meshes.in_use), self.section.mesh_tolerance
        self._require_balance(heat)
        bounds, best = (
            Readings(self._probes, each) for each in (error_bound(*values), extrapolate(*values[1:]))
        )
        hottest = float(np.abs(best.cores).max(initial=0))
        unseen = _UNSEEN_IN_GROUND if isinstance(self.section.surroundings, Ground) else _UNSEEN_IN_AIR
        spots = np.take_along_axis(bounds.wall_points, best.wall_points.argmax(axis=1)[:, None], axis=1)
        bound = largest_mean(bounds) + min(unseen, tolerance / 5) * hottest
        return MeshError(bound, hottest, tolerance, float(spots.max(initial=0)) / HOT_SPOT_ALLOWANCE)

    def _require_balance(self, heat: Array) -> None:
        finest = self._solver(self.meshes.finest)
        imbalance = finest.imbalance(heat, finest.rise(heat))
        if not abs(imbalance) <= BALANCE * (1 if self.linear else 100):
            raise NoSolutionError(
                f"the field fails its energy balance by {imbalance:.1e} of the losses; check for a conductivity "
                "or a surface_heat_transfer that is many orders of magnitude from the rest"
            )
