"""What every reserving method returns. A method's own result adds its parameters to one of these."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.distributions import Distribution, matched
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.names import origin_names
from xl_reserving.core.simulation import Simulation
from xl_reserving.core.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd

Column = tuple[str, Array, float]
"""A heading, a value for each origin and the total; NaN shows as a blank."""

_MANY_TIMES = 3
_DOUBTS = ("Check the result: the reserve is", "Check the result: the ultimate of origin")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reserves:
    """A reserve for each origin: the ultimate less the latest diagonal."""

    triangle: Triangle
    reserves: Array
    notes: tuple[str, ...] = ()
    """Every fallback that the method took, and a warning if the result is out of scale with the data."""

    def __post_init__(self) -> None:
        self._require_finite(self.reserves, "reserve")
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        # Notes taken over from another result keep its fallbacks, but not the doubts about its figure.
        notes = [note for note in self.notes if not note.startswith(_DOUBTS)]
        object.__setattr__(self, "notes", tuple(dict.fromkeys([*notes, *self._doubts()])))

    def _doubts(self) -> list[str]:
        so_far, doubts = self.triangle.amounts_so_far, []
        size, total = sum(map(abs, so_far.tolist())), abs(self.total)
        if total > _MANY_TIMES * size:
            times = f"{total / size:,.0f} times the amount to date" if size else "backed by no amount to date"
            doubts.append(f"{_DOUBTS[0]} {times}.")
        if self.reserves.min() < 0 and (below := (self.reserves < 0) & (so_far + self.reserves < -1e-9 * size)).any():
            origins = origin_names(self.triangle, below)
            doubts.append(f"{_DOUBTS[1]} {origins} is negative.")
        return doubts

    def _require_finite(self, values: Array, what: str) -> None:
        finite = np.isfinite(values)
        if not finite.all():
            origin = self.triangle.origins[int(finite.argmin())]
            raise ReservingError(f"The {what} of origin {origin} is not finite: the method does not fit.")

    @property
    def total(self) -> float:
        return float(self.reserves.sum())

    @property
    def latest(self) -> Array:
        return self.triangle.latest

    @property
    def ultimates(self) -> Array:
        return self.latest + self.reserves

    def columns(self) -> list[Column]:
        """The reserve table. It starts with Latest, Ultimate and Reserve; a method appends its own."""
        latest = self.latest if self.triangle.has_totals else np.full(self.reserves.size, np.nan)
        amounts = {"Latest": latest, "Ultimate": latest + self.reserves, "Reserve": self.reserves}
        return [(heading, values, float(values.sum())) for heading, values in amounts.items()]

    def to_frame(self) -> pd.DataFrame:
        """The reserve table, with a last row for the total."""
        import pandas as pd

        data: dict[str, Any] = {heading: [*values, total] for heading, values, total in self.columns()}
        return pd.DataFrame(data, index=pd.Index([*self.triangle.origins, "Total"], name="Origin"))

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:,.2f}".format, na_rep="")
        return "\n".join([type(self).__name__, table, *self.triangle.notes, *self.notes])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StochasticReserves(Reserves):
    """Reserves with a prediction error and a distribution."""

    errors: Array
    total_error: float
    """The error of the total, which includes the covariance between origins."""
    shape: str = "lognormal"
    """The law that quantiles match to the mean and error, unless there is a simulation."""
    simulation: Simulation | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_finite(self.errors, "standard error")
        if not math.isfinite(self.total_error):
            raise ReservingError("The standard error of the total is not finite: the method does not fit.")

    def distribution(self, origin: int | None = None) -> Distribution:
        """Of the total reserve, or of the origin with this zero-based index."""
        if self.simulation is not None:
            return self.simulation.distribution(origin)
        if origin is None:
            return matched(self.total, self.total_error, self.shape)
        return matched(float(self.reserves[origin]), float(self.errors[origin]), self.shape)

    def quantile(self, p: float) -> float:
        """The total reserve that is not exceeded with probability ``p``."""
        return float(self.distribution().quantile(p))

    def columns(self) -> list[Column]:
        cv = ratio(np.append(self.errors, self.total_error), np.abs(np.append(self.reserves, self.total)))
        return [*super().columns(), ("SE", self.errors, self.total_error), ("CV", cv[:-1], float(cv[-1]))]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SplitErrors(StochasticReserves):
    """Errors whose squares are the sum of a process and a parameter variance."""

    process_errors: Array
    parameter_errors: Array
    total_process_error: float
    total_parameter_error: float

    def columns(self) -> list[Column]:
        return [
            *super().columns(),
            ("Process SE", self.process_errors, self.total_process_error),
            ("Parameter SE", self.parameter_errors, self.total_parameter_error),
        ]


def ratio(top: Array, bottom: Array) -> Array:
    """``top / bottom``, NaN where ``bottom`` is zero."""
    return top / np.where(bottom == 0, np.nan, bottom)
