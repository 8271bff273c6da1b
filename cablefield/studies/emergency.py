"""``kind = "emergency"``: the largest current that the circuits without a load may carry for a given time.

The section starts in the steady state of its preloads, and returns to them afterwards. The limits hold then
too, since a duct's wall or a neighbour goes on warming for a while.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cablefield.coupling.stepping.history import History
from cablefield.coupling.stepping.schedule import Schedule
from cablefield.coupling.stepping.stepper import Stepper
from cablefield.results import AT_LIMIT_K, tightest
from cablefield.studies.answers import collect
from cablefield.studies.snapshots import check_snapshots
from cablefield.studies.time_series import TransientAnswer
from cablefield.studies.timed_rating import (
    continuous_rating,
    largest_current,
    margins,
    rated_answer,
)
from cablefield.studies.timeline import Run, Timeline, preloads, schedule_of
from geometries.casefile.case import Case
from geometries.errors import CaseError, NoSolutionError
from geometries.interface.arrays import Array
from geometries.interface.progress import Progress, silent
from geometries.interface.transient import TransientModel
from geometries.units import HOUR

# Heat takes about this long to cross a duct bank.
_AFTERMATH = 30 * 24 * HOUR
# A preload typed as a rounded rating may pass the limit by this much, in K.
_ROUNDING = 0.05
_SHOWN_ROWS = 41


def run(case: Case, models: Sequence[str], progress: Progress = silent) -> TransientAnswer:
    if case.study.duration_h is None:
        raise CaseError('[study]: kind = "emergency" needs duration_h, the time for which the current flows')
    duration = case.study.duration_h * HOUR
    rated = tuple(circuit.name for circuit in case.section.circuits if not circuit.loaded)
    currents, heats = preloads(case)
    # A neighbour with a load and no preload has always carried that load.
    before = schedule_of(case, np.zeros(1), dict.fromkeys(rated, 0.0) | currents, heats)

    def loads(current: float, times: Array) -> Schedule:
        """From the end of the emergency, the rated circuits are back at their preload."""
        during = schedule_of(case, times, dict.fromkeys(rated, current), {})
        back = (times >= duration)[:, None] & [circuit.name in rated for circuit in case.section.circuits]
        return replace(
            during,
            current=np.where(back, before.current, during.current),
            heat=np.where(back, before.heat, during.heat),
        )

    whole = np.array([0.0, duration, 2 * duration + _AFTERMATH])
    timeline = Timeline(case, loads(0.0, whole), before, rated=rated)

    def rate(model: TransientModel, stepper: Stepper) -> Run:
        start = stepper.steady(before)
        grace = _grace(stepper.follow(before, start))
        rating, history = largest_current(lambda current: stepper.follow(loads(current, whole), start), grace)
        return Run(model, stepper, loads(rating, whole), start, history, rating)

    def unbroken(current: float) -> Schedule:
        return schedule_of(case, np.array([0, HOUR]), dict.fromkeys(rated, current), {})

    def answer(name: str) -> tuple[Run, float | None]:
        each = timeline.solve(name, duration / 4, whole[-1], rate)
        return each, continuous_rating(each, unbroken)

    answers, skipped = collect(models, answer)
    # Show the emergency and as long again, or on to the latest peak that is at its limit.
    end = 2 * max(duration, *(tightest(each.history.peaks).time_s or 0.0 for each, _ in answers.values()))
    times = np.union1d(np.linspace(0, duration, _SHOWN_ROWS), np.linspace(duration, end, _SHOWN_ROWS))
    check_snapshots(case, loads(0.0, times))
    for name, (each, endless) in answers.items():
        schedule = loads(each.rating, times)
        shown = replace(each, schedule=schedule, history=each.stepper.follow(schedule, each.start))
        answers[name] = shown, endless
    found = rated_answer(timeline, answers, skipped, ())
    return replace(found, from_preload=bool({*currents, *heats} & {*rated}))


def _grace(initial: History) -> Array:
    """By how much each limit is raised, so that a section that starts at its limit may stay there."""
    room = margins(initial)
    if room.min() < -_ROUNDING:
        worst = tightest(initial.peaks)
        raise NoSolutionError(
            f"no emergency current is allowed: before it begins, {worst} is at {worst.reached}, past "
            f"its limit of {worst.allowed}. Lower the preload, or give the limit that holds in an emergency"
        )
    return np.maximum(AT_LIMIT_K - room, 0.0)
