import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cablefield
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from fieldsolver.mesh.rings import transient_radii
from fieldsolver.mesh.sizing import SPACING, thin_out
from geometries.errors import NotApplicableError
from geometries.section import Block, Duct, DuctType, Ground, Medium, OpenAir, touching_ring
from tests.fieldsolver.layouts import cable_type, random_section, section

SOIL = Ground(20.0, Medium(1.0, 2e6))
CABLE = cable_type(("conductor", 0.01, 400), ("insulation", 0.02, 0.286), ("jacket", 0.025, 0.2))


def conductivity_at(layout, places):
    """Straight from the section, and whether each place is well clear of every boundary."""
    ground, margin = layout.surroundings, 3e-4
    found = [
        np.array([ground.medium_at(z.real, min(z.imag, 0)).conductivity for z in places + margin * shift])
        for shift in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)
    ]
    conductivity, clear = found[0], (np.array(found) == found[0]).all(axis=0)

    def paint(centre, radius, value):
        distance = np.abs(places - centre)
        conductivity[distance < radius], clear[distance < radius] = value, True
        clear[np.abs(distance - radius) < margin] = False

    for duct in layout.ducts:
        paint(complex(duct.x, duct.y), duct.type.outer_radius, duct.type.conductivity)
        paint(complex(duct.x, duct.y), duct.type.inner_radius, duct.fill.conductivity)
    for cable in layout.cables:
        kind, centre = cable.type, complex(cable.x, cable.y)
        for layer in reversed(kind.common_layers):
            paint(centre, layer.outer_radius, layer.conductivity)
        if kind.filler:
            paint(centre, kind.common_layers[0].inner_radius, kind.filler.conductivity)
        for offset in kind.core_offsets:
            for layer in reversed(kind.layers):
                paint(centre + complex(*offset), layer.outer_radius, layer.conductivity)
    return conductivity, clear


@settings(max_examples=25)
@given(st.integers(0, 10**6))
@example(10)  # a line that cuts a duct by 0.2 µm
@example(71)  # a block's corner 40 µm from where its edge touches a cable
@example(139)  # contacts inside and outside a foil wall, at nearly the same angle
@example(245)
def test_a_random_layout_has_true_areas_balanced_energy_and_reciprocity(seed):
    layout = random_section(seed)
    discretisation = Hierarchy(layout)
    coarse, level = discretisation.level(0), discretisation.level(1)
    mesh = level.mesh

    expected, clear = conductivity_at(layout, coarse.mesh.centroids)
    assert clear.any()
    assert (coarse.conductivity == expected)[clear].all()

    # The tolerance allows for quadrature on this coarse level, and for radii changed to settle contacts.
    areas = np.bincount(mesh.region, mesh.areas)
    for region, area in zip(mesh.regions, areas, strict=False):
        if region.layer:
            assert area == pytest.approx(region.layer.ring_area, rel=4e-3)
        elif region.kind == "fill":
            held = sum(layout.cables[index].type.radius ** 2 for index in layout.cables_in(region.duct))
            bore = layout.ducts[region.duct].type.inner_radius
            assert area == pytest.approx(math.pi * (bore**2 - held), rel=4e-3, abs=1e-4 * bore**2)
    assert mesh.areas.sum() == pytest.approx(np.ptp(mesh.points, axis=0).prod(), rel=1e-9)

    rises = Factors(level.conductance).solve(level.source_matrix.toarray())
    assert level.to_ambient @ rises == pytest.approx(1, rel=1e-6)
    mutual = level.source_matrix.T @ rises
    assert mutual == pytest.approx(mutual.T, rel=1e-6, abs=1e-8 * mutual.max())
    assert mutual.min() > 0


def test_a_block_has_its_area_less_the_quarter_of_a_cable_on_its_corner():
    ground = replace(SOIL, blocks=(Block(0.0, 0.3, -1.0, -0.8, Medium(2.0)),))
    mesh = Hierarchy(section(ground, [(CABLE, -1j)])).level(2).mesh
    block = np.array([region.kind == "block" for region in mesh.regions])[mesh.region]
    assert mesh.areas[block].sum() == pytest.approx(0.06 - math.pi * 0.025**2 / 4, rel=1e-6)


