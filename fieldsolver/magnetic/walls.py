"""Metal ducts and casings in a system's field.

Every centre sees every other as if no wall were there, and each wall adds a field of its own: by its inner *face* in
the bore, and by its outer face beyond. Arrays of harmonics are (orders, 2, faces, stretches, states), with the inner
faces of all walls first.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fieldsolver.magnetic.centres import Centre
from fieldsolver.magnetic.coaxial import MU
from fieldsolver.magnetic.tabulated import tabulated
from fieldsolver.magnetic.translation import Pairs, compact, times, translated
from fieldsolver.magnetic.tube import ACROSS, Tube
from geometries.interface.arrays import Array, Phasors
from geometries.section import Section

LEAST_HARMONICS = 3  # of a core, for its own image in a wall
_MOST_ORDERS = 40
_NEGLIGIBLE = 3e-4  # of the first order's effect, for the first that is left out
_WORKING_C = 50.0
_ANGLES = np.linspace(0, math.tau, 144, endpoint=False)


class WallField(NamedTuple):
    response: Phasors  # the rows of ``Tube.response`` (rows, walls, 1, states or 1)
    enclosed: Phasors  # A (walls, stretches, states), the net current in each bore
    incident: Phasors
    scattered: Phasors


class Walls:
    """Those of all the metal ``ducts``, beside centres that have so many harmonics."""

    def __init__(
        self, section: Section, ducts: Sequence[int], centres: Sequence[Centre], harmonics: int
    ) -> None:
        self.ducts, omega = [section.ducts[index] for index in ducts], centres[0].metals.omega
        self._reactance, count, walls = omega * MU, len(centres), len(ducts)
        homes = [section.cables[c.cable].duct for c in centres] + [duct.casing for duct in self.ducts]
        # (walls, centres and then walls): whether the one lies around the other.
        holds = np.array([np.isin(ducts, section.around(home)) for home in homes]).T
        self.holds = holds[:, :count]

        # The places are the centres, the inner faces and the outer faces. Of common screens, only the current counts.
        axes = np.array([c.axis for c in centres] + 2 * [complex(duct.x, duct.y) for duct in self.ducts])
        bores, outsides = np.array(
            [(duct.type.inner_radius, duct.type.outer_radius) for duct in self.ducts]
        ).T
        radii = np.concatenate([[c.metals.radius for c in centres], bores, outsides])
        inner, solid = count + np.arange(walls), np.r_[:count, count + walls : count + 2 * walls]
        around, held = np.nonzero(holds)
        within = solid[held], inner[around]
        beside = np.zeros((len(axes),) * 2, bool)
        beside[np.ix_(inner + walls, solid)] = ~holds
        beside[np.ix_(inner + walls, inner + walls)] &= ~(holds[:, count:].T | np.eye(walls, dtype=bool))
        apart = np.nonzero(beside | beside.T)
        self.orders = _orders_needed(axes, radii, within, apart, count)
        own = [harmonics * (c.metals.conductor is not None) for c in centres] + 2 * walls * [self.orders]
        most = max(self.orders, harmonics)
        from_currents, between = map(
            sparse.csr_array, translated(axes, radii, apart, within, np.array(own), most)
        )
        numbers = np.arange(2 * most * len(axes)).reshape(most, 2, -1)
        faces, cores = numbers[: self.orders, :, count:].ravel(), numbers[:harmonics, :, :count].ravel()
        self._from_currents = compact(from_currents[faces][:, :count])
        self._from_cores, self._between = (compact(between[faces][:, each]) for each in (cores, faces))
        self._at_cores = compact(between[cores][:, faces])

        self._n = np.arange(1.0, self.orders + 1)[:, None, None, None, None]
        alike: defaultdict[Tube, list[int]] = defaultdict(list)
        for number, duct in enumerate(self.ducts):
            alike[Tube(duct.type, omega)].append(number)
        self._tables = [(tabulated(tube, self.orders), own) for tube, own in alike.items()]

    def response(self, celsius: Array) -> Phasors:
        """From the walls' temperatures (walls, states or 1)."""
        rows = np.empty((1 + 3 * self.orders, len(self.ducts), 1, celsius.shape[1]), complex)
        for table, own in self._tables:
            rows[:, own, 0] = table(np.tile(celsius[own].ravel(), (2, 1))).reshape(len(rows), len(own), -1)
        return rows

    def field(
        self, response: Phasors, net: Phasors, of_cores: Phasors | None, last: WallField | None
    ) -> WallField:
        """The walls' answer to the centres' net currents and harmonics, and to their own last answer."""
        incident = times(self._from_currents, net)
        if of_cores is not None:
            incident += times(self._from_cores, of_cores.reshape(-1, *net.shape[1:]))
        if last is not None and len(self.ducts) > 1:
            incident += times(self._between, last.scattered.reshape(-1, *net.shape[1:]))
        # (orders, 2, inner and outer, walls, …)
        sides = incident.reshape(self.orders, 2, 2, len(self.ducts), *net.shape[1:])
        each = response[1:].reshape(3, self.orders, 1, *response.shape[1:])
        scattered = np.moveaxis(each[:ACROSS], 0, 2) * sides + each[ACROSS][:, :, None] * sides[:, :, ::-1]
        shape = (self.orders, 2, -1, *net.shape[1:])
        return WallField(
            response, times(self.holds * 1.0, net), incident.reshape(shape), scattered.reshape(shape)
        )

    def at_cores(self, field: WallField) -> Phasors:
        """The harmonics that arrive at the centres, along the first axis."""
        return times(self._at_cores, field.scattered.reshape(-1, *field.enclosed.shape[1:]))

    def drops(self, field: WallField) -> Phasors:
        """V/m (centres, stretches, states) that the walls add, by reciprocity."""
        weighted = (self._n * field.scattered).reshape(-1, *field.enclosed.shape[1:])
        around = times(self.holds.T * 1.0, field.response[0] * field.enclosed)
        return around + 1j * self._reactance * times(self._from_currents.T, weighted)

    def impedance(self) -> Phasors:
        """(centres, centres): near what the walls add between the net currents, so that the passes converge."""
        response = self.response(np.full((len(self.ducts), 1), _WORKING_C))
        each = np.eye(self.holds.shape[1], dtype=complex)[:, None]
        field = self.field(response, each, None, None)
        for _ in range(8 * (len(self.ducts) > 1)):
            field = self.field(response, each, None, field)
        return self.drops(field)[:, 0]

    def losses(self, field: WallField) -> Array:
        """W/m (walls, stretches, states) by eddies and hysteresis: the power that enters by the two faces."""
        faces = -self._reactance * (self._n * field.incident.conj() * field.scattered).imag.sum(axis=(0, 1))
        harmonics = faces.reshape(2, *field.enclosed.shape).sum(axis=0)
        return np.maximum(harmonics + field.response[0].real * np.abs(field.enclosed) ** 2, 0.0)

    def loss_form(self, field: WallField, weights: Array) -> Phasors:
        """As one of ``System.loss_forms``, with a weight (walls, stretches) for each loss."""
        states, enclosed = field.enclosed.shape[-1], field.enclosed
        faces = 1j * self._reactance * self._n * np.tile(weights, (2, 1))[..., None] * field.scattered
        terms = (field.incident, faces), (enclosed, weights[..., None] * field.response[0] * enclosed)
        form = np.sum([a.reshape(-1, states).conj().T @ b.reshape(-1, states) for a, b in terms], axis=0)
        return (form + form.conj().T) / 2

    def peak_flux_density(self, field: WallField) -> Array:
        """T (walls,): the highest amplitude in the metal, along either of its faces."""
        walls, n = len(self.ducts), self._n[:, 0, 0, 0]
        # The wall adds to the field that would cross it, and r·dA/dr is what is left of the two that meet a face.
        ratios = np.tile([duct.type.inner_radius / duct.type.outer_radius for duct in self.ducts], 2)
        crossing = (ratios**n)[:, None, :, None, None] * np.roll(field.incident, walls, axis=2)
        slopes = self._n * (field.incident - field.scattered - crossing)
        waves = np.stack([np.cos(n * _ANGLES), np.sin(n * _ANGLES)], axis=1)
        along = np.tensordot(waves, slopes, ((0, 1), (0, 1))) + np.concatenate(
            [field.enclosed, -field.enclosed]
        )
        radii = np.array([(duct.type.inner_radius, duct.type.outer_radius) for duct in self.ducts]).T
        strongest = (np.abs(along).max(axis=(0, 2, 3)).reshape(2, -1) / radii).max(axis=0)
        return math.sqrt(2) * MU * np.abs([duct.type.permeability for duct in self.ducts]) * strongest


def _orders_needed(axes: Phasors, radii: Array, within: Pairs, apart: Pairs, centres: int) -> int:
    """An order's effect falls as the square of a current's nearness to a face, and is shared among n waves."""
    (held, bore), (face, other) = within, apart
    inside = (np.abs(axes[held] - axes[bore]) / radii[bore])[held < centres]
    wanted = (face >= centres) & (other < centres)
    outside = radii[face[wanted]] / np.abs(axes[face[wanted]] - axes[other[wanted]])
    nearest, n = np.append(inside, outside).max(), np.arange(1, _MOST_ORDERS + 1)
    return int(n[nearest ** (2 * n - 2) / n > _NEGLIGIBLE].max()) + 1
