"""Steady conduction by NGSolve. Run with a Python that has it: ``steady_peer.py GEOMETRY.json SETTINGS.json``.

The boundaries are given as exact arcs, which spares it the Boolean operations of a CAD kernel. The mesh is
graded from their curvature, the elements are curved, and the solver is its sparse Cholesky on all cores.
"""

import json
import math
import sys
import time
from itertools import pairwise
from pathlib import Path

import ngsolve
from netgen.geom2d import SplineGeometry

SOIL, BLOCK = 1, 2  # domains; the discs follow


def draw(layout: dict, reach: float) -> SplineGeometry:
    geometry, known = SplineGeometry(), {}

    def point(x: float, y: float) -> int:
        key = (round(x, 8), round(y, 8))
        if key not in known:
            known[key] = geometry.AppendPoint(x, y)
        return known[key]

    def rectangle(left: float, right: float, bottom: float, top: float, sides: dict, lid: str) -> None:
        corners = [point(left, top), point(left, bottom), point(right, bottom), point(right, top)]
        for index, ends in enumerate(pairwise([*corners, corners[0]])):
            geometry.Append(["line", *ends], bc=lid if index == 3 else "side", **sides)

    rectangle(-reach, reach, -reach, 0, {"leftdomain": SOIL, "rightdomain": 0}, "surface")
    first = BLOCK + bool(layout["block"])
    if layout["block"]:
        rectangle(*layout["block"]["bounds"], {"leftdomain": BLOCK, "rightdomain": SOIL}, "side")
    for index, disc in enumerate(layout["discs"]):
        x, y, radius = disc["x"], disc["y"], disc["radius"]
        outside = first - 1 if disc["parent"] is None else first + disc["parent"]
        contacts = sorted(disc["contacts"]) or [0.0]
        for start, end in pairwise([*contacts, contacts[0] + math.tau]):
            count = math.ceil(
                (end - start) / (math.pi / 2) - 1e-6
            )  # the spline is a circle for a right angle
            step = (end - start) / count
            for arc in range(count):
                places = [(radius, 0), (radius / math.cos(step / 2), 0.5), (radius, 1)]
                angles = [(r, start + (arc + share) * step) for r, share in places]
                ends = [point(x + r * math.cos(a), y + r * math.sin(a)) for r, a in angles]
                geometry.Append(
                    ["spline3", *ends], leftdomain=first + index, rightdomain=outside, bc=f"rim{index}"
                )
    for domain in range(1, first + len(layout["discs"])):
        geometry.SetMaterial(domain, f"domain{domain}")
    return geometry


def solve(layout: dict, order: int, grading: float, curvature: float, reach: float) -> dict:
    mesh = ngsolve.Mesh(draw(layout, reach).GenerateMesh(grading=grading, curvaturesafety=curvature))
    mesh.Curve(order)
    media = [{"conductivity": layout["soil"]}, *[layout["block"]] * bool(layout["block"]), *layout["discs"]]
    areas = ngsolve.Integrate(1, mesh, region_wise=True)
    conductivity = ngsolve.CoefficientFunction([medium["conductivity"] for medium in media])
    density = ngsolve.CoefficientFunction(
        [m.get("heat", 0) / area for m, area in zip(media, areas, strict=True)]
    )
    space = ngsolve.H1(mesh, order=order, dirichlet="" if layout["film"] else "surface")
    trial, test = space.TnT()
    form = ngsolve.BilinearForm(space, symmetric=True)
    form += conductivity * ngsolve.grad(trial) * ngsolve.grad(test) * ngsolve.dx
    if layout["film"]:
        form += layout["film"] * trial * test * ngsolve.ds("surface")
    load, rise = ngsolve.LinearForm(density * test * ngsolve.dx).Assemble(), ngsolve.GridFunction(space)
    rise.vec.data = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec

    means = [
        total / area
        for total, area in zip(ngsolve.Integrate(rise, mesh, region_wise=True), areas, strict=True)
    ]
    names = mesh.GetBoundaries()
    sums: dict[str, list[float]] = {name: [0.0, 0.0] for name in names}
    for column, integrand in enumerate((rise, 1)):
        for name, value in zip(
            names, ngsolve.Integrate(integrand, mesh, ngsolve.BND, region_wise=True), strict=True
        ):
            sums[name][column] += value
    discs = list(enumerate(layout["discs"]))
    return {
        "conductors": [means[index - len(discs)] for index, disc in discs if "heat" in disc],
        "walls": [
            sums[f"rim{index}"][0] / sums[f"rim{index}"][1] for index, disc in discs if disc.get("bore")
        ],
        "unknowns": space.ndof,
    }


if __name__ == "__main__":
    started, worked = time.perf_counter(), time.process_time()
    with ngsolve.TaskManager():
        answer = solve(json.loads(Path(sys.argv[1]).read_text()), **json.loads(sys.argv[2]))
    print(
        json.dumps(answer | {"seconds": time.perf_counter() - started, "cpu": time.process_time() - worked})
    )
