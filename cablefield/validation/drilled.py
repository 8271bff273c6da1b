"""Casings, metal walls and flooded ducts, against an exact solution, another code and the standard."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cablefield.api import run
from cablefield.examples import CASES, example
from cablefield.models import FIELD, STANDARD, loss_model
from cablefield.output.tables import Cell, Column, Table
from cablefield.results import ModelResult
from cablefield.validation.chapter import GUARD, Chapter, Check
from cablefield.validation.transient_cases import buried
from fieldsolver.exchange.duct_air.layout import GapLayout
from fieldsolver.exchange.duct_air.resolved import ResolvedGap
from fieldsolver.exchange.water import DuctWater, water_at
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from geometries.casefile.case import Case
from geometries.casefile.reader import load_case
from geometries.interface.sources import Sources
from geometries.section import STILL_WATER

PEER_CASES = ("steel", "neighbour", "one-phase-each", "aluminium")
_PEER = "NGSolve, curved elements of order 4"
_STEELS = ((400.0, 45.0), (400.0, 20.0), (400.0, 0.0), (100.0, 20.0), (1000.0, 20.0))


def _round_cable(diameter_mm: float) -> dict[str, Any]:
    conductor = {
        "role": "conductor",
        "outer_diameter_mm": 10.0,
        "material": "copper",
        "resistance_ohm_per_km": 0.22,
    }
    return {
        "layers": [conductor, {"role": "insulation", "outer_diameter_mm": diameter_mm, "material": "xlpe"}]
    }


def concentric_check() -> Check:
    """A cable in a duct in a steel casing, all on one axis, and so deep that the casing is isothermal."""
    keys = buried("round", "duct", heat_w_per_m=30.0, position="centre")
    keys["cable_types"] = {"round": _round_cable(50.0)}
    keys["pipe_types"] = {
        "duct": {"outer_diameter_mm": 110.0, "wall_mm": 10.0, "thermal_conductivity": 0.4},
        "casing": {"outer_diameter_mm": 300.0, "wall_mm": 10.0, "material": "steel"},
    }
    place = {"x_m": 0.0, "depth_m": 10.0}
    keys["pipes"] = [
        {"name": "P", "type": "duct", "fill": {"thermal_conductivity": 0.7}, **place},
        {"name": "Casing", "type": "casing", "fill": {"thermal_conductivity": 1.2}, **place},
    ]
    rings = ((10, 50, 1 / 3.5), (50, 90, 0.7), (90, 110, 0.4), (110, 280, 1.2), (280, 300, 50.0))
    factor = 1 / (4 * 400) + sum(math.log(b / a) / k for a, b, k in rings) + math.acosh(10.0 / 0.15)
    case, exact = Case.from_dict(keys), 30.0 * factor / math.tau
    rise = _conductor(run(case, [FIELD]).models[FIELD]) - case.section.ambient
    source, reason = "rings in series, and an isothermal cylinder in the soil", "0.2 % of the rise"
    return Check(
        "concentric duct and casing: the conductor's rise", rise, exact, 0.002 * exact, "K", source, reason
    )


def peer_checks(name: str) -> Iterator[Check]:
    path = CASES / "casings" / f"{name}.toml"
    case, peer = load_case(path), json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    model = run(case, [FIELD]).models[FIELD]
    pairs: dict[str, list[tuple[Any, float]]] = {
        "wall_w_per_m": [
            (model.pipes[duct].wall_w_per_m, each["wall_w_per_m"]) for duct, each in peer["pipes"].items()
        ]
    }
    for circuit, cable in peer["cables"].items():
        for ours, theirs in zip(model.cables[circuit].cores, cable["cores"], strict=True):
            for key, value in theirs.items():
                pairs.setdefault(key, []).append((getattr(ours, key), value))
    for key, both in pairs.items():
        ours, theirs = max(both, key=lambda pair: abs(pair[0] - pair[1]))
        part = key.partition("_")[0]
        if key == "conductor_c":
            most, unit, reason = 0.002 * (theirs - case.section.ambient), "°C", "0.2 % of the rise"
        else:
            most, unit, reason = 0.002 * theirs + 1e-4, "W/m", "0.2 %, and the reference's last digit"
        what = f"{part}'s temperature" if unit == "°C" else f"loss in a {part}"
        yield Check(f"{name}: the worst {what}", ours, theirs, most, unit, _PEER, reason)


def pipe_type_loss(permeability: float, loss_angle: float) -> float:
    """µΩ/m for each phase, of Neher and McGrath's pipe-type cable at 60 Hz, with its cores in a triangle."""
    keys = buried("round", "pipe", formation="trefoil", current_a=1.0, frequency_hz=60.0)
    steel = {"material": "steel", "relative_permeability": permeability, "loss_angle_deg": loss_angle}
    keys["cable_types"] = {"round": _round_cable(70.1)}
    keys["pipe_types"] = {"pipe": {"outer_diameter_mm": 219.1, "wall_mm": 6.35, **steel}}
    section = Case.from_dict(keys).section
    sources = Sources(section)
    return (
        1e6
        / 3
        * float(loss_model(FIELD, section).heat(np.ones(1), np.full(len(sources), 60.0))[sources.walls][0])
    )


