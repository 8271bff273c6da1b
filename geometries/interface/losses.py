"""The protocol of a loss model, which turns currents into heat."""

from typing import Protocol, runtime_checkable

from geometries.interface.arrays import Array, Indices
from geometries.interface.findings import Findings
from geometries.section import Section


class LossModel(Protocol):
    """Built as ``Model(section)``. Circuits may be coupled: any current may cause a loss in any source."""

    @property
    def dielectric(self) -> Array:
        """(sources,) W/m that the voltage causes, whatever the current."""
        ...

    @property
    def groups(self) -> Indices:
        """A label for each circuit. A loss depends on the temperatures within its own group."""
        ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def heat(self, currents: Array, celsius: Array) -> Array:
        """W/m (…, sources), from currents (…, circuits) in A and temperatures (…, sources) in °C.

        It is a quadratic form in the currents. The leading axes are separate states, and broadcast.
        """
        ...

    def cable_currents(self, currents: Array, celsius: Array) -> tuple[Array, Array]:
        """The r.m.s. currents (…, cables) in a conductor and in its screens, from the same arguments."""
        ...

    def findings(self, currents: Array, celsius: Array) -> Findings:
        """The warnings, the working and further figures of one state. Of several: no working, and the worst figures."""
        ...


@runtime_checkable
class CoupledLossModel(LossModel, Protocol):
    """One in which the phases and angles of separate circuits matter."""

    def rewired(self, section: Section) -> "CoupledLossModel":
        """For the same section with other phases or angles, at far less than the cost of building it anew."""
        ...

    def worst_angles(
        self, currents: Array, celsius: Array, weights: Array, least: float
    ) -> tuple[Array, Array]:
        """For weighted sums of the losses: the lags that make each largest, and how much it then grows.

        ``weights`` are (sums, sources), and the lags (sums, circuits), in rad. Stated angles are kept. A growth
        of under ``least`` may be left out.
        """
        ...
