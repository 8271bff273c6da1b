"""The field solver at its defaults beside NGSolve at its cheapest setting within 0.1 % of the reference.

python -m venv .venv-ngsolve && .venv-ngsolve/bin/pip install ngsolve numpy
python -m benchmarks.ngsolve_race .venv-ngsolve/bin/python
"""

import cmath
import itertools
import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import CABLEFIELD, ROOT, compare, measure, print_table
from cablefield.examples import example
from geometries.section import CONTACT, Ground, Section

CASES = ("buried-cable", "bank-6x4-partial")
ALLOWED = 0.1  # % of the hottest rise
SETTINGS = [
    {"order": order, "grading": grading, "curvature": curvature, "reach": 100}
    for order, grading, curvature in itertools.product((2, 3), (0.5, 0.9), (0.5, 1, 2))
]


def describe(section: Section) -> dict:
    """Nested discs, in soil or in one block that holds them all."""
    discs: list[dict] = []

    def add(x: float, y: float, radius: float, conductivity: float, parent: int | None, **more: float) -> int:
        discs.append(
            {"x": x, "y": y, "radius": radius, "conductivity": conductivity, "parent": parent} | more
        )
        return len(discs) - 1

    bores = []
    for duct in section.ducts:
        assert duct.fill is not None
        wall = add(duct.x, duct.y, duct.type.outer_radius, duct.type.conductivity, None)
        bores.append(add(duct.x, duct.y, duct.type.inner_radius, duct.fill.conductivity, wall, bore=True))
    for cable in section.cables:
        parent = None if cable.duct is None else bores[cable.duct]
        for layer in reversed(cable.type.layers):
            parent = add(cable.x, cable.y, layer.outer_radius, layer.conductivity, parent)
        discs[-1]["heat"] = section.circuits[cable.circuit].heat
    for disc in discs:
        disc["contacts"] = []
        for other in discs:
            offset = complex(other["x"] - disc["x"], other["y"] - disc["y"])
            for reach in (disc["radius"] + other["radius"], disc["radius"] - other["radius"]):
                if abs(offset) > 0 and abs(abs(offset) - abs(reach)) < CONTACT:
                    disc["contacts"].append(cmath.phase(offset * reach) % math.tau)
    ground = section.surroundings
    assert isinstance(ground, Ground) and not ground.layers and len(ground.blocks) <= 1
    blocks = [
        {"bounds": [b.left, b.right, b.bottom, b.top], "conductivity": b.medium.conductivity}
        for b in ground.blocks
    ]
    film = ground.surface_heat_transfer
    return {"soil": ground.soil.conductivity, "film": film, "block": next(iter(blocks), None), "discs": discs}


def error(name: str, conductors: list[float], walls: list[float]) -> float:
    """The worst, in % of the hottest rise, from the rise of each circuit's hottest conductor and of each wall."""
    section = example(name).section
    expected = json.loads((ROOT / "cases" / f"{name}.expected.json").read_text(encoding="utf-8"))
    reference = [expected["cables"][circuit.name]["conductor_c"] for circuit in section.circuits]
    reference += [expected["pipes"][duct.name]["inner_wall_c"] for duct in section.ducts]
    rises = np.array(reference) - section.ambient
    return float(100 * np.abs(conductors + walls - rises).max() / rises.max())


def race(name: str, python: str, folder: Path) -> list[list[str]]:
    section, case, layout = example(name).section, ROOT / "cases" / f"{name}.toml", folder / "layout.json"
    layout.write_text(json.dumps(describe(section)))
    script, good = ROOT / "benchmarks" / "steady_peer.py", []
    for setting in map(json.dumps, SETTINGS):
        try:
            run = measure([python, script, layout, setting], 1)
        except SystemExit:
            print(f"{name}, {setting}: NGSolve fails", file=sys.stderr)
            continue
        answer = json.loads(run.output.splitlines()[-1])
        hottest = [max(answer["conductors"][cable] for cable in c.cables) for c in section.circuits]
        missed = error(name, hottest, answer["walls"])
        print(f"{name}, {setting}: {missed:.3f} % in {run.cpu:.2f} s", file=sys.stderr)
        if missed <= ALLOWED:
            good.append((run.cpu, setting, missed))
    _, setting, missed = min(good)
    runs = compare(
        {
            "ours": [*CABLEFIELD, "run", case, "--model", "field", "--json"],
            "stages": [sys.executable, "-m", "benchmarks.steady", case],
            "peer": [python, script, layout, setting],
        },
        repeats=15,
    )
    ours, stages, peer = (json.loads(run.output[run.output.index("{") :]) for run in runs.values())
    field = ours["models"]["field"]
    conductors = [cable["conductor_c"] - section.ambient for cable in field["cables"].values()]
    walls = [duct["inner_wall_c"] - section.ambient for duct in field["pipes"].values()]
    # On one core, so its CPU time is its time on the clock.
    solving = sum(seconds for stage, seconds in stages.items() if "import" not in stage)
    entries = [
        ("cablefield", error(name, conductors, walls), field["nodes"], (solving, solving), runs["ours"]),
        (f"NGSolve {setting}", missed, peer["unknowns"], (peer["seconds"], peer["cpu"]), runs["peer"]),
    ]
    return [
        [
            name,
            who,
            f"{worst:.3f}",
            f"{size:,}",
            *(f"{seconds:.2f}" for seconds in alone),
            f"{run.wall:.2f}",
            f"{run.cpu:.2f}",
            f"{run.memory:.0f}",
        ]
        for who, worst, size, alone, run in entries
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for name in CASES for row in race(name, sys.argv[1], Path(scratch))]
    print_table(
        [
            "case",
            "solver",
            "error, %",
            "unknowns",
            "solve, s",
            "its CPU, s",
            "whole, s",
            "its CPU, s",
            "peak, MB",
        ],
        rows,
    )
