"""The fast model's convection: what moving air carries beyond still air, fitted to resolved flows.

Each patch exchanges heat with the gap's core of air, k·g·(T − T_core − θ·ΔT). The conductance g follows the
boundary-layer law Ra^¼ and vanishes as Ra² where the air is too confined to move. The offset θ is the core's
layering, which takes the plume's heat to the crown. T_core makes the sum zero. A small network gives θ and a
factor on g from the patch's surroundings; its outputs are bounded, so the laws hold beyond the fitted range.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations
from pathlib import Path

import numpy as np

from fieldsolver.exchange.duct_air.layout import GapLayout
from geometries.air import Air
from geometries.interface.arrays import Array, Indices

FIT = Path(__file__).with_name("closure.json")
# The Rayleigh number, on the widest circle of air, around which the air starts to carry heat.
_ONSET = 2000.0
_BOUNDARY_LAYER = 0.3


@dataclass(frozen=True)
class Network:
    """One hidden layer. Each matrix's last row is its bias."""

    hidden: Array  # (features + 1, units)
    output: Array  # (units + 1, 2): the logarithm of the factor on g, and θ


@cache
def fitted_networks() -> Mapping[str, Network]:
    """One each for the patches of a cable, of the bore around cables, and of an empty bore."""
    stored = json.loads(FIT.read_text(encoding="utf-8"))["networks"]
    return {
        name: Network(np.array(each["hidden"]), np.array(each["output"])) for name, each in stored.items()
    }


@dataclass(frozen=True)
class Drive:
    """What moves the air, for each of several gaps."""

    spread: Array  # K; the difference between cables and bore, if each is at one temperature
    strength: Array  # the conductance of a metre of rim over the air's conductivity, before the fitted factor
    features: Array  # (gaps, 4), alike for all patches
    sideways: Array  # the bore's horizontal gradient, as a share of the spread


class Closure:
    """Temperatures have the shape (gaps, patches), and the air's properties (gaps,)."""

    def __init__(self, layout: GapLayout, networks: Mapping[str, Network] | None = None) -> None:
        self.layout = layout
        self._networks = fitted_networks() if networks is None else networks
        self.widest = float(layout.room.max())
        self.surroundings = _surroundings(layout)
        bore = layout.rims[0].patches
        self.parts = (
            {"bore": slice(bore), "cable": slice(bore, None)} if layout.cables else {"empty": slice(bore)}
        )

    def use(self, networks: Mapping[str, Network]) -> None:
        """Other networks on the same layout, as while fitting them."""
        self._networks = networks
        vars(self).pop("_everywhere", None)

    def drive(self, temperatures: Array, air: Air) -> Drive:
        weights = self.layout.air_weights
        deviation = temperatures - (temperatures @ weights)[:, None]
        return self.drive_of(deviation**2 @ weights, (deviation @ self.moments).T, air)

    @cached_property
    def moments(self) -> Array:
        """(patches, 3): the weights of the differences sideways, upward and outward."""
        layout = self.layout
        across = -2 * layout.bore_weights[:, None] * layout.normals
        return np.column_stack([across, layout.cable_weights - layout.bore_weights])

    def drive_of(self, variance: Array, moments: Array, air: Air) -> Drive:
        """From all that it needs of the temperatures: their variance, and their ``moments`` (3, gaps)."""
        layout, spread = self.layout, 2 * np.sqrt(variance + 1e-20)
        rayleigh = air.rayleigh(spread, self.widest)
        moving = rayleigh**2 / (rayleigh**2 + _ONSET**2)
        strength = _BOUNDARY_LAYER * rayleigh**0.25 * moving / (self.widest * layout.radius**3) ** 0.25
        strength *= (layout.radius / self.widest) ** 0.5
        sideways, upward, outward = moments / spread
        level = 2 * np.tanh(np.log((rayleigh + 100) / 1e5) / 6)
        return Drive(spread, strength, np.column_stack([level, outward - 1, upward, sideways**2]), sideways)

    def features(self, drive: Drive, part: slice) -> Array:
        """(gaps, patches, features + 1). They do not change in a mirror."""
        fixed = self.surroundings[part]
        features = np.ones((len(drive.spread), len(fixed), fixed.shape[1] + drive.features.shape[1] + 2))
        features[..., : fixed.shape[1]] = fixed
        features[..., fixed.shape[1] : -2] = drive.features[:, None]
        features[..., -2] = drive.sideways[:, None] * self.layout.points[part, 0] / self.layout.radius
        return features

    def coefficients(self, temperatures: Array, air: Air) -> tuple[Array, Array]:
        """Each patch's conductance to the core in W/(m·K), and the core's offset beside it in K."""
        drive = self.drive(temperatures, air)
        conductance, offset = self._everywhere(drive, air)
        return conductance.T * self.layout.lengths, offset.T

    @cached_property
    def _everywhere(self) -> Callable[[Drive, Air], tuple[Array, Array]]:
        return self.at(np.arange(len(self.layout.lengths)), np.float64)

    def at(self, patches: Indices, precision: type) -> Callable[[Drive, Air], tuple[Array, Array]]:
        """The ``coefficients`` of these patches, in rising order, as (patches, gaps) and for a metre of rim."""
        # The hidden layer is linear in a drive's features, its ``sideways`` and 1, so these six stand for all.
        unit, layers = np.eye(6), list[tuple[Array, Array]]()
        drives = Drive(np.ones(6), np.ones(6), unit[:, :4], unit[:, 4])
        for name, part in self.parts.items():
            network, own = self._networks[name], np.isin(np.arange(len(self.surroundings))[part], patches)
            hidden = (self.features(drives, part)[:, own] @ network.hidden).T.reshape(-1, 6)
            hidden[:, :-1] -= hidden[:, -1:]
            layers.append((hidden.astype(precision), network.output.T.astype(precision)))
        return partial(_coefficients, layers, precision)

    def loss(self, temperatures: Array, air: Air) -> Array:
        """W/m from each patch."""
        conductance, offset = self.coefficients(temperatures, air)
        above = temperatures - offset
        core = (conductance * above).sum(axis=1) / conductance.sum(axis=1)
        return conductance * (above - core[:, None])

    def slope(self, temperatures: Array, air: Air) -> Array:
        """(gaps, patches, patches): symmetric and near the tangent of a loss that grows as ΔT^(5/4)."""
        conductance = 1.25 * self.coefficients(temperatures, air)[0]
        share = conductance / conductance.sum(axis=1, keepdims=True)
        return conductance[:, :, None] * (np.eye(conductance.shape[1]) - share[:, None, :])


