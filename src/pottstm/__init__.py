"""The q-state Potts model, computed exactly on lattice strips.

>>> import pottstm as pt
>>> pt.chromatic_polynomial(pt.Strip("square", 3, 3), q=3)
12
"""

import os
import sys
from importlib import import_module

from pottstm.pickles import OldModules

__version__ = "0.3.0"

# The stub beside this file lists the public names, each as "from HOME import NAME as NAME". They
# load on first use, so that a command pays only for the libraries that it needs.
with open(os.path.join(os.path.dirname(__file__), "__init__.pyi"), encoding="utf-8") as _stub:
    _HOMES = {line.split()[3]: line.split()[1] for line in _stub if line.startswith("from ")}
__all__ = sorted(_HOMES)

sys.meta_path.append(OldModules())


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pottstm' has no attribute {name!r}")
    if _HOMES[name] == __name__:
        return import_module(f"{__name__}.{name}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
