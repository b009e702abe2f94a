"""The worksheet functions, callable from Python under the same names.

>>> from xl_reserving.functions import CL_RESERVE
>>> CL_RESERVE([[100, 150], [120]])
60.0
"""

from __future__ import annotations

import importlib
import pkgutil

from xl_reserving.functions import families
from xl_reserving.functions.catalogue import CATALOGUE, WorksheetFunction
from xl_reserving.functions.cells import CellError
from xl_reserving.functions.method import METHODS
from xl_reserving.functions.reading.triangles import read_triangle
from xl_reserving.functions.samples import load_sample

for _module in pkgutil.iter_modules(families.__path__):
    importlib.import_module(f"{families.__name__}.{_module.name}")

__all__ = ["CATALOGUE", "METHODS", "CellError", "WorksheetFunction", "load_sample", "read_triangle"]
__all__.extend(CATALOGUE)


def __getattr__(name: str) -> WorksheetFunction:
    if name not in CATALOGUE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return CATALOGUE[name]


def __dir__() -> list[str]:
    return sorted(__all__)