def _surroundings(layout: GapLayout) -> Array:
    """What each patch knows of its place, in numbers of the order of 1."""
    radius, factors, room = layout.radius, layout.factors, layout.room
    height = layout.points[:, 1] / radius
    top = max((cable.y + cable.radius for cable in layout.cables), default=0.0) / radius
    bottom = min((cable.y - cable.radius for cable in layout.cables), default=0.0) / radius
    side = max((abs(cable.x) + cable.radius for cable in layout.cables), default=0.0) / radius
    gaps = (np.hypot(a.x - b.x, a.y - b.y) - a.radius - b.radius for a, b in combinations(layout.cables, 2))
    between, widest = min(gaps, default=0.0) / radius, room.max()
    columns = [
        layout.normals[:, 1],
        2 * layout.normals[:, 0] ** 2 - 1,
        height,
        2 * np.abs(layout.points[:, 0]) / radius - 1,
        2 * np.sqrt(room / widest) - 1,
        2 * np.sqrt(factors @ room / widest) - 1,
        2 * factors @ layout.on_bore - 1,
        (factors @ height - height) * radius / widest,
        np.log(widest / radius + 0.1),
        2 * top,
        2 * np.sqrt(max(1 + bottom, 0) + 0.01) - 1,
        layout.lengths[~layout.on_bore].sum() / (np.pi * radius) - 1.5,
        2 * side - 1,
        np.tanh(8 * between),
    ]
    return np.column_stack(np.broadcast_arrays(*columns))


def _coefficients(
    layers: list[tuple[Array, Array]], precision: type, drive: Drive, air: Air
) -> tuple[Array, Array]:
    gaps = len(drive.spread)
    varying: Array = np.vstack([drive.features.T, drive.sideways, np.ones(gaps)], dtype=precision)
    outputs = []
    for hidden, output in layers:
        units = (hidden @ varying).reshape(output.shape[1] - 1, -1)
        outputs.append(output[:, :-1] @ np.tanh(units, out=units) + output[:, -1:])
    factor, layering = np.hstack(outputs).reshape(2, -1, gaps)
    scales: Array = np.array([air.conductivity * drive.strength, drive.spread], precision)
    return scales[0] * np.exp(factor), scales[1] * layering
