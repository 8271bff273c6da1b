"""Time and memory of steady runs, whole and by stage: ``python -m benchmarks.steady``."""

import json
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import tomli_w

from benchmarks.harness import CABLEFIELD, ROOT, compare, measure, print_table
from cablefield.process import tune_process

BANK, LARGE_BANK = "bank-6x4-partial", "bank-60x4"


def write_large_bank(path: Path, copies: int = 10) -> Path:
    """The bank repeated side by side in one block."""
    case = tomllib.loads((ROOT / "cases" / f"{BANK}.toml").read_text(encoding="utf-8"))
    bank, cables = case["pipes"][0], []
    columns = bank["columns"]
    for copy in range(copies):
        for cable in case["cables"]:
            row, column = divmod(int(cable["pipe"].split(".")[1]) - 1, columns)
            number = (row * copies + copy) * columns + column + 1
            cables.append(cable | {"name": f"C{number}", "pipe": f"B.{number}"})
    case["blocks"][0]["width_m"] += (copies - 1) * columns * bank["pitch_m"]
    bank["columns"] *= copies
    path.write_text(tomli_w.dumps(case | {"cables": cables}), encoding="utf-8")
    return path


def stages(path: str) -> dict[str, float]:
    """CPU seconds of each stage of a solution on three levels. Meant for a fresh process."""
    tune_process()  # as the command does
    seconds = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        start = time.process_time()
        yield
        seconds[name] = time.process_time() - start

    with stage("imports"):
        import numpy as np

        from cablefield.coupling.loading import Loading
        from fieldsolver.steady import SteadyField
        from geometries.casefile.reader import load_case
    with stage("import of FiPy"):
        import_module("fieldsolver.assembly")
    with stage("reading"):
        section = load_case(path).section
        heat = Loading.of("field", section).first_guess()
    with stage("meshing"):
        field = SteadyField(section)
        levels = list(map(field.meshes.level, range(3)))
    with stage("assembly"):
        _ = [(level.conductance, level.source_matrix, level.probe_matrix) for level in levels]
    with stage("solving"):
        field.response(heat, np.zeros(len(heat), bool))
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases = {name: ROOT / "cases" / f"{name}.toml" for name in ("buried-cable", BANK, "bank-6x4-rating")}
        cases[LARGE_BANK] = write_large_bank(Path(folder) / "large.toml")
        whole = compare(
            {name: [*CABLEFIELD, "run", path, "--model", "field", "--json"] for name, path in cases.items()}
        )
        del cases["bank-6x4-rating"]
        staged = {
            name: json.loads(measure([sys.executable, "-m", "benchmarks.steady", path], 1).output)
            for name, path in cases.items()
        }
    rows = [
        [
            name,
            f"{json.loads(run.output)['models']['field']['nodes']:,}",
            f"{run.wall:.2f}",
            f"{run.cpu:.2f}",
            f"{run.memory:.0f}",
        ]
        for name, run in whole.items()
    ]
    print_table(["whole process", "nodes", "wall, s", "CPU, s", "peak, MB"], rows)
    print_table(
        ["CPU, s", *staged],
        [[key, *(f"{each[key]:.2f}" for each in staged.values())] for key in staged[BANK]],
    )
    small, large = whole[BANK], whole[LARGE_BANK]
    time_ratio, memory_ratio = large.cpu / small.cpu, large.memory / small.memory
    print(
        f"Ten times the bank takes {time_ratio:.1f} times the CPU time, {memory_ratio:.1f} times the memory."
    )
    print(
        f"Its rating takes {whole['bank-6x4-rating'].cpu / small.cpu:.2f} times the CPU time of its temperatures."
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(stages(sys.argv[1])))
    else:
        main()
