"""The field of all circuits of one frequency, solved for many states at once.

Two things are unknown: the currents in the loops, and the harmonics by which each metal answers the others' fields.
Each is found from the other in turn. The loops' impedance is inverted once, at a temperature amid those asked for.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldsolver.magnetic.centres import centres_of, harmonics_needed
from fieldsolver.magnetic.coaxial import HARMONICS, MU, R_CONDUCTOR, Z_CC, Z_CS, Z_SS, Coaxial
from fieldsolver.magnetic.tabulated import tabulated
from fieldsolver.magnetic.translation import compact, log_distances, times, translations
from fieldsolver.magnetic.walls import LEAST_HARMONICS, WallField, Walls
from fieldsolver.magnetic.wiring import Wiring
from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array, Phasors
from geometries.section import Circuit, Section

# The error left, over the largest current. A few states are cheap, and studies iterate on them.
_TOLERANCE_OF_FEW, _TOLERANCE_OF_MANY = 1e-10, 1e-4
_FEW = 8
_IN_FORMS = 500_000  # entries of the centres' own forms that are held at once
_MOST_PASSES = 400
_STALE = 0.03  # the change in a resistance at which the loops' impedance is inverted again


class Loops:
    """The free currents of one way of earthing."""

    def __init__(self, loops: sparse.csr_array, weights: Array, outer: Phasors) -> None:
        """``outer`` is the impedance between the centres' net currents, of the flux outside them."""
        self.count, self._loops, self._stretches = loops.shape[1], loops, len(weights)
        self._weighted = (sparse.diags_array(np.tile(weights, 2 * len(outer))) @ loops).T.tocsr()
        self._spread, self._gather = compact(loops), compact(self._weighted)
        net = (loops[: loops.shape[0] // 2] + loops[loops.shape[0] // 2 :]).tocsr()
        own = (net[stretch :: len(weights)].T for stretch in range(len(weights)))
        self._outer = sum(
            weight * (each @ (each @ outer).T) for weight, each in zip(weights, own, strict=True)
        )
        self._inverted_at: Phasors | None = None

    def prepare(self, inner: Phasors) -> None:
        """For the impedances (3, centres, states) within the centres. About their mid-range the passes converge."""
        middle = (inner.real.max(axis=2) + inner.real.min(axis=2)) / 2 + 1j * inner.imag[..., 0]
        if (
            self._inverted_at is not None
            and (np.abs((middle - self._inverted_at).real) <= _STALE * middle.real.max(axis=0)).all()
        ):
            return
        cc, cs, ss = middle.repeat(self._stretches, axis=1)
        within = sparse.diags_array([np.concatenate([cc, ss]), cs, cs], offsets=[0, len(cs), -len(cs)])
        self._inverse = np.linalg.inv((self._weighted @ within @ self._loops).toarray() + self._outer)
        self._inverted_at = middle

    def correction(self, drops: Phasors) -> Phasors:
        """The further currents that cancel what these drops of voltage leave around each loop."""
        return times(
            self._spread, -self._inverse @ times(self._gather, drops.reshape(-1, drops.shape[-1]))
        ).reshape(drops.shape)


@dataclass(frozen=True)
class Solution:
    """The last axes are (centres, stretches, states)."""

    response: Phasors  # the rows of ``Coaxial.response``, the same in every stretch
    currents: Phasors  # A, in the conductor and in the screens
    incident: Phasors  # (harmonics, 2, …)
    scattered: Phasors
    walls: WallField | None = None


class System:
    def __init__(self, section: Section, indices: Sequence[int]) -> None:
        """Of the circuits with these indices."""
        self.indices = list(indices)
        circuits = [section.circuits[index] for index in indices]
        each = [centres_of(section, circuit) for circuit in circuits]
        self.centres = centres = [centre for own in each for centre in own]
        self.first: list[int] = np.cumsum([0, *map(len, each)]).tolist()
        self.harmonics, omega = harmonics_needed(centres), centres[0].metals.omega
        metal = [
            index for index, duct in enumerate(section.ducts) if duct.type.is_metal and circuits[0].frequency
        ]
        self.harmonics = max(self.harmonics, LEAST_HARMONICS * bool(metal))
        self.walls = Walls(section, metal, centres, self.harmonics) if metal else None
        self._reactance = omega * MU
        self._orders = np.arange(1.0, self.harmonics + 1)[:, None, None, None]
        alike: defaultdict[Coaxial, list[int]] = defaultdict(list)
        for number, centre in enumerate(centres):
            alike[centre.metals].append(number)
        self._tables = [(tabulated(metals, self.harmonics), own) for metals, own in alike.items()]
        self._from_currents, self._between = translations(centres, self.harmonics)
        # A net current returns through the earth, as Carson has it. Currents that sum to zero never feel this.
        depth = 1.852 * math.sqrt(section.earth_resistivity / (omega * math.tau * MU))
        self._outer = self._reactance * (math.pi / 4 + 1j * (math.log(depth) - log_distances(centres)))
        self._with_walls = self._outer + self.walls.impedance() if self.walls else self._outer
        self._wire(circuits)

    def rewired(self, section: Section) -> "System":
        """The same metals, with the phases and angles of this section's circuits."""
        system = copy(self)
        system._wire([section.circuits[index] for index in self.indices])
        return system

    def _wire(self, circuits: Sequence[Circuit]) -> None:
        self.wiring = Wiring(circuits, self.centres, self.first)
        self._drives, self._loops = (
            compact(self.wiring.drives()),
            Loops(self.wiring.loops(), self.wiring.weights, self._with_walls),
        )

    def solve(self, amperes: Array, celsius: Array, *, zero_sequence: bool = False) -> Solution:
        """From currents (circuits, states), and temperatures (metals, states or 1).

        The metals are each centre's conductor, then each one's screens, and then any walls.
        """
        drives, loops, weights = self._drives, self._loops, self.wiring.weights
        if zero_sequence:
            drives = self.wiring.drives(zero_sequence=True)
            loops = Loops(self.wiring.loops(earth_return=True), weights, self._with_walls)
        count, states = len(self.centres), amperes.shape[1]
        celsius, walls_c = celsius[: 2 * count].reshape(2, count, -1), celsius[2 * count :]
        response = np.empty((HARMONICS + 2 * self.harmonics, count, 1, celsius.shape[2]), complex)
        for table, own in self._tables:
            response[:, own, 0] = table(celsius[:, own].reshape(2, -1)).reshape(len(response), len(own), -1)
        reflection = response[HARMONICS : HARMONICS + self.harmonics, None]
        currents = (drives @ amperes).reshape(2, count, len(weights), states)
        incident = scattered = np.zeros((self.harmonics, 2, *currents.shape[1:]), complex)
        walls, field = self.walls, None
        if walls:
            field = walls.field(walls.response(walls_c), currents[0] + currents[1], None, None)
        if loops.count:
            loops.prepare(response[:R_CONDUCTOR, :, 0])
        enough = np.abs(amperes).max() * (_TOLERANCE_OF_FEW if states <= _FEW else _TOLERANCE_OF_MANY)
        last = 0.0
        for count in range(_MOST_PASSES):
            moved = 0.0
            if loops.count:
                step = loops.correction(
                    self.drops(Solution(response, currents, incident, scattered, field), answered=count > 0)
                )
                currents, moved = currents + step, _largest(step)
            if walls and field:
                earlier, field = (
                    field,
                    walls.field(field.response, currents[0] + currents[1], scattered, field),
                )
                moved = max(moved, _largest(field.scattered - earlier.scattered))
            if self.harmonics:
                incident = times(self._from_currents, currents[0] + currents[1]).reshape(incident.shape)
                if count:
                    incident += times(self._between, scattered.reshape(-1, *currents.shape[2:])).reshape(
                        incident.shape
                    )
                if walls and field:
                    incident += walls.at_cores(field).reshape(incident.shape)
                before, scattered = scattered, reflection * incident
                moved = max(moved, _largest(scattered - before))
            # The passes shrink geometrically, so the next would be moved²/last.
            if not moved * (min(2 * moved / last, 1.0) if last else 1.0) > enough:
                return Solution(response, currents, incident, scattered, field)
            last = moved
        raise NoSolutionError(
            'the induced currents did not converge; check frequency_hz, or set loss_model = "iec60287"'
        )

    def drops(self, solution: Solution, *, answered: bool = True) -> Phasors:
        """V/m along each conductor and screen, against remote earth. Until they have ``answered``, no harmonics leave."""
        (conductor, screen), response = solution.currents, solution.response
        outer = (self._outer @ (conductor + screen).reshape(len(conductor), -1)).reshape(conductor.shape)
        if self.harmonics and answered:  # by reciprocity
            weighted = (self._orders[..., None] * solution.scattered).reshape(-1, *conductor.shape[1:])
            outer += 1j * self._reactance * times(self._from_currents.T, weighted)
        if self.walls and solution.walls:
            outer += self.walls.drops(solution.walls)
        return response[Z_CC : Z_CS + 1] * conductor + response[Z_CS : Z_SS + 1] * screen + outer

    def losses(self, solution: Solution) -> Array:
        """W/m (2, centres, states) in each conductor and its screens, as a mean along the route."""
        (conductor, screen), resistance = solution.currents, solution.response.real
        squares = _square(solution.currents)
        in_conductor, in_all = self._eddy_resistances(solution)
        fields = _square(solution.incident).sum(axis=1)
        own = resistance[R_CONDUCTOR] * squares[0] + (in_conductor * fields).sum(axis=0)
        whole = resistance[Z_CC] * squares[0] + resistance[Z_SS] * squares[1] + (in_all * fields).sum(axis=0)
        whole += 2 * resistance[Z_CS] * (conductor * screen.conj()).real
        return self.along_route(np.array([own, np.maximum(whole - own, 0.0)]))

    def wall_losses(self, solution: Solution) -> Array:
        """W/m (walls, states), as a mean along the route."""
        assert self.walls and solution.walls
        return self.along_route(self.walls.losses(solution.walls))

    def loss_forms(self, solution: Solution, weights: Array) -> Phasors:
        """For each weighted sum of the losses, the Hermitian M for which it is z*·M·z, if the states are added with factors z.

        All states have one temperature. The weights are (sums, 3, centres), the last for the screens' net current alone.
        """
        states = solution.currents.shape[-1]
        forms, count = np.zeros((len(weights), states, states), complex), max(_IN_FORMS // states**2, 1)
        for some in (slice(first, first + count) for first in range(0, len(self.centres), count)):
            forms += np.tensordot(weights[..., some], self._forms_of(solution, some), 2)
        return forms

    def _forms_of(self, solution: Solution, centres: slice) -> Phasors:
        """(3, centres, states, states), term by term as in ``losses``."""
        (conductor, screen), incident, resistance = (
            solution.currents,
            solution.incident,
            solution.response.real,
        )
        in_conductor, in_all = self._eddy_resistances(solution)

        def form(left: Phasors, ohms: Array, right: Phasors) -> Phasors:
            """Summed over any harmonics, and as a mean along the route."""
            left, ohms, right = (np.moveaxis(each, -3, 0)[centres] for each in (left, ohms, right))
            left, right = left.conj() * self.wiring.weights[:, None], ohms * right
            shape = len(left), -1, left.shape[-1]
            return left.reshape(shape).mT @ right.reshape(shape)

        own = form(conductor, resistance[R_CONDUCTOR], conductor) + form(
            incident, in_conductor[:, None], incident
        )
        net, mutual = form(screen, resistance[Z_SS], screen), form(conductor, resistance[Z_CS], screen)
        whole = form(conductor, resistance[Z_CC], conductor) + net + mutual + mutual.conj().mT
        whole += form(incident, in_all[:, None], incident)
        return np.array([own, whole - own, net])

    def along_route(self, values: Array) -> Array:
        """The mean over the stretches, which are the last axis but one."""
        return values[..., 0, :] if len(self.wiring.weights) == 1 else self.wiring.weights @ values

    def _eddy_resistances(self, solution: Solution) -> tuple[Array, Array]:
        """Ω/m for the square of each incident harmonic: in the conductor, and in all the centre's metals."""
        reflection, absorbed = solution.response[HARMONICS:].reshape(
            2, self.harmonics, *solution.response.shape[1:]
        )
        return (
            self._reactance * self._orders * absorbed.real,
            -self._reactance * self._orders * reflection.imag,
        )


def _square(values: Phasors) -> Array:
    return values.real**2 + values.imag**2


def _largest(values: Phasors) -> float:
    parts = values.view(np.float64)
    return max(parts.max(), -parts.min())
