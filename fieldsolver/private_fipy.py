"""A copy of FiPy's modules that the host program cannot see, and that cannot see the host.

As it loads, FiPy parses ``sys.argv``, obeys the ``FIPY_*`` variables, may configure logging or start MPI, and
imports Matplotlib. Hiding those for a moment would hide them from other threads too, and a host that uses
FiPy itself would be left with our choice of solver. So these modules have an ``import`` of their own.
"""

import builtins
import importlib
import os
import sys
from collections import ChainMap
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec, resolve_name
from threading import RLock
from types import ModuleType
from typing import Any

# Their __init__.py only gathers names, or reports on the machine, which takes longer than all that we use.
_NOT_RUN = {"fipy", "fipy.boundaryConditions", "fipy.meshes", "fipy.variables"}
_ABSENT = {"matplotlib", "mpi4py", "pyamg"}
_MODULES: dict[str, ModuleType] = {}
_LOCK = RLock()


def fipy_module(name: str) -> Any:
    """As ``import_module``, for a name such as ``fipy.tools``."""
    parent, _, child = name.rpartition(".")
    with _LOCK:
        package = fipy_module(parent) if parent else None
        if name not in _MODULES:
            spec = PathFinder.find_spec(name, package.__path__) if package else find_spec(name)
            if spec is None or spec.loader is None:
                raise ModuleNotFoundError(f"No module named {name!r}", name=name)
            module = _MODULES[name] = module_from_spec(spec)
            vars(module)["__builtins__"] = _BUILTINS
            if package:
                setattr(package, child, module)
            try:
                if name not in _NOT_RUN:
                    spec.loader.exec_module(module)
            except BaseException:
                _MODULES.pop(name)
                vars(package or module).pop(child, None)
                raise
        return _MODULES[name]


def _import(
    name: str, scope: Any = None, local: Any = None, fromlist: Sequence[str] | None = (), level: int = 0
) -> Any:
    name = resolve_name("." * level + name, scope["__package__"]) if level else name
    top = name.partition(".")[0]
    if top in _ABSENT:
        raise ModuleNotFoundError(f"No module named {top!r}", name=top)
    if name in _STAND_INS:
        return _STAND_INS[name]
    if top != "fipy":
        # NumPy warns of the old name.
        return builtins.__import__(name.replace("numpy.core", "numpy._core"), scope, local, fromlist or ())
    module = fipy_module(name)
    for part in fromlist or ():
        if part != "*" and hasattr(module, "__path__") and not hasattr(module, part):
            if name in _NOT_RUN and part[0].isupper():  # a class, from the module that is named after it
                setattr(module, part, getattr(fipy_module(f"{name}.{part[0].lower()}{part[1:]}"), part))
            else:
                fipy_module(f"{name}.{part}")
    return module if fromlist else fipy_module(top)


def _stand_in(module: ModuleType, **changes: Any) -> ModuleType:
    copy = ModuleType(module.__name__)
    vars(copy).update(vars(module), **changes)
    return copy


_BUILTINS = vars(builtins) | {"__import__": _import}
_STAND_INS = {
    "sys": _stand_in(sys, argv=[""], modules=ChainMap(_MODULES, sys.modules)),
    "os": _stand_in(os, environ={"FIPY_SOLVERS": "scipy"}),
    # Only for exporting a matrix. It is slow to load, and sets a variable in the environment.
    "scipy.io": _stand_in(ModuleType("scipy.io"), mmio=None, mmwrite=None),
    "fipy.tests.doctestPlus": _stand_in(ModuleType("doctestPlus"), register_skipper=lambda *_, **__: None),
    "importlib": _stand_in(importlib, import_module=fipy_module),
}