@pytest.mark.parametrize("gap, shared", [(-3e-6, 1), (-4.9e-5, 1), (0, 1), (4.9e-5, 1), (6e-5, 0)])
def test_circles_within_the_contact_tolerance_share_one_node(gap, shared):
    cables = [(CABLE, complex(*xy) - 1j) for xy in touching_ring(3, 0.025 + gap / 2)]
    rims = Hierarchy(section(SOIL, cables)).level(1).cable_rims
    assert [len(np.intersect1d(rims[i].nodes, rims[i - 1].nodes)) for i in range(3)] == [shared] * 3


@pytest.mark.parametrize("clearance", [-2e-5, 0, 1e-5, 1e-4, 1e-3])
def test_a_cable_may_fill_its_duct(clearance):
    duct = Duct("P", DuctType("tight", 0.025 + clearance, 0.03, 0.4), 0.0, -1.0, Medium(0.026))
    mesh = Hierarchy(section(SOIL, [(CABLE, -1j * (1 + clearance), 0)], [duct])).level(2).mesh
    inside = np.array([region.kind != "soil" for region in mesh.regions])[mesh.region]
    assert mesh.areas[inside].sum() == pytest.approx(math.pi * 0.03**2, rel=2e-3)


def test_rims_lie_on_their_circles_in_order_on_every_level():
    duct = Duct("P", DuctType("pe", 0.07, 0.08, 0.4), 0.3, -1.0, Medium(0.2))
    discretisation = Hierarchy(section(SOIL, [(CABLE, 0.3 - 1.045j, 0)], [duct]))
    for level in map(discretisation.level, range(3)):
        for rim in (*level.bore_rims, *level.cable_rims):
            expected = complex(*rim.centre) + rim.radius * np.exp(1j * rim.angles)
            assert level.mesh.nodes[rim.nodes] == pytest.approx(expected, abs=1e-12)
            assert (np.diff(rim.angles) > 0).all()
            assert rim.lengths.sum() == pytest.approx(math.tau * rim.radius)


def test_in_open_air_only_the_cables_are_meshed():
    cables = [(CABLE, complex(*xy)) for xy in touching_ring(3, 0.025)]
    level = Hierarchy(section(OpenAir(20.0), cables)).level(2)
    assert level.capacity.sum() == pytest.approx(2e6 * 3 * math.pi * 0.025**2, rel=1e-3)
    assert not level.to_ambient.any()


def test_a_transient_mesh_has_three_cells_across_a_thin_jacket():
    level = Hierarchy(section(SOIL, [(CABLE, -1j)]), ring_radii=transient_radii).level(0)
    radii = np.unique(np.abs(level.mesh.nodes + 1j).round(9))
    assert ((radii > 0.02) & (radii <= 0.025)).sum() == 3


def test_a_missing_heat_capacity_is_named():
    level = Hierarchy(section(Ground(20.0, Medium(1.0)), [(CABLE, -1j)])).level(0)
    with pytest.raises(NotApplicableError, match="soil"):
        level.capacity.sum()


def test_thinning_out_leaves_no_hole_where_the_size_grows():
    places = np.geomspace(1, 100, 200).astype(complex)
    sizes = 0.5 * places.real
    kept = thin_out(places, sizes)
    assert (np.abs(places[:, None] - kept).min(axis=1) <= SPACING * sizes).all()


def test_a_refined_mesh_inherits_the_shapes_that_it_would_work_out():
    for name in ("bank-mixed", "four-core-armoured"):
        mesh = Hierarchy(cablefield.example(name).section).level(2).mesh
        afresh = replace(mesh, parent_shapes=None, tanh_bend=None)
        assert mesh.polar.any() and not mesh.polar.all()
        for part in ("weights", "chart_areas", "areas", "centroids"):  # to rounding
            np.testing.assert_allclose(getattr(mesh, part), getattr(afresh, part), rtol=1e-9, atol=1e-13)
