"""Solve a cross-section once, then ask about any currents."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path

import numpy as np

from cablefield.coupling import steady
from cablefield.coupling.crossings import Crossed, route_model
from cablefield.coupling.limits import Limits
from cablefield.coupling.loading import Loading
from cablefield.coupling.surrogate import CachedLinearisation, condensed, surrogate
from cablefield.models import FIELD, NEHER_MCGRATH, loss_model, model_names
from cablefield.results import LimitCheck, Value
from cablefield.studies.answers import sensor_results
from cablefield.studies.phasing import angle_findings
from geometries.casefile.case import Case
from geometries.casefile.reader import load_case
from geometries.casefile.requirements import check_requirements
from geometries.cautions import by_weight
from geometries.errors import CaseError, NoSolutionError, NotApplicableError
from geometries.interface.arrays import Array
from geometries.interface.findings import Findings
from geometries.interface.losses import LossModel
from geometries.interface.steady import Response
from geometries.spelling import unknown

_MOST_AMPERES = 1e7  # as in a case file
_TRUSTED_K = 0.03  # how far a Jacobian from another load may carry an answer; it then errs by under 0.01 K
_ROUGH_K = 0.005  # what the coarser meshes may add to that


@dataclass(frozen=True)
class Temperatures:
    """A steady state. Circuits and ducts are keyed by name; None is what the model cannot know."""

    conductor_c: Mapping[str, float]  # of each circuit's hottest conductor
    inner_wall_c: Mapping[str, float | None]
    inner_wall_max_c: Mapping[str, float | None]
    over_limit: Sequence[LimitCheck]  # the worst first
    warnings: Sequence[str]
    insulation_drop_k: Mapping[str, float] = field(default_factory=dict)  # where it has a limit
    sensors_c: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Capacity:
    """How much one circuit can carry while the others keep their currents."""

    max_current_a: float
    spare_a: float  # over its present current; negative if that must fall
    limited_by: LimitCheck
    warnings: Sequence[str]


class WhatIf:
    """Steady temperatures and spare capacity at any currents, without meshing again.

    ``currents``, in A by circuit name, stand in place of the case's loads. Each question may change some of
    them again, for that question alone. As in a case file, 0 is a de-energised cable, without dielectric loss.
    """

    def __init__(
        self, case: Case | str | Path, currents: Mapping[str, float] | None = None, *, model: str = FIELD
    ) -> None:
        case = case if isinstance(case, Case) else load_case(case)
        if model not in model_names("steady"):
            raise CaseError(unknown("model", str(model), model_names("steady")))
        self._section = section = case.section
        if case.family:
            raise CaseError(
                f'"{case.family.pattern}" is a family of cables; give one of them, and another kind of study'
            )
        if section.daily and model != NEHER_MCGRATH:
            raise CaseError(
                f'{model} would take the loads as steady; remove load_factor, or give model="{NEHER_MCGRATH}"'
            )
        self._name = model
        self._losses: dict[tuple[str, ...], LossModel] = {}
        self._index = {circuit.name: index for index, circuit in enumerate(section.circuits)}
        self._members = np.array([np.resize(circuit.cables, 4) for circuit in section.circuits])

        # Every circuit that could carry a current is prepared to, even if the case has it de-energised or gives its heat.
        self._unfit: dict[str, str] = {}
        for circuit in section.circuits:
            try:
                check_requirements(
                    "temperature", replace(section, circuits=(replace(circuit, heat=None, current=1),))
                )
            except CaseError as reason:
                self._unfit[circuit.name] = str(reason)
        self._currents = self._checked(currents)
        ready = (
            c if c.name in self._unfit or c.earth_continuity else replace(c, heat=None, current=None)
            for c in section.circuits
        )
        self._as_given, self._ready = (
            Loading.of(model, section),
            Loading.of(model, replace(section, circuits=tuple(ready))),
        )
        self._ready.varying |= (self._ready.fixed > 0) & self._ready.live[
            self._ready.sources.cable
        ]  # switched off by a 0
        try:
            self._model = route_model(model, self._ready)
            self._response = self._model.response(self._ready.first_guess(), self._ready.varying)
        except NotApplicableError as reason:
            raise NoSolutionError(f"{model} does not apply to this case: {reason}") from None
        self._limits = Limits(section, self._response.readings.probes)
        self._warnings = (*case.warnings, *self._ready.losses.warnings)
        if self._response.linear:
            self._warnings += self._model.findings(self._response.heat).warnings
        self._condensed = condensed(self._model, self._response)

    def temperatures(self, currents: Mapping[str, float] | None = None) -> Temperatures:
        """The steady state with these currents changed. Raises ``NoSolutionError`` in a thermal runaway."""
        loading, amperes = self._loaded(self._currents | self._checked(currents))
        state, at_load = self._solve(loading, lambda response: steady.state_at(response, loading, amperes))
        readings = state.readings
        ducts = [duct.name for duct in self._section.ducts]
        peaks = readings.hottest_wall if readings.resolves_walls else np.full(len(ducts), np.nan)
        mean, peak = (
            {name: None if math.isnan(t) else t for name, t in zip(ducts, walls.tolist(), strict=True)}
            for walls in (readings.wall, peaks)
        )
        conductors = dict(
            zip(self._index, readings.conductor[self._members].max(axis=1).tolist(), strict=True)
        )
        largest = readings.insulation_drop[self._members].max(axis=1).tolist()
        drops = {name: drop for name, drop in zip(self._index, largest, strict=True) if not math.isnan(drop)}
        return Temperatures(
            conductors,
            mean,
            peak,
            self._limits.passed(readings),
            self._warnings_at(loading, state, at_load | angle_findings(loading, state)),
            drops,
            {name: each.temperature_c for name, each in sensor_results(self._section, readings).items()},
        )

    def spare_capacity(self, circuit: str, currents: Mapping[str, float] | None = None) -> Capacity:
        """The most that a circuit can carry before any conductor, insulation or wall, its own or another's, reaches its limit.

        Raises ``NoSolutionError`` if the other circuits pass a limit without it.
        """
        present = self._currents | self._checked(currents)
        loading, amperes = self._loaded(present | self._checked({circuit: 1.0}))
        if not len(self._limits.values):
            raise CaseError(
                "spare capacity needs a limit; give max_conductor_c for a cable or max_wall_c for a duct"
            )
        index = self._index[circuit]
        if circuit not in present and self._section.circuits[index].heat:
            raise CaseError(
                f'the case gives the heat of "{circuit}"; its spare capacity needs its present current'
            )
        pattern = (self._ready.losses.groups == self._ready.losses.groups[index]).astype(float)
        try:
            state, at_load = self._solve(
                loading, lambda r: steady.largest_scale(r, loading, pattern, amperes)
            )
        except NotApplicableError as reason:
            raise NoSolutionError(f"no spare capacity can be found: {reason}") from None
        if passed := self._limits.passed(state.readings):
            raise NoSolutionError(
                f"{circuit} can carry nothing: even without its current {passed[0]} is at "
                f"{passed[0].reached}, past its limit of {passed[0].allowed}"
            )
        most = float(state.currents[index])
        now = present.get(circuit, float(self._as_given.given[index]))
        angles = angle_findings(
            loading,
            state,
            lambda turned: steady.largest_scale(state.response, turned, pattern, amperes),
            pattern > 0,
        )
        return Capacity(
            most,
            most - now,
            self._limits.tightest(state.readings),
            self._warnings_at(loading, state, at_load | angles),
        )

    def _warnings_at(self, loading: Loading, state: steady.State, found: Findings) -> tuple[str, ...]:
        # The losses' findings take longer than the answer, and only these two give a warning that bears on it.
        voltages = any(circuit.max_standing_voltage for circuit in self._section.circuits)
        if voltages or any(duct.type.is_metal for duct in self._section.ducts):
            found |= loading.losses.findings(state.currents, state.readings.at_sources)
        return by_weight(self._warnings + found.warnings)

    def _checked(self, currents: Mapping[str, float] | None) -> dict[str, float]:
        if currents is not None and not hasattr(currents, "items"):
            raise CaseError('currents are given by circuit name, such as {"A": 250}')
        checked: dict[str, float] = {}
        for name, current in () if currents is None else currents.items():
            if name not in self._index:
                raise CaseError(unknown("circuit", str(name), self._index))
            if (
                isinstance(current, bool)
                or not isinstance(current, Real)
                or not 0 <= float(current) <= _MOST_AMPERES
            ):
                raise CaseError(
                    f'the current of "{name}" must be a number of amperes, 0 or more, not {current!r}'
                )
            if self._section.circuits[self._index[name]].earth_continuity:
                raise CaseError(
                    f'"{name}" is an earth continuity conductor, whose current is induced; leave it out'
                )
            if name in self._unfit and (
                current or not self._section.circuits[self._index[name]].de_energised
            ):
                raise CaseError(self._unfit[name])
            parallel = self._section.circuits[self._index[name]].parallel
            for joined in (
                [c.name for c in self._section.circuits if c.parallel == parallel] if parallel else [name]
            ):
                if checked.setdefault(joined, float(current)) != float(current):
                    raise CaseError(
                        f'"{name}" is in parallel with other circuits; give them all one current, or just one of them'
                    )
        return checked

    def _loaded(self, currents: Mapping[str, float]) -> tuple[Loading, Array]:
        """The loading and every circuit's current, with these in place of the case's loads."""
        amperes, named = self._as_given.given.copy(), np.zeros(len(self._index), dtype=bool)
        places = [self._index[name] for name in currents]
        amperes[places], named[places] = list(currents.values()), True
        if (missing := self._as_given.free & ~named).any():
            names = ", ".join(name for name, index in self._index.items() if missing[index])
            raise CaseError(
                f"the case has no load for {names}; give each a current (0 for a de-energised cable)"
            )
        loading = copy(self._ready)
        heated = tuple(
            c.name for c in self._section.circuits if c.heat is not None and c.name not in currents
        )
        if heated:
            loading.losses = self._losses_without(heated)
        loading.live = (amperes > 0)[loading.circuit_of]
        owner = loading.sources.circuit
        loading.fixed = np.where(named[owner], loading.fixed * (amperes > 0)[owner], self._as_given.fixed)
        return loading, amperes

    def _losses_without(self, heated: tuple[str, ...]) -> LossModel:
        """Circuits that keep their given heat take no part in induction."""
        if heated not in self._losses:
            pairs = zip(self._section.circuits, self._ready.section.circuits, strict=True)
            circuits = tuple(given if given.name in heated else ready for given, ready in pairs)
            self._losses = {heated: loss_model(self._name, replace(self._section, circuits=circuits))}
        return self._losses[heated]

    def _solve(
        self, loading: Loading, inner: Callable[[Response], steady.State]
    ) -> tuple[steady.State, Findings]:
        """With the findings that depend on the load, as those of a model that is not linear do."""
        if self._condensed:
            with suppress(NoSolutionError):  # which is for the model itself to say
                state = steady.converge(self._condensed, loading, inner, self._response.heat)
                return state, self._condensed.findings(state.heat)
        if not self._response.linear:
            model = self._model
            if isinstance(model, Crossed):
                model.loading = loading
            elif self._name == FIELD:
                model = CachedLinearisation(
                    surrogate(model, self._section, _ROUGH_K), self._response, _TRUSTED_K
                )
            state = steady.converge(model, loading, inner, self._response.heat)
            return state, self._model.findings(state.heat)
        state = inner(self._response)
        if state.readings.conductor[loading.live].max(initial=0.0) > steady.CEILING_C:
            raise steady.RunawayError(loading, state)
        return state, Findings()
