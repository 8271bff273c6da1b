"""Air gaps in the reduced field.

The modes carry each gap's exchange as it is at a moderate load. The *remainder*, what the air really carries
less that, is worked out from the patches' temperatures at every step and fed back as heat. Over a wide sample of
states it takes only a few patterns in each duct, and those join the sources that the modes must follow. The air
stores almost no heat, so it is always in step with its walls.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fieldsolver.exchange.duct_air.exchange import DuctAir
from fieldsolver.exchange.duct_air.gaps import AirGaps
from fieldsolver.exchange.duct_air.remainder import Remainder, Sample
from fieldsolver.exchange.in_time import LinearPart, Reduced, Trials
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import extrapolate_modes
from fieldsolver.level import Level
from fieldsolver.operators import block_diagonal
from fieldsolver.still_air import STILL_AIR
from geometries.interface.arrays import Array, Indices
from geometries.interface.findings import Findings
from geometries.interface.sources import CONDUCTOR
from geometries.interface.transient import Dynamics, Feedback, Scope

# The sample: the warmest patch's rise in K, at each of these times after a step of load in s.
_RISES = (4.0, 15.0, 35.0, 60.0, 90.0)
_TIMES = (np.inf, 1e5, 5e3)
_DRAWS = 3  # of how the load is shared among the cables, for each of these
_STEADY_DRAWS = 12  # where there are no times
_PASSES = 2  # from the linear field toward the true one, which a sample need not reach
_REACH = 0.2  # m from a duct, far more than heat crosses in an hour
_SMOOTH = 0.3  # a pattern follows the temperatures and never steps, so it needs fewer modes than a loss


class GapsInTime:
    """Sampled on one level. Everything that it gives is on the patches, and so serves every level.

    A scope whose shortest time is endless asks for steady states alone. ``fineness`` is that of ``Remainder``.
    """

    def __init__(self, gaps: AirGaps, level: Level, scope: Scope, fineness: float = 1.0) -> None:
        self._gaps, self._ambient = gaps, gaps.section.ambient
        self._samplings: dict[int, sparse.csr_matrix] = {}
        slopes = gaps.slopes(gaps.typical())
        self._slope, self._conductivity = block_diagonal(slopes), gaps.conductivities(gaps.typical())
        self._sizes = [len(layout.lengths) for layout in gaps.layouts]
        # One steady draw more, which is kept out of the sample to try the result on.
        draws = dict.fromkeys(_TIMES, _DRAWS) if scope.shortest < np.inf else {np.inf: _STEADY_DRAWS}
        draws[np.inf] += 1
        states = self._sample(level, scope.heat, draws)
        tried = np.arange(len(states[0])) // len(_RISES) == 1
        rises, conducted = (each[~tried] for each in states)
        # A light load counts as much as a heavy one, since an error is judged beside the rise.
        weights = 1 / _highest(rises)
        flows = weights * (gaps.loss(self._ambient + rises) + STILL_AIR * conducted)
        remainders = self._remainder(rises, conducted)
        self._kinds: list[tuple[Remainder, int]] = []  # with the number of its ducts
        for batch in gaps.batches:
            first, count = gaps.ducts.index(batch.ducts[0]), len(batch.ducts)
            usual = np.linalg.norm(flows) * (count / len(gaps.ducts)) ** 0.5
            size = float(max(np.linalg.norm(batch.rows(flows)), usual))
            sample = Sample(
                batch.rows(rises),
                batch.rows(conducted),
                batch.rows(remainders),
                weights.repeat(count, axis=0),
            )
            linear = slopes[first], self._conductivity[first]
            self._kinds.append(
                (Remainder(batch.closure, *linear, self._ambient, sample, size, fineness), count)
            )
        each = [kind for kind, count in self._kinds for _ in range(count)]
        # (patches, few), over all the gaps.
        self._sensors = block_diagonal(kind.sensors for kind in each)
        self._shapes = block_diagonal(kind.shapes for kind in each)
        self._patterns = block_diagonal(kind.patterns for kind in each)
        self._coupling = block_diagonal(kind.coupling for kind in each)
        self.importance = np.concatenate([kind.importance for kind in each])
        self._trials = self._tried(*(each[tried] for each in states))
        self.warnings = self.findings(rises[len(_RISES) // 2] @ self._sensors).warnings
        if gaps.section.air_model == "resolved":
            self.warnings += ('the air in ducts is not resolved in time, and air_model = "fast" is used',)

    def linear_part(self, level: Level) -> LinearPart:
        spreading = self._sampling(level).T
        return LinearPart(
            self._conductance(level),
            self.patterns(level),
            _SMOOTH * self.importance,
            spreading @ self._coupling,
            self._neighbourhoods(level),
            Trials(*(spreading @ sparse.csc_matrix(each.T) for each in self._trials)),
        )

    def sensors(self, level: Level) -> sparse.csc_matrix:
        """(nodes, few): each reads how much of one shape a gap's rises hold."""
        return self._sampling(level).T @ self._sensors

    def patterns(self, level: Level) -> sparse.csc_matrix:
        """(nodes, few): each spreads the heat of one pattern."""
        return self._sampling(level).T @ self._patterns

    def fed_back(self, dynamics: Dynamics, levels: Reduced) -> Dynamics:
        sensors = extrapolate_modes(*(modes.project(self.sensors(level)).T for level, modes in levels))
        inputs = np.vstack([modes.project(self.patterns(level)) for level, modes in levels])
        return replace(dynamics, feedback=Feedback(sensors, inputs, self.heat))

    def heat(self, sensed: Array, ambient: Array, _currents: Array | None = None) -> Array:
        """W/m gained in each pattern (states, patterns), from the sensors (states, sensors) and the ambient."""
        gained, first = [], 0
        for kind, count in self._kinds:
            own = sensed[:, first : first + count * kind.shapes.shape[1]]
            heat = kind.heat(own.reshape(count * len(own), -1), ambient.repeat(count))
            gained.append(heat.reshape(len(own), -1))
            first += own.shape[1]
        return np.hstack(gained)

    def covers(self, sensed: Array) -> bool:
        """Whether no patch is warmer than in the sample."""
        return bool((self._shapes @ sensed).max() <= _RISES[-1])

    def findings(self, sensed: Array) -> Findings:
        return self._gaps.findings(self._ambient + self._shapes @ sensed, np.zeros(self._gaps.size))

    def _tried(self, rises: Array, conducted: Array) -> tuple[Array, Array]:
        """The remainders (states, patches) as they are and as they are fed back, for a kelvin of the highest rise."""
        fed_back = self.heat(rises @ self._sensors, np.full(len(rises), self._ambient)) @ self._patterns.T
        return self._remainder(rises, conducted) / _highest(rises), fed_back / _highest(rises)

    def _sampling(self, level: Level) -> sparse.csr_matrix:
        """(patches, nodes): each patch's mean. Its transpose spreads a patch's heat."""
        if level.index not in self._samplings:
            self._samplings[level.index] = DuctAir(level, self._gaps).sampling
        return self._samplings[level.index]

    def _neighbourhoods(self, level: Level) -> list[Indices]:
        """The nodes that are nearest to each duct and not far from it, less those with a link to another's."""
        nearest, owner = np.full(level.size, _REACH), np.full(level.size, -1)
        for gap, duct in enumerate(level.section.ducts[index] for index in self._gaps.ducts):
            distance = np.hypot(*(level.points - (duct.x, duct.y)).T) - duct.type.outer_radius
            owner[distance < nearest], nearest = gap, np.minimum(distance, nearest)
        patch, node = self._sampling(level).nonzero()  # the air links all of a gap's rims
        owner[node] = np.arange(len(self._sizes)).repeat(self._sizes)[patch]
        first, second = level.mesh.edges.T
        apart = (owner[first] != owner[second]) & (np.minimum(owner[first], owner[second]) >= 0)
        owner[np.where(nearest[first] > nearest[second], first, second)[apart]] = -1
        return [np.flatnonzero(owner == gap) for gap in range(len(self._sizes))]

    def _conductance(self, level: Level) -> sparse.csc_matrix:
        """The level's own, with the air's conductivity at a moderate load."""
        by_region = np.zeros(len(level.mesh.regions))
        extra: dict[int | None, float] = dict(
            zip(self._gaps.ducts, self._conductivity - STILL_AIR, strict=True)
        )
        for index, region in enumerate(level.mesh.regions):
            by_region[index] = extra[region.duct] if region.kind == "air" else 0.0
        return level.conductance + level.conduction(by_region[level.mesh.region])

    def _remainder(self, rises: Array, conducted: Array) -> Array:
        """W/m gained (states, patches); ``conducted`` is what each patch would lose to air of conductivity 1."""
        celsius = np.ascontiguousarray(self._ambient + rises)
        further = (self._gaps.conductivities(celsius) - self._conductivity).repeat(self._sizes, axis=1)
        return rises @ self._slope - self._gaps.loss(celsius) - further * conducted

    def _sample(self, level: Level, heat: Array, draws: dict[float, int]) -> tuple[Array, Array]:
        """(states, patches): rises, and conduction at a conductivity of 1, from so many draws at each time."""
        sampling, air = self._sampling(level), level.air_operator()
        # Each node's heat goes to the patches that it lies in.
        to_patches = sampling @ sparse.diags(1 / np.maximum(np.asarray(sampling.sum(axis=0)).ravel(), 1e-300))
        conductance = self._conductance(level) + sampling.T @ self._slope @ sampling
        typical = level.sources.totals(heat) if heat.any() else np.ones(len(level.section.cables))
        random, rises, conducted = np.random.default_rng(0), [], []
        # A hot pipe sends heat across a duct, in a shape that the duct's own cables never give it.
        standing = level.standing.load[:, None]
        standing = Factors(conductance).solve(standing) if standing.any() else standing
        for time, count in draws.items():
            solver = Factors(
                conductance + sparse.diags(level.capacity / time) if time < np.inf else conductance
            )
            targets = np.tile(_RISES, count)
            solver.expect(len(targets) * (1 + _PASSES))
            shares = random.uniform(0.7, 1.0, (len(typical), len(targets)))
            for circuit in self._gaps.section.circuits:  # at times all but off, and warmed by its neighbours
                shares[list(circuit.cables), len(_RISES) :] *= random.uniform(
                    -0.3, 1.0, len(targets) - len(_RISES)
                ).clip(1e-3)
            linear = solver.solve(
                level.source_matrix @ level.sources.vector({CONDUCTOR: typical * shares.T}).T
            )
            # Soon after a step, or far from every cable, a gap is hardly warmed at all.
            linear *= targets / np.maximum((sampling @ linear).max(axis=0), 0.2 * linear.max(axis=0))
            fields = linear = linear + standing
            for _ in range(_PASSES):
                remainder = self._remainder((sampling @ fields).T, (to_patches @ (air @ fields)).T)
                fields = linear + solver.solve(sampling.T @ remainder.T)
            rises.append((sampling @ fields).T)
            conducted.append((to_patches @ (air @ fields)).T)
        return np.vstack(rises), np.vstack(conducted)


def _highest(rises: Array) -> Array:
    """(states, 1), of whole draws. Where the gaps are hardly warmed, a cable elsewhere is."""
    return np.maximum(np.abs(rises).max(axis=1), 0.2 * np.resize(_RISES, len(rises)))[:, None]
