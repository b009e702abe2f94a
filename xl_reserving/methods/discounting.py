"""The present value of projected payments."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xl_reserving.core.checks import Array, check_choice, period_rates
from xl_reserving.methods.chain_ladder import ChainLadder

TIMINGS = ("mid", "end")
RATE_TYPES = ("spot", "forward")


def discount_factors(
    rates: ArrayLike, periods: int, *, timing: str = "mid", rate_type: str = "spot", first_length: float = 1.0
) -> Array:
    """The value now of 1 paid in each future period. The last rate given holds from then on.

    A spot rate applies from now until the payment; a forward rate within its own period.
    """
    check_choice("timing", timing, TIMINGS)
    check_choice("rate_type", rate_type, RATE_TYPES)
    force = np.log1p(period_rates("rates", rates, periods))
    lengths = np.where(np.arange(periods) == 0, first_length, 1.0)
    early = lengths / 2 if timing == "mid" else 0.0
    if rate_type == "spot":
        return np.exp(-force * (lengths.cumsum() - early))
    return np.exp(force * early - (force * lengths).cumsum())


def present_values(fit: ChainLadder, rates: ArrayLike, *, timing: str = "mid", rate_type: str = "spot") -> Array:
    """The discounted reserve of each origin."""
    periods = fit.triangle.periods_ahead(fit.payments.shape[1])
    first = 1 - fit.triangle.last_share or 1.0
    factors = discount_factors(rates, int(periods.max()), timing=timing, rate_type=rate_type, first_length=first)
    return (fit.payments * factors[periods - 1]).sum(axis=1)
