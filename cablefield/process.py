"""Settings for a process that is all ours: the command, or a worker. A user's own script is left as it is."""

import atexit
import gc
import os
import random
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as in malloc.h


def tune_process() -> None:
    """Call it before the numerical libraries are imported."""
    # The sparse solver is serial and the dense products are small, so more threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Searching the imported libraries for garbage, as they load and again at exit, takes a fifth of a run.
    # So the first search waits until they have loaded.
    gc.set_threshold(200_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(50_000))
    atexit.register(gc.freeze)
    _keep_freed_memory()
    sys.meta_path.insert(0, _Deferring())


class _Deferring:
    """SciPy imports these as it loads, which takes a tenth of a short run. Here they wait until they are used."""

    _NAMES = frozenset({"numpy.f2py", "numpy.testing", "scipy.spatial.transform"})

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in self._NAMES and (spec := PathFinder.find_spec(name, path)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            return spec
        return None


def _keep_freed_memory() -> None:
    """glibc hands freed arrays back to the system, and faulting them in again takes up to a tenth of a run."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # the most that it takes
            mallopt(_M_TRIM_THRESHOLD, 64 << 20)  # more would raise the peak


def import_without_trace(name: str) -> ModuleType:
    """As they load, Rich draws from the shared random numbers, and threadpoolctl sets a variable. Undo that."""
    if name not in sys.modules:
        state, variable = random.getstate(), "KMP_DUPLICATE_LIB_OK"
        was_set = variable in os.environ
        import_module(name)
        random.setstate(state)
        if not was_set:
            os.environ.pop(variable, None)
    return import_module(name)
