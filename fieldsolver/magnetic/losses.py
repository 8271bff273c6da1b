"""The loss model ``field``: every circuit in the magnetic field of all the others."""

import math
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fieldsolver.magnetic.flux_density import flux_density_findings
from fieldsolver.magnetic.layers import LayerMap
from fieldsolver.magnetic.quantities import SystemState, electrical_findings
from fieldsolver.magnetic.system import Solution, System
from fieldsolver.magnetic.validity import field_warnings, separation
from fieldsolver.magnetic.wall_findings import wall_findings
from geometries.conductors import alternating_circuits, induction_warnings, parallel_groups
from geometries.interface.arrays import Array, Mask, Phasors
from geometries.interface.findings import Findings
from geometries.interface.sources import DIELECTRIC, Sources
from geometries.section import Circuit, Section

_IN_CACHE = 30_000  # states times unknowns that are worked on at once
_LEAST_AT_ONCE = 128
_DIRECTIONS = 48


class InducedLosses:
    """A circuit takes part unless it is ``left_out`` or given its heat, or its conductor's resistance is not known."""

    def __init__(self, section: Section, dielectric: Array, left_out: Mask) -> None:
        self.section, self.dielectric, self.groups = section, dielectric, parallel_groups(section)
        self._sources = sources = Sources(section)
        by_frequency: defaultdict[float, list[int]] = defaultdict(list)
        section = _retuned(section)
        for index, circuit in enumerate(section.circuits):
            if circuit.heat is None and circuit.type.conductor.resistance and not left_out[index]:
                by_frequency[circuit.frequency].append(index)
        carrying = (
            own for own in by_frequency.values() if not all(section.circuits[i].de_energised for i in own)
        )
        self.systems = [System(section, own) for own in carrying]
        self._maps = [LayerMap(section, sources, system) for system in self.systems]

    def rewired(self, section: Section) -> "InducedLosses":
        losses = copy(self)
        losses.section, tuned = section, _retuned(section)
        losses.systems = [system.rewired(tuned) for system in self.systems]
        return losses

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*induction_warnings(self.section), *field_warnings(self.section, self.systems))

    def heat(self, currents: Array, celsius: Array) -> Array:
        shape = np.broadcast_shapes(currents.shape[:-1], celsius.shape[:-1])
        heat = np.zeros((math.prod(shape), len(self._sources)))
        for number, rows, solution in self._solutions(currents, celsius):
            heat[rows] += self._maps[number].heat(self.systems[number], solution).T
        return heat.reshape(*shape, -1)

    def cable_currents(self, currents: Array, celsius: Array) -> tuple[Array, Array]:
        shape = np.broadcast_shapes(currents.shape[:-1], celsius.shape[:-1])
        squares = np.zeros((2, len(self.section.cables), math.prod(shape)))
        for number, rows, solution in self._solutions(currents, celsius):
            system = self.systems[number]
            cores = np.flatnonzero([centre.metals.conductor is not None for centre in system.centres])
            cables = [system.centres[core].cable for core in cores]
            each = system.along_route(np.abs(solution.currents[:, cores]) ** 2)
            np.maximum.at(squares[..., rows].swapaxes(0, 1), cables, each.swapaxes(0, 1))
        conductor, screen = np.sqrt(squares).transpose(0, 2, 1).reshape(2, *shape, -1)
        return conductor, screen

    def findings(self, currents: Array, celsius: Array) -> Findings:
        rows, hot, section = np.atleast_2d(currents), np.atleast_2d(celsius), self.section
        asked = section.magnetic_field_height is not None or any(
            c.section_length or c.minor_sections for c in section.circuits
        )
        pairs = list(zip(self.systems, self._maps, strict=True))
        states = [
            [
                SystemState(system, rows[at, system.indices], own.temperatures(hot[at]))
                for system, own in pairs
            ]
            for at in _extreme_rows(rows)[: None if asked else 1]
        ]
        dielectric = self._sources.by_cable(self.dielectric, DIELECTRIC)
        working = (
            [step for state in states[0] for step in state.working(dielectric)] if currents.ndim == 1 else []
        )
        return (
            Findings(self.warnings, tuple(working))
            | wall_findings(states[0], working=currents.ndim == 1)
            | electrical_findings(states)
            | flux_density_findings(section, states)
        )

    def worst_angles(
        self, currents: Array, celsius: Array, weights: Array, least: float
    ) -> tuple[Array, Array]:
        lags, growth = np.zeros((len(weights), len(currents))), np.zeros(len(weights))
        for system, own in zip(self.systems, self._maps, strict=True):
            amperes = currents[system.indices]
            members = system.wiring.angle_groups(amperes)
            if members.shape[1] < 2:
                continue
            solution = system.solve(members * amperes[:, None], own.temperatures(celsius)[..., None])
            forms = own.loss_forms(system, solution, weights)
            # No angles do more than turn every mutual term into its size.
            may_grow = (np.abs(forms) - forms.real).sum(axis=(1, 2)) > least / len(self.systems)
            turns = np.ones(forms.shape[:2], complex)
            if may_grow.any():
                turns[may_grow] = _largest_on_circle(forms[may_grow])
            lags[:, system.indices] = -np.angle(turns / turns[:, :1]) @ members.T
            growth += (np.einsum("ri,rij,rj->r", turns.conj(), forms, turns) - forms.sum(axis=(1, 2))).real
        return lags, growth

    def _solutions(self, currents: Array, celsius: Array) -> Iterator[tuple[int, slice, Solution]]:
        """Each system's number and solution, for some of the states at a time."""
        shape = np.broadcast_shapes(currents.shape[:-1], celsius.shape[:-1])
        amperes = np.broadcast_to(currents, (*shape, currents.shape[-1])).reshape(-1, currents.shape[-1]).T
        shared = celsius.ndim == 1
        celsius = (
            (celsius if shared else np.broadcast_to(celsius, (*shape, celsius.shape[-1])))
            .reshape(-1, celsius.shape[-1])
            .T
        )
        for number, (system, own) in enumerate(zip(self.systems, self._maps, strict=True)):
            # Differences between states are exact only within one solution, so all at one temperature go together.
            at_once = max(_IN_CACHE // (system.wiring.size * (1 + system.harmonics)), _LEAST_AT_ONCE)
            at_once = amperes.shape[1] if shared else at_once
            for start in range(0, amperes.shape[1], at_once):
                rows = slice(start, start + at_once)
                yield (
                    number,
                    rows,
                    system.solve(
                        amperes[system.indices, rows],
                        own.temperatures(celsius if shared else celsius[:, rows]),
                    ),
                )


def _largest_on_circle(forms: Phasors) -> Phasors:
    """For each M, the z of sizes 1 that make z*·M·z largest: from the leading eigenvector, one entry at a time."""
    mutual = forms * (1 - np.eye(forms.shape[1]))
    turns = np.exp(1j * np.angle(np.linalg.eigh(mutual)[1][..., -1]))
    for _ in range(10):
        for index in range(forms.shape[1]):
            turns[:, index] = np.exp(1j * np.angle((mutual[:, index] * turns).sum(axis=1)))
    return turns


def _extreme_rows(rows: Array) -> list[int]:
    """The highest load, and the rows that reach furthest in many directions.

    Voltages and flux density are linear in the currents, so their peaks are among those. The highest load may miss them
    by far, where circuits cancel each other.
    """
    count = rows.shape[1]
    directions = np.vstack([np.eye(count), np.random.default_rng(0).normal(size=(_DIRECTIONS, count))])
    furthest = [np.abs(rows @ direction).argmax() for direction in directions]
    return list(dict.fromkeys(map(int, [np.square(rows).sum(axis=1).argmax(), *furthest])))


def _retuned(section: Section) -> Section:
    """A de-energised circuit has no frequency of its own. Its metals feel that of the nearest live circuit."""
    live = alternating_circuits(section)
    if not live:
        return section

    def tuned(circuit: Circuit) -> Circuit:
        nearest = min(live, key=lambda other: separation(section, circuit, other))
        return replace(circuit, frequency=nearest.frequency)

    return replace(section, circuits=tuple(tuned(c) if c.de_energised else c for c in section.circuits))
