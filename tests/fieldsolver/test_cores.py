"""Cables of two to five cores, round or sectors."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cablefield.validation.sectors import against_a_peer
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from fieldsolver.mesh.rings import transient_radii
from fieldsolver.steady import SteadyField
from geometries.interface.sources import ARMOUR, CONDUCTOR, SCREEN, Sources
from geometries.interface.steady import readings_at
from geometries.section import CableType, Duct, DuctType, Ground, Medium, OpenAir, touching_ring
from geometries.sector import ROUNDEST, SHARPEST, USUAL_CORNER, fit_sector, sector_radius
from tests.fieldsolver.layouts import SLIPS, conductor_heat, section, stack

SOIL = Ground(20.0, Medium(1.0, 2e6))
COVERS = (("bedding", 0.001, 0.2), ("armour", 0.003, 50), ("jacket", 0.005, 0.25))


def cable(cores, corner, *, radius=0.006, wall=0.0015, tape=False, gap=0.0, filler=0.2, covers=COVERS):
    """Sectors with corners of this share of the round radius, or round cores if it is None."""
    layers = [("conductor", radius, 230), ("insulation", radius + wall, 0.2)]
    layers += [("screen", radius + wall + 1e-4, 400)] * tape
    shape = cores, radius, layers[-1][1] - radius
    sector = corner and fit_sector(*shape, sector_radius(*shape, corner))
    bore = gap + sector_radius(*shape, corner or 1) + shape[2]
    common = stack(*((role, bore + depth, k) for role, depth, k in covers), start=bore)
    return CableType("cores", stack(*layers), cores, common, Medium(filler, 2e6), sector=sector)


def laid(kind, how):
    if how == "duct":
        duct = Duct(
            "P", DuctType("pe", 2 * kind.radius, 2.2 * kind.radius, 0.4, 2e6), 0.0, -1.0, Medium(0.03, 2e6)
        )
        return section(SOIL, [(kind, -1j * (1 + kind.radius), 0)], [duct])
    if how == "trefoil":
        return section(SOIL, [(kind, complex(*xy) - 1j) for xy in touching_ring(3, kind.radius)])
    return section(OpenAir(20.0) if how == "air" else SOIL, [(kind, -1j)])


def test_sector_cables_agree_with_another_code():
    assert [check.name for check in against_a_peer().checks if not check.passed] == []


@settings(max_examples=15)
@given(
    st.builds(
        cable,
        st.integers(2, 5),
        st.none() | st.floats(SHARPEST, ROUNDEST),
        radius=st.floats(0.001, 0.015),
        wall=st.floats(0.0005, 0.008),
        tape=st.booleans(),
        gap=st.sampled_from(SLIPS),
        filler=st.sampled_from([0.03, 0.2, 2.0]),
        covers=st.sampled_from([COVERS, COVERS[1:], COVERS[2:]]),
    ),
    st.sampled_from(["soil", "duct", "trefoil", "air"]),
)
def test_any_cable_is_meshed_with_its_true_areas(kind, how):
    layout = laid(kind, how)
    level = Hierarchy(layout, ring_radii=transient_radii).level(1)
    areas = np.bincount(level.mesh.region, level.mesh.areas)
    own = [
        (region, area) for region, area in zip(level.mesh.regions, areas, strict=False) if region.cable == 0
    ]
    # Quadrature on this coarse level; and round cores swell to close a gap of up to 0.05 mm.
    tolerance = 2e-3 if kind.sector else 2e-3 + 1e-4 / kind.layers[-1].outer_radius
    assert sum(area for _, area in own) == pytest.approx(math.pi * kind.radius**2, rel=tolerance)
    for region, area in own:
        assert not region.layer or area == pytest.approx(kind.area_of(region.layer), rel=tolerance)
    if how != "air":
        rises = Factors(level.conductance).solve(level.source_matrix.toarray())
        assert level.to_ambient @ rises == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("cores", [2, 4, 5])
def test_the_roundest_sectors_are_as_hot_as_round_cores(cores):
    """The two have meshes of different kinds. What is left of the sector's shape moves r1 by 1 %."""
    layouts = [laid(cable(cores, corner, gap=0.001), "soil") for corner in (None, ROUNDEST)]
    circles, sectors = (
        readings_at(SteadyField(each), conductor_heat(each, 30)).cores - 20 for each in layouts
    )
    assert sectors == pytest.approx(circles, rel=5e-3)


def test_the_armour_and_the_tapes_give_off_their_own_losses():
    """The armour's loss crosses only the jacket, so all within it is equally hot. The tapes' crosses the bedding too."""
    kind = cable(4, USUAL_CORNER, tape=True)
    model = SteadyField(layout := section(SOIL, [(kind, -10j)]))
    bedding, _, jacket = (
        math.log(layer.outer_radius / layer.inner_radius) / (math.tau * layer.conductivity)
        for layer in kind.common_layers
    )
    of_armour, of_tapes, of_phases = (
        readings_at(model, Sources(layout).vector({part: np.ones(1)})) for part in (ARMOUR, SCREEN, CONDUCTOR)
    )
    # The steel itself adds 3e-4 K·m/W at most.
    assert of_armour.cores - of_armour.surface == pytest.approx(jacket, abs=3e-4)
    # Rayleigh's bounds: a perfect filler, and heat that crosses only the bedding on the sectors' backs.
    covered = kind.sector.half_back / kind.sector.half_angle
    assert bedding < of_tapes.screen[0] - of_tapes.surface[0] - jacket < bedding / covered
    assert of_phases.cores[0, 3] < of_phases.cores[0, :3].min()


def test_a_tape_on_a_sector_holds_the_heat_of_its_own_metal_and_the_rest_that_of_its_true_area():
    kind = cable(3, USUAL_CORNER, tape=True)
    tape = kind.layers[-1]
    level = Hierarchy(laid(kind, "air")).level(2)
    stored = 2e6 * (math.pi * kind.radius**2 - 3 * (kind.area_of(tape) - tape.ring_area))
    assert level.capacity.sum() == pytest.approx(stored, rel=1e-5)