def steel_table() -> Table:
    keys = example("drilled-casing").to_dict()
    rows: list[list[Cell]] = []
    for permeability, angle in _STEELS:
        keys["pipe_types"]["casing"] |= {"relative_permeability": permeability, "loss_angle_deg": angle}
        models = run(Case.from_dict(keys), [FIELD, STANDARD]).models
        rows.append(
            [
                f"field, {permeability:g} at {angle:g}°",
                pipe_type_loss(permeability, angle),
                *_casing(models[FIELD]),
            ]
        )
    rows.append(["iec60287", 10 * (0.0115 * 70.1 - 0.001485 * 206.4), *_casing(models[STANDARD])])
    columns = [
        Column("model", "Model, and the steel's permeability"),
        Column("pipe_type", "Pipe-type cable: λ2·R, µΩ/m", ".1f"),
        Column("casing", "Casing: λ2·R, µΩ/m", ".1f"),
        Column("rating_a", "Casing: rating, A", ".0f"),
    ]
    note = "The first row has the defaults. For the pipe-type cable, the last has the standard's fit for a triangle."
    return Table("steel", "What the steel's permeability does", columns, rows, note)


def _casing(model: ModelResult) -> list[Any]:
    rating = model.rating_a or math.nan
    return [1e6 / 3 * float(model.pipes["Casing"].wall_w_per_m or 0) / rating**2, rating]


def flooded_checks() -> Iterator[Check]:
    layouts = (
        ("xlpe-20kv-1x630-al", "pe-200-sdr11", "trefoil", 575.0),
        ("xlpe-20kv-1x240-al", "pe-160-sdr21", "trefoil", 400.0),
        ("xlpe-20kv-1x630-al", "pe-110-sdr11", "single", 800.0),
        ("xlpe-132kv-1x1000-cu", "pe-200-sdr11", "single", 1200.0),
    )
    for kind, duct, formation, current in layouts:
        keys = buried(kind, duct, formation=formation, current_a=current, bonding="single_point")
        keys["pipes"][0]["fill"] = "water"
        field, standard = map(_conductor, run(Case.from_dict(keys), [FIELD, STANDARD]).models.values())
        source, reason = (
            "IEC 60287 with its constants for water",
            "the standard has one temperature for the wall",
        )
        yield Check(
            f"flooded {duct}, {formation} {kind}: conductor", field, standard, 3.0, "°C", source, reason
        )


