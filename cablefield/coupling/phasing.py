"""The worst angles between separate circuits, and the best order of their phases."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from cablefield.coupling.limits import Limits
from cablefield.coupling.loading import Loading
from geometries.conductors import alternating_circuits
from geometries.interface.arrays import Array
from geometries.interface.losses import CoupledLossModel
from geometries.interface.probes import Readings
from geometries.section import Section

_WATCHED = 24  # the circuits and ducts nearest their limits, for each of which the worst angles are found
NOTABLE_K = 0.3
_NEGLIGIBLE_K = 0.015  # a tenth of the least growth that is followed up
_ORDERS = tuple(permutations(range(3)))
_ALL_TRIED = 3  # circuits; among more, one is changed at a time
MOST_ORDERED = 30


def at_worst_angles(loading: Loading, currents: Array, readings: Readings, jacobian: Array) -> Loading | None:
    """The loading with the unstated angles that come nearest to a limit, or None if they hardly matter.

    ``jacobian`` is (probes, sources), in K per W/m.
    """
    if not isinstance(losses := loading.losses, CoupledLossModel) or not angles_may_matter(
        loading.section, currents
    ):
        return None
    limits = Limits(loading.section, readings.probes)
    if len(limits.values):
        excess, gains = limits.rows(readings) - limits.values, limits.rows(readings.with_values(jacobian))
        owners: Sequence[object] = limits.owners
    else:
        excess, gains = readings.cores.ravel(), jacobian[readings.probes.cores.ravel()]
        owners = np.repeat(loading.circuit_of, readings.probes.cores.shape[1]).tolist()
    # Up to three points of each, since the angle may make another of its cables the hottest.
    ranked, watched = Counter[object](), list[int]()
    for row in np.argsort(-excess, kind="stable"):
        ranked[owners[row]] += 1
        if len(ranked) > _WATCHED:
            break
        watched += [row] * (ranked[owners[row]] <= 3)
    lags, growth = losses.worst_angles(currents, readings.at_sources, gains[watched], _NEGLIGIBLE_K)
    notable = growth > NOTABLE_K / 2  # warmer metals may lose more still
    if not notable.any():
        return None
    worst = np.where(notable, excess[watched] + growth, -np.inf).argmax()
    pairs = zip(loading.section.circuits, lags[worst].tolist(), strict=True)
    return loading.rewired(replace(circuit, angle=lag) if lag else circuit for circuit, lag in pairs)


def angles_may_matter(section: Section, currents: Array) -> bool:
    """Twisted cores have no field outside their cable."""
    pairs = zip(section.circuits, currents, strict=True)
    coupled = [c for c, current in pairs if current and c.frequency and c.type.cores == 1]
    return len(coupled) > 1 and any(circuit.angle is None for circuit in coupled)


def orderable(section: Section) -> list[int]:
    """The circuits of three single cores that carry an alternating current."""
    alternating = {circuit.name for circuit in alternating_circuits(section)}
    return [
        i
        for i, c in enumerate(section.circuits)
        if c.name in alternating and len(c.cables) == len(c.phases) == 3
    ]


def best_order(loading: Loading, cost: Callable[[Loading], float], least_gain: float) -> Loading:
    """The loading with the phase orders of least cost. An order is changed only to gain ``least_gain`` or more."""
    indices, circuits = orderable(loading.section), loading.section.circuits

    def ordered(orders: Sequence[tuple[int, ...]]) -> Loading:
        chosen = dict(zip(indices, orders, strict=True))
        return loading.rewired(
            replace(c, phase_order=chosen.get(i, c.phase_order)) for i, c in enumerate(circuits)
        )

    best, least = tuple(circuits[index].phases for index in indices), cost(loading)

    def improve(candidates: Iterable[tuple[tuple[int, ...], ...]]) -> bool:
        nonlocal best, least
        before = best
        for orders in candidates:
            if (found := cost(ordered(orders))) < least - least_gain:
                best, least = orders, found
        return best != before

    if 0 < len(indices) <= _ALL_TRIED:
        # Renaming every phase in turn changes nothing, so the first circuit need only be mirrored.
        improve(product((best[0], best[0][::-1]), *[_ORDERS] * (len(indices) - 1)))
    else:
        while sum(
            improve([(*best[:at], order, *best[at + 1 :]) for order in _ORDERS]) for at in range(len(best))
        ):
            continue
    return ordered(best)
