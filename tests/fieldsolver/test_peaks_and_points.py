"""What a mesh alone would miss: conductors that meet at a point, and sharp peaks around a bore."""

import math

import numpy as np
import pytest

import cablefield
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from fieldsolver.steady import SteadyField
from geometries.interface.steady import readings_at
from geometries.section import Block, Duct, DuctType, Ground, Medium
from tests.fieldsolver.layouts import cable_type, conductor_heat, section

BARE = cable_type(("conductor", 0.01, 400))


@pytest.mark.parametrize("white", [10, 400])
def test_a_chequer_conducts_as_the_geometric_mean(white):
    """Between opposite sides of a square of four, the conductance is √(k₁·k₂) (Keller 1964, Dykhne 1971)."""
    black = 0.5
    blocks = (
        Block(-0.5, 0.5, -2, -1, Medium(black)),
        Block(-0.5, 0, -2, -1.5, Medium(white)),
        Block(0, 0.5, -1.5, -1, Medium(white)),
    )
    level = Hierarchy(section(Ground(20.0, Medium(1.0), blocks=blocks), [(BARE, 2 - 1j)])).level(2)
    mesh = level.mesh
    square = np.array([region.kind == "block" for region in mesh.regions])[mesh.region]
    matrix, nodes = level.conduction(level.conductivity * square), np.unique(mesh.triangles[square])
    rise, free = 1.0 * (mesh.nodes.real > 0.5 - 1e-9), nodes[np.abs(mesh.nodes.real[nodes]) < 0.5 - 1e-9]
    rise[free] = Factors(matrix[free][:, free]).solve(-(matrix @ rise)[free])
    # One level, with no extrapolation. A plain shared node gives over twice the answer at the higher contrast.
    assert rise @ matrix @ rise == pytest.approx(math.sqrt(white * black), rel=0.01)


def test_a_steel_corner_on_a_bare_cable_is_within_its_estimate_of_a_finer_mesh():
    ground = Ground(20.0, Medium(0.5), blocks=(Block(0.006, 0.506, -0.992, -0.492, Medium(50)),))
    usual, fine = (SteadyField(section(ground, [(BARE, -1j)], mesh_tolerance=t)) for t in (2e-3, 5e-4))
    heat = conductor_heat(usual.section, 30)
    first, second = (model.response(heat, heat < 0).readings.conductor[0] for model in (usual, fine))
    assert fine.findings(heat).details["nodes"] > usual.findings(heat).details["nodes"]
    assert abs(first - second) < usual.findings(heat).error_estimate < 0.002 * (first - 20)


def test_the_hottest_point_of_a_bore_is_found_beside_a_small_cable_outside():
    """With one conductivity throughout, the field is that of a line source and its image."""
    axis, bore = -1j + 0.164 * np.exp(1j * math.radians(37.5)), 0.1535
    duct = Duct("P", DuctType("pipe", bore, 0.1575, 1.0), 0.0, -1.0, Medium(1.0))
    layout = section(Ground(0.0, Medium(1.0)), [(cable_type(("conductor", 0.005, 1.0)), axis)], [duct])
    around = -1j + bore * np.exp(1j * np.linspace(0, math.tau, 3601))
    exact = 30 / math.tau * np.log(np.abs((around - axis.conjugate()) / (around - axis))).max()
    readings = readings_at(SteadyField(layout), conductor_heat(layout, 30))
    assert readings.hottest_wall[0] == pytest.approx(exact, rel=0.002)


def test_the_bore_of_a_duct_that_its_cable_fills_is_the_cables_surface():
    keys = {
        "format": 1,
        "soil": {"thermal_conductivity": 1.0, "temperature_c": 0.0},
        "cable_types": {
            "c": {"layers": [{"role": "conductor", "outer_diameter_mm": 10, "material": "copper"}]}
        },
        "pipe_types": {"p": {"outer_diameter_mm": 14, "wall_mm": 2, "thermal_conductivity": 0.2}},
        "pipes": [{"name": "P", "type": "p", "x_m": 0, "depth_m": 1}],
        "cables": [{"name": "A", "type": "c", "pipe": "P", "heat_w_per_m": 30}],
    }
    field = cablefield.run(cablefield.Case.from_dict(keys), ["field"]).models["field"]
    exact = 30 / math.tau * (math.log(14 / 10) / 0.2 + math.acosh(1 / 0.007))
    assert field.pipes["P"].inner_wall_c == pytest.approx(exact, abs=field.error_estimate_k)
