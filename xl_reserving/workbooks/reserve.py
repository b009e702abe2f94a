"""The reserve table of the triangle in a file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xl_reserving.core.errors import ReservingError, nearest
from xl_reserving.core.triangle import Triangle
from xl_reserving.functions import CATALOGUE, METHODS, WorksheetFunction
from xl_reserving.functions.options import squeeze
from xl_reserving.workbooks.data import Segment

_ALIASES = {"chainladder": "cl", "bootstrap": "boot", "bornhuetterferguson": "bf", "bayesian": "bayes"}


def method_word(method: str) -> str:
    """A method as it was typed, in lower case and with its prefix in place of a usual name."""
    name = squeeze(method).replace("-", "")
    return _ALIASES.get(name, name)


def table_function(method: str) -> WorksheetFunction:
    """X_TABLE of the method with this prefix or usual name, or RESERVE_COMPARE for ``compare``."""
    functions = {prefix.lower(): f"{prefix}_TABLE" for prefix in METHODS} | {"compare": "RESERVE_COMPARE"}
    name = method_word(method)
    if name not in functions:
        raise ReservingError(f"There is no method '{method}'. {nearest(method, sorted(functions))}")
    return CATALOGUE[functions[name]]


def reserve_table(
    function: WorksheetFunction, segment: Segment, paid: Triangle, options: Mapping[str, Any], given: Mapping[str, Any]
) -> list[list[Any]]:
    """The table for a segment. The file supplies what it can of the arguments, and ``given`` the rest."""
    first, *others = (argument for argument in function.arguments if argument.name != "options")
    premium = (
        None if segment.premium is None else [list(pair) for pair in zip(paid.origins, segment.premium, strict=True)]
    )
    in_file = {"premium": premium, "exposure": premium, "incurred": segment.incurred}
    values = {first.name: paid, "options": options or None, **given}
    for argument in others:
        if not argument.optional and argument.name not in given:
            values[argument.name] = in_file.get(argument.name)
            if values[argument.name] is None:
                fault = segment.faults.get(argument.name, f"Give --with {argument.name}=NUMBERS or a file.")
                raise ReservingError(f"{function.name} needs {argument.name}. {fault}")
    return function(**values)
