"""Importing or running cablefield changes nothing in its host program."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UNCHANGED = """
import gc, logging, os, random, signal, sys, threading, warnings
# These add warning filters of their own, whoever imports them.
import h5netcdf, h5py, matplotlib, numpy, scipy.sparse, scipy.special, xarray

def state():
    return dict(
        argv=list(sys.argv), path=list(sys.path), environment=dict(os.environ), filters=list(warnings.filters),
        logging=(logging.root.level, list(logging.root.handlers)), errors=numpy.geterr(),
        printing=numpy.get_printoptions(), look=dict(dict.items(matplotlib.rcParams)), random=random.getstate(),
        numpy_random=repr(numpy.random.get_state()), streams=(sys.stdout, sys.stderr), gc=gc.get_threshold(),
        threads=threading.active_count(), interrupt=signal.getsignal(signal.SIGINT), fipy="fipy" in sys.modules,
    )

matplotlib.use("svg")
matplotlib.rcParams["font.size"] = 30
before = state()
import cablefield
cablefield.run(cablefield.example("buried-cable")).write("out")
cablefield.sweep(cablefield.example("buried-cable"), {"cables.A.depth_m": [1]}, "line_source", workers=1)
print([name for name, value in state().items() if value != before[name]])
"""
NEVER_HIDDEN = """
import sys, cablefield
hidden = []
sys.addaudithook(lambda event, _: event == "exec" and hidden.append("matplotlib" in sys.modules))
cablefield.run(cablefield.example("buried-cable"), "field")
print(any(hidden))
"""


def python(folder, *arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )


def test_the_host_s_state_is_neither_obeyed_nor_changed(tmp_path):
    variables = {"FIPY_SOLVERS": "petsc", "FIPY_LOG_CONFIG": "missing.json", "FIPY_INLINE": "1"}
    done = python(tmp_path, "-c", UNCHANGED, "--cache-dir=x", "--trilinos", "--inline", **variables)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_matplotlib_is_neither_loaded_nor_hidden_by_a_solution(tmp_path):
    done = python(tmp_path, "-W", "error", "-c", NEVER_HIDDEN)
    assert (done.stdout, done.stderr) == ("False\n", "")


@pytest.mark.parametrize("name", ["geometries.py", "lumped.py", "fieldsolver/__init__.py"])
def test_a_user_s_module_of_one_of_our_names_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).touch()
    words = f"{tmp_path / Path(name).parts[0]} hides the package"
    assert words in python(tmp_path, "-c", "from cablefield import run").stderr
    done = python(tmp_path, "-m", "cablefield", "examples")
    assert done.returncode == 2 and done.stderr.startswith(f"error: {words}")


def test_what_the_command_defers_is_not_loaded_by_a_run_and_still_works():
    script = (
        "import sys, cablefield.process; cablefield.process.tune_process(); import cablefield;"
        "cablefield.run(cablefield.example('buried-cable'), 'field');"
        "assert not {'numpy.f2py.rules', 'scipy.spatial.transform._rotation'} & set(sys.modules);"
        "from scipy.spatial.transform import Rotation; import numpy;"
        "numpy.testing.assert_allclose(Rotation.identity().as_matrix(), numpy.eye(3))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
