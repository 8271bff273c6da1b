"""Nested meshes of a section: Richardson extrapolation, its error bound, and refinement until that is small."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.level import Level
from fieldsolver.memory import require_memory, shortage
from fieldsolver.mesh.build import mesh_section
from fieldsolver.mesh.materials import regions_of
from fieldsolver.mesh.rings import RingRadii, transient_radii
from fieldsolver.probes import bore_angles
from geometries.interface.arrays import Array
from geometries.interface.probes import Readings
from geometries.section import Ground, Section

# A bound is cautious, so it is worth a warning only this far over the tolerance.
_NOTABLE = 1.5


def extrapolate(coarse: Array, fine: Array) -> Array:
    """Richardson's limit of a second-order quantity, from two levels in a row."""
    return fine + (fine - coarse) / 3


def extrapolate_modes(coarse: Array, fine: Array) -> Array:
    """The same for readings (rows, modes) of two levels that each have their own modes: (rows, the modes of both)."""
    return np.hstack([extrapolate(coarse, np.zeros_like(coarse)), extrapolate(np.zeros_like(fine), fine)])


def extrapolate_nodes(level: Level, coarse: Array, fine: Array) -> Array:
    """The same at every node of the finer level. The small correction is interpolated between shared nodes."""
    shared = fine[: len(coarse)]
    return fine + level.mesh.prolong(extrapolate(coarse, shared) - shared)


def error_terms(coarse: Array, middle: Array, fine: Array) -> tuple[Array, Array]:
    """Two terms, linear in the three levels, whose magnitudes bound the error of ``extrapolate(middle, fine)``.

    The change between two extrapolations exceeds the error of the later one if that falls at first order or
    faster; at the worst corners it falls more slowly, hence the factor. Errors of different order can cancel
    in that change, so a share of the last plain change is added.
    """
    return 1.25 * (extrapolate(middle, fine) - extrapolate(coarse, middle)), (fine - middle) / 20


def error_bound(coarse: Array, middle: Array, fine: Array) -> Array:
    return np.abs(error_terms(coarse, middle, fine)).sum(axis=0)


def largest_mean(bounds: Readings) -> float:
    """The largest for any conductor or mean wall, which is what an error estimate covers."""
    return float(max(bounds.cores.max(initial=0), bounds.wall.max(initial=0)))


@dataclass(frozen=True)
class MeshError:
    bound: float  # K
    rise: float  # K, the hottest
    tolerance: float  # as a share of that
    hot_spots: float = 0.0  # K: a further bound that must meet the tolerance, but is not reported

    @property
    def met(self) -> bool:
        return max(self.bound, self.hot_spots) <= self.tolerance * self.rise + 1e-9

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.bound <= max(_NOTABLE * self.tolerance * self.rise, 1e-6):
            return ()
        return (
            f"the mesh error may be {self.bound / self.rise:.2%} of the highest temperature rise, more than the "
            f"{self.tolerance:.2%} aimed at",
        )


class Hierarchy:
    """Level 0 is very coarse. Each next level halves every edge, and keeps the numbers of the old nodes.

    ``fineness`` divides the size of all triangles, and ``ring_radii`` chooses the rings of each layer.
    """

    def __init__(self, section: Section, fineness: float = 1.0, ring_radii: RingRadii | None = None) -> None:
        self.section = section = _smooth(section)
        if isinstance(section.surroundings, Ground):
            self._coarse = mesh_section(section, fineness, ring_radii)
        else:
            self._coarse = mesh_section(_set_apart(section), fineness, ring_radii or transient_radii)
        self._bore_angles = bore_angles(self._coarse, len(section.ducts))
        self._levels: list[Level] = []
        self.finest, self._further = 2, 0.0
        self._fixed = False

    def with_materials(self, section: Section) -> "Hierarchy":
        """These very meshes, never refined further, for a section of the same geometry."""
        other, mesh = copy(self), self._coarse.mesh
        other.section, other._levels, other._fixed = _smooth(section), [], True
        regions = regions_of(other.section, self.section, mesh.regions)
        other._coarse = replace(self._coarse, mesh=replace(mesh, regions=regions))
        return other

    def reserve(self, further: float) -> None:
        """Count so many more bytes for each node than a steady field takes, and refuse if they do not fit."""
        self._further = further
        require_memory(self.nodes(self.finest), further)

    def level(self, index: int) -> Level:
        while (count := len(self._levels)) <= index:
            mesh = self._levels[-1].mesh.refined if count else self._coarse.mesh
            self._levels.append(Level(self.section, self._coarse, mesh, count, self._bore_angles))
        return self._levels[index]

    @property
    def in_use(self) -> range:
        """The three levels that give the answer and its error."""
        return range(self.finest - 2, self.finest + 1)

    def nodes(self, index: int) -> int:
        """About how many a level would have."""
        return len(self._coarse.mesh.triangles) * 4**index // 2

    def refine(self, evaluate: Callable[[], MeshError], affordable: Callable[[int], bool]) -> MeshError:
        """Add levels until the error on those ``in_use`` meets its tolerance, or the next is not affordable."""
        while not (error := evaluate()).met and affordable(self.finest + 1):
            if self._fixed or shortage(self.nodes(self.finest + 1), self._further):
                break
            self.finest += 1
        return error


def _smooth(section: Section) -> Section:
    if not section.corrugated:
        return section
    from fieldsolver.corrugation.equivalent_wall import smooth_equivalent

    return smooth_equivalent(section)


def _set_apart(section: Section) -> Section:
    """The section to mesh. Cables that touch do so along a line, which conducts nothing, so none share a node."""
    pitch = 4 * max(cable.type.radius for cable in section.cables)
    cables = tuple(replace(cable, x=index * pitch, y=0.0) for index, cable in enumerate(section.cables))
    return replace(section, cables=cables)
