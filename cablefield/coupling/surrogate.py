"""Cheap stand-ins for the field, for a study that asks about many loads near one that has been solved."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from geometries.errors import NoSolutionError
from geometries.interface.arrays import Array, Mask
from geometries.interface.findings import Findings
from geometries.interface.probes import Readings
from geometries.interface.steady import Response, SteadyModel, readings_at
from geometries.section import Section


def surrogate(model: SteadyModel, section: Section, trusted: float = math.inf) -> SteadyModel:
    """A cheaper stand-in for the model, good to about ``trusted`` K; the model itself if it has none."""
    has_coarse = hasattr(model, "coarse_response") and not getattr(model, "linear", True)
    return _Corrected(model, section.ambient, trusted) if has_coarse else model


def condensed(model: SteadyModel, response: Response) -> SteadyModel | None:
    """A stand-in that is costly to make and then answers at once, for loads around this one, if the model has one."""
    if make := getattr(model, "condensed", None):
        with suppress(NoSolutionError):  # which is for the model itself to say, at a load that is asked about
            return make(response.heat, response.varying)
    return None


class _Corrected:
    """The coarser meshes' response, plus what it missed where the model was last solved in full.

    What it misses is mesh error, which changes in proportion to the temperatures.
    """

    def __init__(self, model: Any, ambient: float, trusted: float) -> None:
        self._model, self._ambient, self._trusted = model, ambient, trusted
        self._exact: Readings | None = None
        self._missed: Array | None = None

    def response(self, heat: Array, varying: Mask) -> Response:
        coarse: Response = self._model.coarse_response(heat, varying)
        if self._trusted == math.inf:
            return coarse
        if self._exact is not None and self._missed is not None:
            readings = coarse.readings.with_values(coarse.readings.values + self._missed)
            rise = np.abs(self._exact.values - self._ambient).max()
            move = readings.distance(self._exact)
            if np.abs(self._missed).max() * move < self._trusted * rise:
                return replace(coarse, readings=readings)
        self._exact = exact = readings_at(self._model, heat)
        # Asked again, since the model may have refined its meshes.
        self._missed = (
            exact.values - self._model.coarse_response(heat, np.zeros_like(varying)).readings.values
        )
        return replace(coarse, readings=exact)

    def findings(self, heat: Array) -> Findings:
        return self._model.findings(heat)


# A Jacobian is renewed when it misses a move by more than this share. Over the trusted distance it then errs by
# some hundredths of a kelvin, which is well inside the mesh error.
_WORST_MISS = 0.15
_TRUSTED_K = 0.2


class CachedLinearisation:
    """A model that keeps a Jacobian while it serves, and solves again only where that may not reach.

    It is exact for a linear model. Every question must have the ``varying`` of the first response, and the same
    heat elsewhere.
    """

    def __init__(self, model: SteadyModel, response: Response, trusted: float = _TRUSTED_K) -> None:
        self._model, self._trusted = model, trusted
        self._first = self._last = response

    def response(self, heat: Array, varying: Mask) -> Response:
        guesses = [(known, known.at(heat)) for known in (self._first, self._last)]
        known, guess = min(guesses, key=lambda pair: pair[0].readings.distance(pair[1]))
        move = known.readings.distance(guess)
        if known.linear or move < self._trusted:
            return replace(known, heat=heat.copy(), readings=guess)
        readings = readings_at(self._model, heat)
        if readings.distance(guess) > _WORST_MISS * move:
            self._last = self._model.response(heat, varying)
        else:
            self._last = replace(known, heat=heat.copy(), readings=readings)
        return self._last

    def findings(self, heat: Array) -> Findings:
        return self._model.findings(heat)
