"""What a block of numbers is, judged by its shape: totals, a future filled in, increments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.diagonal import fit_diagonal, positions_from_shape
from xl_reserving.core.triangle import Integers, Mask, Triangle

_STEEP_FALL = 0.85


def reach(filled: Mask) -> Integers:
    """Each row's last filled column, or -1."""
    return np.where(filled.any(axis=1), filled.shape[1] - 1 - filled[:, ::-1].argmax(axis=1), -1)


def nonzero(values: Array) -> Mask:
    return (values > 0) | (values < 0)


def _adds_up(parts: Array, totals: Array, count: int) -> bool:
    """Equal but for the rounding of ``count`` whole numbers."""
    totals = np.nan_to_num(totals)
    slack = np.minimum(0.5 * count, 1e-3 * np.abs(totals)) + 1e-9 * np.abs(totals)
    return bool(totals.any() and (np.abs(parts - totals) <= slack).all())


def ends_in_total_row(values: Array) -> bool:
    counts = nonzero(values).sum(axis=1)
    if len(values) < 3 or counts[-1] <= counts[:-1].min() or np.count_nonzero(counts[:-1]) < 2:
        return False
    return _adds_up(np.nansum(values[:-1], axis=0), values[-1], len(values))


def ends_in_total_column(values: Array) -> bool:
    """A last column of row sums or of latest amounts, beside a triangle with an unfilled corner."""
    if values.shape[1] < 3 or len(values) < 2 or np.isnan(values[:, -1]).any():
        return False
    body = values[:, :-1]
    ends = reach(nonzero(body))
    if not ((ends >= 0) & (ends < body.shape[1] - 1)).any():
        return False
    latest = np.nan_to_num(body[np.arange(len(body)), ends])
    return any(_adds_up(parts, values[:, -1], body.shape[1]) for parts in (np.nansum(body, axis=1), latest))


def newest_first(values: Array) -> bool:
    ends = reach(~np.isnan(values))
    if ends.min() == ends.max():
        ends = reach(nonzero(values))
        # With zeros for the future, the corner that holds nothing tells, however sparse the rest is.
        fits = [((np.arange(ends.size) + e)[e >= 0] < max(values.shape)).all() for e in (ends, ends[::-1])]
        if any(fits):
            return not fits[0]
    ends = ends[ends >= 0]
    changes = np.diff(ends)
    return bool(ends.size and ends[0] < ends[-1] and (changes > 0).sum() > (changes < 0).sum())


def zeros_in_future(
    values: Array, positions: Sequence[int] | None, steps: Sequence[int], incremental: bool
) -> Mask | None:
    """The zeros that only fill the future, or None if blanks mark the future and every zero is real."""
    if values.all():
        return None
    rows, columns = values.shape
    last = reach(~np.isnan(values))
    ends_in_zero = values[np.arange(rows), last] == 0
    if not ends_in_zero.any():
        return None
    moved = reach(nonzero(values))
    if (last < columns - 1).any():
        blanks = positions or positions_from_shape(last.tolist(), columns)
        step, period = fit_diagonal(blanks, last.tolist(), columns, steps)
        regular = (np.minimum(period - np.array(blanks) * step, columns - 1) == last).all()
        diagonal_of_zeros = ends_in_zero[last < columns - 1].all() and (moved == last - 1).sum() > max(2, rows / 2)
        # Zeros that make an odd shape of a plain triangle are strays in its future.
        odd = (step > 1 and len(steps) > 1) or (positions is None and blanks[-1] >= rows)
        plain = np.minimum((np.arange(rows) + moved).max() - np.arange(rows), columns - 1) == moved
        if regular and not (odd and plain.all()) and (incremental or not diagonal_of_zeros):
            return None
    if positions is None:
        by_shape = not incremental and (moved >= 0).all()
        positions = positions_from_shape(moved.tolist(), columns) if by_shape else range(rows)
    best = None
    for step in steps:
        starts = np.array(positions) * step
        period = (starts + moved)[moved >= 0].max() if (moved >= 0).any() else starts[-1]
        agree = int((np.minimum(period - starts, columns - 1) == moved)[moved >= 0].sum())
        if best is None or agree > best[0]:
            best = agree, starts[:, None] + np.arange(columns) > period
    future = best[1] & (values == 0) if best else None
    return future if future is not None and future.any() else None


def first_fall_of_increments(triangle: Triangle) -> tuple[int, int] | None:
    """If supposed running totals fall as only increments do, the first cell that falls.

    Incurred amounts fall a little, or now and then by a lot. Increments fall steeply in a good part of
    all steps, and their pattern ends far below its peak.
    """
    before, after = triangle.to_date[:, :-1], triangle.to_date[:, 1:]
    steep = (before > 0) & (after < _STEEP_FALL * before)
    if not steep.any():
        return None
    paired = ~np.isnan(before + after)
    share = steep.sum() / (paired & (before > 0)).sum()
    tops, bottoms = np.where(paired, after, 0).sum(axis=0), np.where(paired, before, 0).sum(axis=0)
    pattern = np.cumprod(np.append(1.0, np.maximum(tops[bottoms > 0], 0) / bottoms[bottoms > 0]))
    level = pattern[-1] / pattern.max()
    if not ((share >= 0.3 and level < 0.5) or (share > 0.5 and level < 0.75)):
        return None
    origin, age = np.argwhere(steep)[0]
    return int(origin), int(age) + 1


def look_like_totals(triangle: Triangle) -> bool:
    """Whether supposed increments keep rising from age to age, as running totals do."""
    changes = np.diff(triangle.movements)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    return rises > 2 and falls <= rises / 10


def by_calendar_period(values: Array) -> bool:
    """Whether each origin starts further right and all end together, as under a header of dates."""
    filled = nonzero(values)
    if len(values) < 2 or not filled[:, -1].all():
        return False
    return bool((np.diff(filled.argmax(axis=1)) > 0).all())


def long_table(values: Array) -> bool:
    """Whether two neighbouring columns only number cells: each repeats evenly spaced numbers, and no pair repeats."""
    if len(values) < max(3, values.shape[1]) or np.isnan(values).any():
        return False
    distinct = [np.unique(column) for column in values.T]
    counts = [1 < each.size < len(values) and np.ptp(np.diff(each)) == 0 for each in distinct]
    return any(
        counts[k] and counts[k + 1] and len(np.unique(values[:, k : k + 2], axis=0)) == len(values)
        for k in range(values.shape[1] - 2)
    )


def first_carried_forward(triangle: Triangle) -> tuple[int, int] | None:
    """If a full square only repeats its diagonal to the right, as summed-up blanks do, a cell that repeats."""
    rows, columns = triangle.shape
    if triangle.future.any() or rows < 2 or columns < 2:
        return None
    beyond = np.add.outer(np.arange(rows), np.arange(columns)) >= max(rows, columns)
    moving = nonzero(triangle.movements)
    if moving[beyond].any() or not (moving.any(axis=0) & beyond.any(axis=0)).any():
        return None
    return rows - 1, int(beyond[-1].argmax())
