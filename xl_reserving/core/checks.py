"""Argument checks shared by the methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xl_reserving.core.errors import ReservingError, nearest

Array = NDArray[np.floating[Any]]


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ReservingError(f"{name} cannot be '{value}'. {nearest(str(value), choices)}")


def check_number(
    name: str,
    value: float,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> None:
    """Require a finite number within the given bounds."""
    if not math.isfinite(value):
        wanted = "a finite number"
    elif above is not None and value <= above:
        wanted = f"above {above:,.15g}"
    elif at_least is not None and value < at_least:
        wanted = f"at least {at_least:,.15g}"
    elif below is not None and value >= below:
        wanted = f"below {below:,.15g}"
    elif at_most is not None and value > at_most:
        wanted = f"at most {at_most:,.15g}"
    else:
        return
    raise ReservingError(f"{name} must be {wanted}, not {value:,.15g}.")


def probabilities(p: ArrayLike) -> Array:
    values = np.asarray(p, dtype=float)
    bad = values[~((values > 0) & (values < 1))]
    if bad.size:
        raise ReservingError(f"p must lie between 0 and 1, such as 0.95 for 95%, not {bad.flat[0]:g}.")
    return values


def one_each(name: str, values: ArrayLike, count: int, what: str = "origin") -> Array:
    """``count`` finite numbers, from as many or from a single one that stands for all."""
    array = np.asarray(values, dtype=float)
    if array.ndim == 0:
        array = np.full(count, float(array))
    array = array.ravel()
    if array.size != count:
        raise ReservingError(f"{name} needs {count} values, one for each {what}, but has {array.size}.")
    if not np.isfinite(array).all():
        missing = int(np.argmin(np.isfinite(array))) + 1
        raise ReservingError(f"{name} has no finite value for {what} number {missing}.")
    return array


def period_rates(name: str, rates: ArrayLike, count: int) -> Array:
    """A rate for each of ``count`` future periods. The last one given holds from then on."""
    array = np.asarray(rates, dtype=float).ravel()
    if not array.size:
        raise ReservingError(f"{name} is empty.")
    for rate in array:
        if not -1 < rate < 1:
            raise ReservingError(f"{name} must be a fraction, such as 0.03 for 3%, not {rate:g}.")
    return array[np.minimum(np.arange(count), array.size - 1)]
