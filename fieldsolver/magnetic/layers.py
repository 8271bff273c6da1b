"""Between a system's centres and the section's heat sources: which layer is how hot, and which gets what loss."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from fieldsolver.magnetic.centres import Centre
from fieldsolver.magnetic.coaxial import Z_SS
from fieldsolver.magnetic.system import Solution, System
from fieldsolver.magnetic.translation import compact
from geometries.interface.arrays import Array, Phasors
from geometries.interface.sources import (
    ARMOUR,
    CONDUCTOR,
    NEUTRAL,
    OUTER_SCREEN,
    SCREEN,
    Loss,
    Sources,
    layers_of,
)
from geometries.section import CableType, Section

_WORKING_C = 60.0  # at which layers in parallel are given their shares


class LayerMap:
    """Screens and armour in parallel have one temperature, the mean that keeps their joint resistance."""

    def __init__(self, section: Section, sources: Sources, system: System) -> None:
        count = len(system.centres)
        entries = [
            (sources.index(centre.cable, part), row * count + number, *shares)
            for number, centre in enumerate(system.centres)
            for part, row, *shares in _shares(centre, section.cables[centre.cable].type)
        ]
        source, place, mean, of_all, of_net = map(np.array, zip(*entries, strict=True))
        self._walls = sources.walls if system.walls else slice(0)
        means = sparse.coo_array((mean, (place, source)), (2 * count, len(sources)))
        self._means = compact(
            sparse.vstack([means, sparse.eye_array(len(sources), format="csr")[self._walls]])
        )
        self._sums = compact(sparse.coo_array((of_all, (source, place)), (len(sources), 2 * count)))
        # What the loss of the net current moves from the layers that take the eddies to the others.
        moved = sparse.coo_array((of_net - of_all, (source, place % count)), (len(sources), count))
        self._moved = compact(moved) if np.any(of_net != of_all) else None

    def temperatures(self, celsius: Array) -> Array:
        """(metals, …) as ``System.solve`` takes them, from those of the sources (sources, …)."""
        return self._means @ celsius

    def heat(self, system: System, solution: Solution) -> Array:
        """W/m (sources, states)."""
        losses = system.losses(solution)
        heat = self._sums @ losses.reshape(-1, losses.shape[-1])
        if self._moved is not None:
            net = solution.response[Z_SS].real * np.abs(solution.currents[1]) ** 2
            heat += self._moved @ system.along_route(net)
        if system.walls:
            heat[self._walls] = system.wall_losses(solution)
        return heat

    def loss_forms(self, system: System, solution: Solution, weights: Array) -> Phasors:
        """As ``System.loss_forms``, with weights (sums, sources)."""
        on_net = (
            np.zeros((len(weights), len(system.centres))) if self._moved is None else weights @ self._moved
        )
        forms = system.loss_forms(
            solution, np.hstack([weights @ self._sums, on_net]).reshape(len(weights), 3, -1)
        )
        if system.walls and solution.walls:
            for form, on_walls in zip(forms, weights[:, self._walls], strict=True):
                form += system.walls.loss_form(solution.walls, np.outer(on_walls, system.wiring.weights))
        return forms


def _shares(centre: Centre, cable: CableType) -> Iterator[tuple[Loss, int, float, float, float]]:
    """For each metal: its source; 0 for a conductor, else 1; its shares of the temperature, eddies and net current."""
    metals = centre.metals
    if metals.conductor:
        yield NEUTRAL if centre.idle else CONDUCTOR, 0, 1.0, 1.0, 1.0
    if not metals.screens:
        return
    conductance = np.array([1 / layer.resistance_at(_WORKING_C) for layer in metals.screens])
    radii = np.array([layer.inner_radius + layer.outer_radius for layer in metals.screens])
    # A thin tube's eddies grow with its radius in a field from outside, and fall with it in one from inside.
    eddies = (
        conductance * radii ** (2 if metals.conductor else -2) * [metals.is_solid(s) for s in metals.screens]
    )
    eddies = eddies if eddies.any() else conductance
    length = cable.lay_factor if metals.conductor else 1.0
    for layer, net, eddy in zip(
        metals.screens, conductance / conductance.sum(), eddies / eddies.sum(), strict=True
    ):
        part = next(part for part in (SCREEN, OUTER_SCREEN, ARMOUR) if layer in layers_of(cable, part))
        yield part, 1, net, length * eddy, length * net
