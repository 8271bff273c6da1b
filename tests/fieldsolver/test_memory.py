import subprocess
import sys
from pathlib import Path

import pytest

from cablefield import Case, example, run
from fieldsolver import factors, memory
from geometries.errors import NoSolutionError


@pytest.mark.parametrize("name", ["tb880-trefoil", "weekly-load", "fault-in-pipe"])
def test_a_field_that_cannot_fit_is_skipped_and_the_other_models_answer(name, monkeypatch):
    monkeypatch.setattr(memory, "_address_space", lambda: 1e6)
    result = run(example(name))
    assert "GB of memory" in result.skipped["field"] and result.models


def test_refinement_stops_with_a_warning_where_the_memory_ends(monkeypatch):
    keys = example("buried-cable").to_dict()
    nodes = run(Case.from_dict(keys), "field").models["field"].details["nodes"]
    keys["study"] = {"mesh_tolerance_percent": 0.01}
    monkeypatch.setattr(memory, "_installed", lambda: 2 * nodes * memory._RESIDENT)
    result = run(Case.from_dict(keys), "field")
    assert result.models["field"].details["nodes"] == nodes
    assert any("mesh error may be" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "error", [MemoryError(), RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")]
)
def test_running_out_in_mid_solution_loses_only_the_field(error, monkeypatch):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(factors, "splu", fail)
    result = run(example("buried-cable"))
    assert "out of memory" in result.skipped["field"] and "iec60287" in result.models


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_cap_on_the_address_space_is_seen():
    script = (
        "import resource; from fieldsolver.memory import shortage;"
        "resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        "assert shortage(300_000) and not shortage(100_000)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)


def test_a_ladder_that_cannot_fit_is_skipped_before_the_work(monkeypatch):
    monkeypatch.setattr(memory, "_address_space", lambda: 1e4)
    with pytest.raises(NoSolutionError, match="ladder of 3 cables needs"):
        run(example("emergency-rating"), "iec60853")
