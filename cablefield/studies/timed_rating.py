"""What emergency and cyclic ratings share: the search for the current, and their result."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cablefield.coupling.limits import unlimited_warnings
from cablefield.coupling.steady import CEILING_C
from cablefield.coupling.stepping.history import History
from cablefield.coupling.stepping.schedule import Schedule
from cablefield.coupling.stepping.stepper import OverheatError, Stepper
from cablefield.results import INSULATION, ModelResult, TimedRatingResult, tightest
from cablefield.studies.answers import gathered_warnings
from cablefield.studies.time_series import TransientAnswer, series_of
from cablefield.studies.timeline import Run, Timeline
from geometries.errors import NoSolutionError, NotApplicableError
from geometries.interface.arrays import Array
from geometries.interface.transient import TransientModel

_LEAST = 1e-3  # A: live, with its dielectric loss, but with no other
_FIRST = 100.0  # A
_MOST = 2e6  # A


def margins(history: History) -> Array:
    return np.array([peak.margin for peak in history.peaks])


def largest_current(
    history_at: Callable[[float], History], grace: Array | float = 0.0
) -> tuple[float, History]:
    """The current that just keeps every limit, each raised by its ``grace`` in K, and its history."""
    from scipy.optimize import brentq

    at_square = cache(lambda square: history_at(square**0.5))

    @cache
    def excess(square: float) -> float:
        """The rise is nearly proportional to the current's square."""
        try:
            return -float((margins(at_square(square)) + grace).min())
        except OverheatError:
            return CEILING_C

    low, high = _LEAST**2, _FIRST**2
    if excess(low) > 0:
        worst = tightest(at_square(low).peaks)
        raise NoSolutionError(
            f"no current is allowed: without any, {worst} reaches {worst.reached}, "
            f"past its limit of {worst.allowed}"
        )
    # From below and to just past the limit, since a load that runs away is slow to follow.
    while excess(high) < 0:
        slope = (excess(high) - excess(low)) / (high - low)
        reach = high - excess(high) / slope if slope > 0 else np.inf
        low, high = high, min(1.02 * reach, 9 * high)
        if high > _MOST**2:
            raise NotApplicableError("in this model the rated circuits warm nothing that has a limit")
    square = float(brentq(excess, low, high, rtol=1e-5))
    if (margins(at_square(square)) + grace).min() > 1.0:
        raise NoSolutionError(
            "the rated conductor melts before any limit is reached; give it max_conductor_c"
        )
    return square**0.5, at_square(square)


def rate_cycle(loads: Callable[[float], Schedule], model: TransientModel, stepper: Stepper) -> Run:
    """One period of a load that has always repeated, at the largest current."""
    rating, history = largest_current(lambda current: stepper.repeat(loads(current)))
    return Run(model, stepper, loads(rating), history.states[0], history, rating)


def continuous_rating(run: Run, loads: Callable[[float], Schedule]) -> float | None:
    """The same model's rating if the rated circuits never rest, or None if it allows no current."""
    with suppress(NoSolutionError):
        return rate_cycle(loads, run.model, run.stepper).rating
    return None


def rated_answer(
    timeline: Timeline,
    answers: Mapping[str, tuple[Run, float | None]],
    skipped: Mapping[str, str],
    warnings: Sequence[str],
) -> TransientAnswer:
    """From each model's run at its rating, and its continuous rating."""
    series, snapshots = series_of(timeline, {name: run for name, (run, _) in answers.items()})
    results = {name: timed_rating(series[name].result, *answer) for name, answer in answers.items()}
    return TransientAnswer(
        case=timeline.case,
        models=results,
        skipped=skipped,
        warnings=[*warnings, *unlimited_warnings(timeline.section), *gathered_warnings(results)],
        series=series,
        snapshots=snapshots,
    )


def timed_rating(result: ModelResult, run: Run, continuous: float | None) -> TimedRatingResult:
    limit = tightest(run.history.peaks)
    rated = replace(at_highest(result, run), rating_a=run.rating, limited_by=limit, over_limit=())
    factor = continuous and run.rating / continuous
    return TimedRatingResult(**vars(rated), continuous_rating_a=continuous, rating_factor=factor)


def at_highest(result: ModelResult, run: Run) -> ModelResult:
    """Each series as its highest value, between the rows too where it may have a limit."""
    peaks = {(peak.name, peak.part): peak.temperature_c for peak in run.history.peaks}
    cables = {
        name: replace(
            _tops(c), conductor_c=peaks[name, "conductor"], insulation_drop_k=peaks.get((name, INSULATION))
        )
        for name, c in result.cables.items()
    }
    ducts = {name: _tops(duct) for name, duct in result.pipes.items()}
    for name, duct in ducts.items():
        if duct.inner_wall_c is not None:
            key = "inner_wall_c" if duct.inner_wall_max_c is None else "inner_wall_max_c"
            ducts[name] = replace(duct, **{key: peaks[name, "wall"]})
    sensors = {name: _tops(sensor) for name, sensor in result.sensors.items()}
    return replace(result, cables=cables, pipes=ducts, sensors=sensors)


def _tops(series: Any) -> Any:
    tops: dict[str, Any] = {
        key: float(np.abs(v).max() if key == "current_a" else v.max())
        for key, v in vars(series).items()
        if isinstance(v, np.ndarray)
    }
    return replace(
        series,
        **tops,
        **({"cores": [_tops(core) for core in series.cores]} if hasattr(series, "cores") else {}),
    )
