"""A triangle from single payments."""

from __future__ import annotations

import numpy as np

from xl_reserving.core.checks import Array, check_choice, check_number
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Integers, Label, Triangle, check_size

GRAINS = {"year": 12, "half": 6, "quarter": 3, "month": 1}
_NOT_CHANCE = 1e-6
_LEANING = 10


def grain_months(grain: str, dev_grain: str | None, year_end: int) -> tuple[int, int]:
    """The months in an origin period and in a development period."""
    check_choice("grain", grain, tuple(GRAINS))
    check_choice("dev_grain", dev_grain or grain, tuple(GRAINS))
    check_number("year_end", year_end, at_least=1, at_most=12)
    origin, development = GRAINS[grain], GRAINS[dev_grain or grain]
    if development > origin:
        raise ReservingError(f"dev_grain={dev_grain} is longer than grain={grain}; it must be as fine or finer.")
    return origin, development


def closing_month(payments: Integers, months: int, year_end: int) -> int:
    """The end of the period of the latest payment, unless the payments plainly stop before it.

    Months count from January of the year 0.
    """
    within = (payments - year_end) % months
    latest = int(payments.max())
    reached = (latest - year_end) % months
    current = payments >= latest - reached
    # The share of earlier payments that came as early in their period, leaning to 1 while they are few.
    as_early = ((within[~current] <= reached).sum() + _LEANING) / ((~current).sum() + _LEANING)
    if as_early ** current.sum() < _NOT_CHANCE:
        year, month = divmod(latest, 12)
        raise ReservingError(
            f"The payments stop in {year}-{month + 1:02}, before the end of their period, so the latest "
            f"diagonal would be short. Give the valuation, such as {year}-{month + 1:02}."
        )
    return latest - reached + months - 1


def triangle_from_payments(
    origins: Integers,
    payments: Integers,
    amounts: Array,
    *,
    valuation: int,
    origin_months: int = 12,
    period_months: int = 12,
    year_end: int = 12,
) -> Triangle:
    """Sum the payments up to the month ``valuation``. Months count from January of the year 0.

    Development periods are counted back from the valuation, so that no diagonal is short: a valuation
    at mid-year gives the ages 6, 18, 30.
    """
    begun = origins <= valuation
    if not begun.any():
        raise ReservingError("No claim is dated on or before the valuation.")
    first = int(origins[begun].min())
    first -= (first - year_end) % origin_months
    rows, columns = (valuation - first) // origin_months + 1, (valuation - first) // period_months + 1
    check_size(rows, columns)
    starts = first + origin_months * np.arange(rows)
    last = (valuation - starts) // period_months
    paid = payments <= valuation
    row = (origins[paid] - first) // origin_months
    column = last[row] - (valuation - payments[paid]) // period_months
    sums = np.bincount(row * columns + column, weights=amounts[paid], minlength=rows * columns)
    first_age = (valuation - first) % period_months + 1
    notes = [] if paid.all() else [f"{np.count_nonzero(~paid):,} payments after the valuation are left out."]
    return Triangle(
        np.where(np.arange(columns) <= last[:, None], sums.reshape(rows, columns), np.nan),
        incremental=True,
        origins=[_label(start, origin_months, year_end) for start in starts.tolist()],
        ages=[first_age + period_months * k for k in range(columns)],
        positions=range(rows),
        step=origin_months // period_months,
        period_months=period_months,
        first_age_months=first_age,
        notes=notes,
    )


def _label(start: int, months: int, year_end: int) -> Label:
    """A financial year is named after the year that it ends in, and its halves and quarters after it."""
    if months == 1:
        return f"{start // 12}-{start % 12 + 1:02}"
    year, month = divmod(start + 12 - year_end, 12)
    return year if months == 12 else f"{year}{'Q' if months == 3 else 'H'}{month // months + 1}"
