"""Ages from valuation dates, for triangles laid out by date and for long tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from xl_reserving.core.errors import ReservingError
from xl_reserving.functions.reading.dates import Period


@dataclass(frozen=True)
class Schedule:
    """Evenly spaced valuations, of which the last may come early."""

    period_months: int
    last_share: float
    ends: tuple[int, ...]
    """For each valuation, the month in which its whole period ends."""

    def age(self, valuation: int, origin_start: int) -> int:
        """The column, from 0, of the valuation with this index for an origin starting in this month."""
        return (self.ends[valuation] - origin_start) // self.period_months

    def first_age_months(self, origin_start: int) -> int:
        return (self.ends[0] - origin_start) % self.period_months + 1


def schedule(months: Sequence[int], longest: int) -> Schedule:
    """The rhythm of valuations at the ends of these months, in ascending order. ``longest`` is an origin's length."""
    gaps = [b - a for a, b in pairwise(months)]
    if 0 in gaps:
        raise ReservingError(f"there are two valuations in {Period(months[gaps.index(0)], 0, 1).label}.")
    regular = math.gcd(longest, *gaps[:-1])
    if len(gaps) > 1 and gaps[-1] < regular:
        return Schedule(regular, gaps[-1] / regular, (*months[:-1], months[-2] + regular))
    return Schedule(math.gcd(longest, *gaps), 1.0, tuple(months))


def origin_start(origin: Period, months: int) -> int:
    """The first month of an origin period. A date at a month's end names the period that it closes."""
    closes = origin.day >= 28
    return origin.month - months + 1 if closes else origin.month
