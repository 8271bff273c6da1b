"""The field's losses where a cross-section of round metals can find them, and the standard's elsewhere."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fieldsolver.magnetic.losses import InducedLosses
from geometries.cautions import Unsafe
from geometries.conductors import alternating_circuits, parallel_groups
from geometries.interface.arrays import Array, Mask
from geometries.interface.findings import Findings
from geometries.interface.losses import CoupledLossModel, LossModel
from geometries.naming import by_cause
from geometries.section import Circuit, Section

Standard = Callable[[Section], LossModel]


def field_losses(section: Section, standard: Standard) -> CoupledLossModel:
    """The dielectric loss is a formula of electrostatics, which the two always share."""
    groups = parallel_groups(section)
    beyond = [c.heat is None and any(_reasons(c)) for c in section.circuits]
    borrowed = np.isin(groups, groups[beyond])
    induced = InducedLosses(section, standard(section).dielectric, left_out=borrowed)
    return PartlyBorrowed(induced, standard, borrowed) if borrowed.any() else induced


def _reasons(circuit: Circuit) -> Iterator[str]:
    if circuit.type.has_magnetic_armour:
        yield "steel armour is no problem of a cross-section, so all the losses are those of IEC 60287."
    if circuit.type.sector:
        yield "the losses of sector conductors are those of IEC 60287."
    if circuit.neutral_ratio:
        yield "with a current in the neutral, the losses are those of IEC 60287."


class PartlyBorrowed:
    """The circuits in ``borrowed`` have the standard's losses, and take no part in induction."""

    def __init__(self, induced: InducedLosses, standard: Standard, borrowed: Mask) -> None:
        self._induced, self._borrowed, section = induced, borrowed, induced.section
        self.dielectric, self.groups = induced.dielectric, induced.groups
        # To the standard the others are idle, so that it says nothing of them.
        circuits = (
            circuit
            if own
            else replace(circuit, heat=None, current=0.0, earth_continuity=False, earth_return=False)
            for circuit, own in zip(section.circuits, borrowed, strict=True)
        )
        self._standard = standard(replace(section, circuits=tuple(circuits)))

    def rewired(self, section: Section) -> "PartlyBorrowed":
        losses = copy(self)
        losses._induced = self._induced.rewired(section)
        return losses

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        section = self._induced.section
        alternating = alternating_circuits(section)
        own = [c for c in alternating if self._borrowed[section.circuits.index(c)]]
        found = [(circuit.name, reason) for circuit in own for reason in _reasons(circuit)]
        apart = Unsafe(
            "it takes no part in induction. The losses that it and its neighbours cause in each other are left out."
        )
        found += [(c.name, apart) for c in own if c.type.cores == 1 and len(own) < len(alternating)]
        return tuple(dict.fromkeys((*self._induced.warnings, *by_cause(found), *self._standard.warnings)))

    def heat(self, currents: Array, celsius: Array) -> Array:
        return self._induced.heat(currents, celsius) + self._standard.heat(currents * self._borrowed, celsius)

    def cable_currents(self, currents: Array, celsius: Array) -> tuple[Array, Array]:
        ours = self._induced.cable_currents(currents, celsius)
        theirs = self._standard.cable_currents(currents * self._borrowed, celsius)
        return ours[0] + theirs[0], ours[1] + theirs[1]

    def findings(self, currents: Array, celsius: Array) -> Findings:
        found = self._induced.findings(currents, celsius) | self._standard.findings(
            currents * self._borrowed, celsius
        )
        return replace(found, warnings=tuple(dict.fromkeys((*self.warnings, *found.warnings))))

    def worst_angles(
        self, currents: Array, celsius: Array, weights: Array, least: float
    ) -> tuple[Array, Array]:
        return self._induced.worst_angles(currents, celsius, weights, least)
