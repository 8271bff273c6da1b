"""The steady field with air in its ducts, condensed to a few numbers for each duct.

All but the air's remainder is linear, so one solution for each source and each pattern of the remainder gives
dense gains. They carry a full solution over to any other heat, with no mesh.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fieldsolver.anderson import Anderson
from fieldsolver.exchange.duct_air.gaps import AirGaps
from fieldsolver.exchange.duct_air.in_time import GapsInTime
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import extrapolate
from fieldsolver.level import Level
from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array, Mask
from geometries.interface.findings import Findings
from geometries.interface.probes import Readings
from geometries.interface.steady import Response
from geometries.interface.transient import Scope

CONDENSING_BYTES = 2000  # for each node of the finest level: a second factorisation
MODERATE_K = 60.0  # the highest rise of the full solution, which is then well within the air's sample
_FINENESS = 3.0  # over that in time, since no mode has to follow a pattern here
_MINOR = 0.02  # a pattern with a smaller share of a gap's heat is solved for on the coarser two levels
_TOLERANCE = 1e-4  # K
_MOST_STEPS = 200


class CondensedField:
    """From three levels, and the ``rises`` on the finer two at this heat.

    Questions change only what is ``varying``. An answer stands only once it has its ``findings``, which raise
    ``NoSolutionError`` past the range of the air's sample.
    """

    def __init__(
        self,
        gaps: AirGaps,
        levels: Sequence[Level],
        heat: Array,
        varying: Mask,
        rises: Sequence[Array],
        findings: Findings,
    ) -> None:
        self._heat, self._varying = heat.copy(), varying
        self._probes, self._ambient = levels[0].probes, np.array([gaps.section.ambient])
        self._air = air = GapsInTime(gaps, levels[1], Scope(heat, np.inf, np.inf), _FINENESS)
        self._own, sources = len(self._probes), np.count_nonzero(varying)
        major = np.concatenate([np.ones(sources), air.importance]) > _MINOR
        coarse, middle, fine = (
            _gains(level, air, varying, chosen)
            for level, chosen in zip(levels, (~major, np.ones_like(major), major), strict=True)
        )
        middle[:, major] = extrapolate(middle[:, major], fine)
        middle[:, ~major] = extrapolate(coarse, middle[:, ~major])
        self._by_heat, self._by_pattern = map(np.ascontiguousarray, np.hsplit(middle, [sources]))
        solved = extrapolate(
            *(_rows(level, air) @ rise for level, rise in zip(levels[1:], rises, strict=True))
        )
        self._sensed = solved[self._own :]
        self._without_remainder = solved - self._by_pattern @ self._remainder(self._sensed)
        of_air = air.findings(self._sensed).warnings
        self._findings = Findings(tuple(each for each in findings.warnings if each not in of_air))

    def response(self, heat: Array, varying: Mask) -> Response:
        readings = Readings(self._probes, self._ambient + self._solve(heat))
        jacobian = self._by_heat[: self._own]
        return Response(heat.copy(), self._varying, readings, readings.with_values(jacobian), linear=False)

    def findings(self, heat: Array) -> Findings:
        self._solve(heat)
        if not self._air.covers(self._sensed):
            raise NoSolutionError("the ducts are hotter than the condensed field has been made for")
        return self._air.findings(self._sensed) | self._findings

    def _remainder(self, sensed: Array) -> Array:
        return self._air.heat(sensed[None], self._ambient)[0]

    def _solve(self, heat: Array) -> Array:
        """The probes' rises. It starts from the last solution's sensors, and leaves its own."""
        linear = self._without_remainder + self._by_heat @ (heat - self._heat)[self._varying]
        own, sensed, mixer = self._own, self._sensed, Anderson()
        for _ in range(_MOST_STEPS):
            remainder = self._remainder(sensed)
            step = linear[own:] + self._by_pattern[own:] @ remainder - sensed
            if (moved := np.abs(step).max()) <= _TOLERANCE:
                self._sensed = sensed
                return linear[:own] + self._by_pattern[:own] @ remainder
            if not np.isfinite(moved):
                break
            sensed = mixer.advance(sensed, step)
        raise NoSolutionError("the air in the condensed field did not converge")


def _rows(level: Level, air: GapsInTime) -> sparse.csr_matrix:
    """The probes, and then the air's sensors."""
    return sparse.vstack([level.probe_matrix, air.sensors(level).T], format="csr")


def _gains(level: Level, air: GapsInTime, varying: Mask, chosen: Mask) -> Array:
    """The ``_rows`` in K per W/m, for those chosen among the varying sources and then the patterns."""
    linear, rows = air.linear_part(level), _rows(level, air)
    loads = sparse.hstack([level.source_matrix[:, varying], linear.sources], format="csc")[:, chosen]
    return Factors(linear.conductance, linear.coupling).gains(rows, loads)