def water_conductances(formation: str, diameter_mm: float, lowered_mm: float) -> tuple[float, float]:
    """W/(m·K) across 2 K of water at 50 °C, to a bore of 100 mm: by the correlation, and by the resolved flow."""
    keys = buried("round", "duct", formation=formation, heat_w_per_m=1.0, offset_mm=[0.0, -lowered_mm])
    keys["cable_types"] = {"round": _round_cable(diameter_mm)}
    keys["pipe_types"] = {"duct": {"outer_diameter_mm": 110.0, "wall_mm": 5.0, "material": "pe"}}
    keys["pipes"][0]["fill"] = "water"
    level = Hierarchy(Case.from_dict(keys).section).level(2)
    (bore, *cables), term, water = level.rims_in(0), DuctWater(level), water_at(50.0)
    hot = np.isin(np.arange(level.size), np.concatenate([rim.nodes for rim in cables]))
    still = level.conduction(
        np.array([region.kind == "fill" for region in level.mesh.regions], float)[level.mesh.region]
    )
    free = (still.diagonal() > 0) & ~hot
    free[bore.nodes] = False

    def between_rims(matrix: Any) -> float:
        rise = hot * 1.0
        rise[free] = Factors(matrix[free][:, free]).solve(-(matrix @ rise)[free])
        return float(rise @ matrix @ rise)

    layout = GapLayout.of_duct(level.section, 0)
    flow = ResolvedGap(layout)
    flow.solve(51.0 - 2.0 * layout.on_bore, water)
    correlated = between_rims(STILL_WATER.conductivity * still + term.scaled(term.annuli.added(50.0, 2.0)))
    return correlated, float(flow.loss @ ~layout.on_bore / 2.0 + water.conductivity * between_rims(still))


def flow_checks() -> Iterator[Check]:
    layouts = {
        "a centred cable": ("single", 50.0, 0.0),
        "a thin cable near the floor": ("single", 25.0, 35.0),
        "a cable near the floor": ("single", 50.0, 23.0),
        "a large cable near the floor": ("single", 80.0, 8.0),
        "a trefoil near the floor": ("trefoil", 32.0, 18.7),
        "a thin cable near the floor of a wide bore": ("single", 12.0, 42.0),
        "a thin trefoil near the floor": ("trefoil", 18.0, 32.0),
        "a flat row near the floor": ("flat", 25.0, 26.0),
    }
    for name, layout in layouts.items():
        ours, resolved = water_conductances(*layout)
        source, reason = (
            "the resolved laminar flow",
            f"{GUARD}a drop that is a third too large, as a run warns",
        )
        yield Check(f"water around {name}", ours, resolved, resolved / 4, "W/(m·K)", source, reason)


def _conductor(model: ModelResult) -> float:
    return float(model.cables["A"].conductor_c or math.nan)


def chapter() -> Chapter:
    peers = [check for name in PEER_CASES for check in peer_checks(name)]
    flooded, flows = list(flooded_checks()), list(flow_checks())
    kelvin = max(abs(check.computed - check.reference) for check in peers if check.unit == "°C")
    walls = max(abs(check.computed / check.reference - 1) for check in peers if check.name.endswith("wall"))
    apart = [check.computed - check.reference for check in flooded]
    excess = [100 * (check.computed / check.reference - 1) for check in flows]
    text = (
        "**Casings and metal walls.** `benchmarks/casing_peer.py` solves the eddy currents and the heat of the cases in "
        "`cases/casings/` by NGSolve, with no code of cablefield's. The conductors agree within "
        f"{kelvin:.3f} K, and the walls' losses within {100 * walls:.2f} %. Both codes give steel one complex "
        "permeability, so this checks the solution, and not the steel. The table shows what other steels do. The "
        "standard's formula is a fit to real pipe-type cables, on which the default steel is cautious.\n\n"
        f"**Water.** In flooded ducts the field's conductor is {min(apart):+.1f} to {max(apart):+.1f} K from that of the "
        "standard's constants. Between isothermal surfaces, the correlation of Kuehn and Goldstein carries "
        f"{100 + min(excess):.0f} to {100 + max(excess):.0f} % of the heat of the laminar flow that the solver "
        "of air gaps finds for water. So the drop across the water, of a few kelvin, is as a rule too large, and a run says so."
    )
    picture = replace(run(example("drilled-casing"), [FIELD]).presentation.pictures[0], name="drilled-casing")
    return Chapter(
        "Drilled sections", text, [concentric_check(), *peers, *flooded, *flows], [steel_table()], [picture]
    )
