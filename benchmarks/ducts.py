"""Ducts in time and large sections, each beside a smaller run: ``python -m benchmarks.ducts [WORD …]``.

Words choose the rows whose titles hold them. It exits with 1 if an aim is missed on the clock.
The steady bank beside NGSolve is in ``ngsolve_race``.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from benchmarks.harness import CABLEFIELD, Measurement, compare, print_table

Keys = dict[str, Any]
SOIL = {"thermal_resistivity": 1.0, "volumetric_heat_capacity": 2.0e6, "temperature_c": 15.0}
TREFOIL = {"type": "xlpe-20kv-1x240-al", "formation": "trefoil", "bonding": "single_point"}


def bank(columns: int, rows: int, study: Keys, **load: float) -> Keys:
    """Air-filled 160 mm ducts, each with a 20 kV trefoil."""
    ducts = {"name": "B", "type": "pe-160-sdr21", "x_m": 0.0, "depth_m": 1.0 + rows / 8, "pitch_m": 0.25}
    cables = [TREFOIL | {"name": f"C{n}", "pipe": f"B.{n}", **load} for n in range(1, columns * rows + 1)]
    pipes = [ducts | {"columns": columns, "rows": rows}]
    return {"format": 1, "study": study, "soil": SOIL, "pipes": pipes, "cables": cables}


def buried(count: int, study: Keys) -> Keys:
    """The same trefoils, side by side in the soil."""
    cables = [TREFOIL | {"name": f"C{n + 1}", "x_m": 0.4 * n, "depth_m": 1.0} for n in range(count)]
    return {"format": 1, "study": study, "soil": SOIL, "cables": cables}


def loads(folder: Path, circuits: int, hours: int, amperes: float) -> str:
    """A file of daily curves, each circuit's with its own phase and noise."""
    random, times = np.random.default_rng(0), np.arange(hours + 1)[:, None]
    daily = 0.3 * np.sin((times + random.uniform(-3, 3, circuits)) * np.pi / 12)
    noise = 0.07 * random.standard_normal(daily.shape)
    currents = amperes * (1 + daily + 0.12 * np.cos(2 * np.pi * times / 8760) + noise)
    header = ",".join(["time_h", *(f"C{n + 1}.current_a" for n in range(circuits))])
    path = folder / f"loads-{circuits}-{hours}.csv"
    np.savetxt(path, np.hstack([times, currents]), "%.1f", ",", header=header, comments="")
    return path.name


def write_cases(folder: Path) -> dict[str, Path]:
    def transient(circuits: int, hours: int, amperes: float) -> Keys:
        return {"kind": "transient", "load": loads(folder, circuits, hours, amperes)}

    rating = {"kind": "rating"}
    cases = {
        "rating-6": bank(3, 2, rating),
        "year-6": bank(3, 2, transient(6, 8760, 220)),
        "rating-24": bank(6, 4, rating),
        "emergency-24": bank(6, 4, {"kind": "emergency", "duration_h": 6}, preload_current_a=100),
        "cyclic-24": bank(6, 4, {"kind": "cyclic", "load": loads(folder, 24, 23, 100)}),
        "week-3": buried(3, transient(3, 168, 250)),
        "week-30": buried(30, transient(30, 168, 250)),
        "rating-60": bank(12, 5, rating),
        "whatif-24": bank(6, 4, {"kind": "temperature"}, current_a=130),
    }
    for name, keys in cases.items():
        (folder / f"{name}.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
    return {name: folder / f"{name}.toml" for name in cases}


# The title, the run, the run that it is held against, and the ratio aimed at.
ROWS = (
    ("an emergency rating of 24 ducts, over their rating", "emergency-24", "rating-24", 5.0),
    ("a cyclic rating of 24 ducts, over their rating", "cyclic-24", "rating-24", 5.0),
    ("a week of 30 buried trefoils, over 3", "week-30", "week-3", 12.0),
    ("a what-if in 24 ducts, over their rating", "whatif-24", "rating-24", 0.01),
    ("the rating of 60 ducts, over 6", "rating-60", "rating-6", 10.0),
    ("an hourly year in 6 ducts, over their rating", "year-6", "rating-6", 4.0),
)


def ask(path: str) -> Iterator[tuple[float, float]]:
    """The wall and CPU time of making a ``WhatIf``, and then of each question. Each changes every current."""
    import cablefield

    case, random = cablefield.load_case(path), np.random.default_rng(0)
    wall, cpu = time.perf_counter(), time.process_time()
    bank, names = cablefield.WhatIf(case), [circuit.name for circuit in case.section.circuits]
    yield time.perf_counter() - wall, time.process_time() - cpu
    for _ in range(41):
        currents = dict(zip(names, random.uniform(60, 170, len(names)).tolist(), strict=True))
        wall, cpu = time.perf_counter(), time.process_time()
        bank.temperatures(currents)
        yield time.perf_counter() - wall, time.process_time() - cpu


def main(words: list[str]) -> int:
    chosen = [row for row in ROWS if not words or any(word in row[0] for word in words)]
    with tempfile.TemporaryDirectory() as folder:
        paths = write_cases(Path(folder))
        commands: dict[str, Any] = {
            name: (sys.executable, "-m", "benchmarks.ducts", "--ask", paths[name])
            if name.startswith("whatif")
            else (*CABLEFIELD, "run", paths[name], "--json")
            for row in chosen
            for name in row[1:3]
        }
        runs = compare(commands, repeats=3, kept=10_000)
    if whole := runs.get("whatif-24"):
        making, *questions = json.loads(whole.output)
        print(f"Making the WhatIf takes {making[0]:.3g} s, and its first question {questions[0][0]:.2g} s.\n")
        wall, cpu = map(statistics.median, zip(*questions, strict=True))
        runs["whatif-24"] = Measurement(wall, cpu, whole.memory, "")
    table = [
        [
            title,
            f"{runs[run].wall:.3g} / {runs[base].wall:.3g} = {runs[run].wall / runs[base].wall:.2g}",
            f"{runs[run].cpu:.3g} / {runs[base].cpu:.3g} = {runs[run].cpu / runs[base].cpu:.2g}",
            f"{aim:g}",
            f"{runs[run].memory:.0f} / {runs[base].memory:.0f}",
        ]
        for title, run, base, aim in chosen
    ]
    print_table(["Work", "Wall, s", "CPU, s", "Aim", "Memory, MB"], table)
    return int(any(runs[run].wall > aim * runs[base].wall for _, run, base, aim in chosen))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--ask"]:
        print(json.dumps(list(ask(sys.argv[2]))))
    else:
        raise SystemExit(main(sys.argv[1:]))
