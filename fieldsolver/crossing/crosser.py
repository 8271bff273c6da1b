"""How a pipe or circuit that crosses a route answers the warmth that it finds there.

It is a cross-section of its own, uniform along its own axis. Each of its bodies lies in a rise θ that others cause.
Its field is θ plus a remainder, which is driven only where it differs from soil: by the heat that its metals carry
along from warmer places, and by the hold on a pipe's temperature. The same two are the heat that it gives off more.
"""

import numpy as np
from scipy import sparse

from fieldsolver.crossing.ports import linearise
from fieldsolver.crossing.waves import Waves, bare_conductivity, lengthwise
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import extrapolate
from fieldsolver.level import Level
from fieldsolver.nonlinear import Exchange
from fieldsolver.steady import SteadyField
from geometries.interface.arrays import Array
from geometries.interface.crossing import Undisturbed
from geometries.section import Crossing
from geometries.stations import RoutePlan

_WARMER_K = 15.0  # a route's usual effect on what crosses it


class Crosser:
    def __init__(self, crossing: Crossing, state: Undisturbed | None, plan: RoutePlan) -> None:
        field = state.model if state else SteadyField(crossing.section)
        assert isinstance(field, SteadyField)
        heat, self._slopes = (state.response.heat, state.local_slopes) if state else np.zeros((2, 0))
        self._stations, states = plan.on(crossing), field.states(heat)[:2]
        coarse, fine = (self._fit(plan, *each) for each in states)
        self._waves = Waves(fine.lengths, extrapolate(coarse.weights, fine.weights))
        level = states[0][0]
        self._probes = len(level.probes)
        # W/m from each body when undisturbed.
        self.heat: Array = (
            _bodies(level).T @ (level.source_matrix @ heat) if state else field.heat_sources(heat)[0]
        )

    def rest(self) -> Array:
        """The ports' loads before anything is known."""
        return np.zeros((len(self._stations.places), len(self._gains)))

    def answer(self, rises: Array, loads: Array) -> tuple[Array, Array, Array]:
        """From θ (bodies, stations) and the ports' loads: its probes' excess, the next loads, and its further heat."""
        read = self._waves.read(self._waves.smoothed(self._stations, np.hstack([loads, rises.T])))
        probes, sensed, heat = np.split(read, [self._probes, self._probes + len(self._gains)], axis=1)
        return probes, self._gains * sensed, heat.T

    def yielding(self) -> Array:
        """(stations, stations): the further heat of a pipe at a temperature, for each kelvin of θ."""
        smoothed = self._stations.smoothed(np.eye(len(self._stations.places)), self._waves.lengths)
        return np.tensordot(self._waves.weights[:, -1, -1], smoothed, 1)

    def _fit(self, plan: RoutePlan, level: Level, terms: list[Exchange], rise: Array) -> Waves:
        conductance, ports = linearise(level, terms, rise, self._slopes != 0, np.full(level.size, _WARMER_K))
        self._gains, bodies = ports.gains(self._slopes), _bodies(level)
        along, readers = lengthwise(level), sparse.vstack([level.probe_matrix, ports.sensors])
        foreign = along - lengthwise(level, bare_conductivity(level))

        def response(square: float) -> Array:
            drawn = -sparse.diags(square * foreign + level.standing.holding) @ bodies
            direct = sparse.bmat([[None, readers @ bodies], [bodies.T @ ports.loads, bodies.T @ drawn]])
            matrix = conductance + sparse.diags(square * along)
            return (
                Factors(matrix).gains(sparse.vstack([readers, drawn.T]), sparse.hstack([ports.loads, drawn]))
                + direct.toarray()
            )

        return Waves.fit(plan, response, fades=False)


def _bodies(level: Level) -> sparse.csc_matrix:
    """(nodes, bodies): 1 where a body is the nearest."""
    x, y, radius = np.array([place for _, *place in level.section.outlines]).T
    nearest = (np.abs(level.mesh.nodes[:, None] - (x + 1j * y)) - radius).argmin(axis=1)
    return sparse.csc_matrix((np.ones(level.size), (np.arange(level.size), nearest)), (level.size, len(x)))
