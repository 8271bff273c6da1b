"""From a watch's present state: the current that is allowed for a time, and the time that a current is allowed for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cablefield.coupling.steady import CEILING_C
from cablefield.coupling.stepping.history import History
from cablefield.coupling.stepping.schedule import Schedule
from cablefield.coupling.stepping.stepper import OverheatError, Stepper
from cablefield.results import AT_LIMIT_K
from cablefield.studies.timed_rating import largest_current, margins
from geometries.errors import NoSolutionError, NotApplicableError
from geometries.interface.arrays import Array, Mask
from geometries.interface.probes import Readings
from geometries.units import HOUR

HORIZON = 8766 * HOUR  # a year
_IDLE = 1e-3  # A: live, with its dielectric loss


@dataclass(frozen=True)
class Forecast:
    stepper: Stepper
    state: Array
    loads: Schedule  # two rows: that which has led to this state, and that which holds now
    # From the model's temperatures, what to add to each conductor's and wall's, in K.
    allowance: Callable[[Readings], Array]

    def allowed_current(self, duration: float, rated: Mask) -> float:
        """A part that is over its limit now may get no hotter, and must be back at it by the end."""
        history = self._follow(self.loads, np.zeros(1))
        over = np.maximum(-margins(self._raised(history, 0)), 0)

        def history_at(current: float) -> History:
            rows = self.loads[np.array([0, 1, 1, 1])]
            # With no load afterwards, a duct's wall still goes on warming for a while.
            amperes = np.array([[current], [_IDLE], [_IDLE]]) * np.where(rows.current[1] < 0, -1, 1)
            rows.current[1:, rated] = amperes[:, rated]
            found = self._follow(rows, np.array([0, duration, 2 * duration]))
            at_end = found.trace[np.abs(found.trace_times - duration).argmin()]
            peaks = np.maximum([peak.temperature_c for peak in found.peaks] - over, at_end)
            return self._raised(found, -2, peaks)

        if margins(history_at(_IDLE)).min() < -AT_LIMIT_K:
            return 0.0
        try:
            return largest_current(history_at, AT_LIMIT_K)[0]
        except NotApplicableError as reason:
            raise NoSolutionError(str(reason)) from None

    def time_left(self) -> float:
        """In s, until the first limit is reached; infinite if that is not within the horizon."""
        from scipy.optimize import brentq

        def excess(log_time: float) -> float:
            try:
                found = self._follow(self.loads[np.array([0, 1, 1])], np.array([0, math.exp(log_time)]))
            except OverheatError:
                return CEILING_C
            return -float(margins(self._raised(found, -1)).min())

        if excess(0.0) >= 0:
            return 0.0
        if excess(math.log(HORIZON)) <= 0:
            return math.inf
        return math.exp(brentq(excess, 0.0, math.log(HORIZON), xtol=1e-4))

    def _follow(self, rows: Schedule, times: Array) -> History:
        return self.stepper.follow(with_lead(rows, times), self.state)

    def _raised(self, history: History, row: int, peaks: Array | None = None) -> History:
        readings = history.readings.with_values(history.readings.values[:, row])
        model = np.array([peak.temperature_c for peak in history.peaks]) if peaks is None else peaks
        added = self.allowance(readings)
        raised = model + np.pad(added, (0, len(model) - len(added)))  # an insulation's drop stays the model's
        return replace(
            history,
            peaks=[replace(p, temperature_c=t) for p, t in zip(history.peaks, raised.tolist(), strict=True)],
        )


def with_lead(rows: Schedule, times: Array) -> Schedule:
    """The rows at these times, after an instant of their first, in whose air the state stands.

    In open air a state is a rise over the air, and the stepper moves it only at a change between two rows.
    """
    return replace(rows, times=np.append(times[0] - 1e-4, times))
