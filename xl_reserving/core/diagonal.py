"""Where the latest diagonal runs, worked out from how far each origin has developed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

STEPS = (1, 4, 2, 12, 3, 6)
"""Development periods that one origin period can span, the likeliest first."""


def fit_diagonal(
    positions: Sequence[int], last: Sequence[int], columns: int, steps: Sequence[int] = STEPS
) -> tuple[int, int]:
    """The step and the calendar period of the diagonal on which most origins end.

    ``positions`` counts origin periods from the oldest origin. ``last`` is each origin's last
    column, or -1 for one that gives no evidence.
    """
    edge = columns - 1
    best = (-1, 1, 0)
    for step in steps:
        ends = [(p * step + k, k == edge) for p, k in zip(positions, last, strict=True) if k >= 0]
        candidates = {end for end, finished in ends if not finished} or {max(ends)[0]}
        for period in sorted(candidates, reverse=True):
            agree = sum(end == period or (finished and end < period) for end, finished in ends)
            if agree == len(ends):
                return step, period
            if agree > best[0]:
                best = (agree, step, period)
    return best[1], best[2]


def positions_from_shape(last: Sequence[int], columns: int) -> list[int]:
    """Origin positions for rows without dates: a drop of two steps means that an origin is absent."""
    edge = columns - 1
    unfinished = [k for k in last if k < edge]
    drops = [a - b for a, b in pairwise(unfinished)]
    finished = len(last) - len(unfinished)
    regular = list(range(len(last)))
    if not drops or min(drops) <= 0 or list(last[finished:]) != unfinished:
        return regular
    step = min(drops) if min(drops) in STEPS else 1
    if any(drop % step for drop in drops):
        step = 1
    positions = regular[:finished]
    first = finished - 1 - (unfinished[0] - edge) // step if finished else 0
    return positions + [first + (unfinished[0] - k) // step for k in unfinished]
