"""Counts and average amounts, which come as two triangles of the same cells."""

from __future__ import annotations

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Triangle
from xl_reserving.functions.reading.labels import match_origin

_FEWEST_STEPS = 6


def refuse_running_counts(counts: Triangle) -> None:
    """Counts that never fall from one age to the next, and mostly rise, are running totals."""
    steps = np.diff(counts.movements, axis=1)
    known = int((~np.isnan(steps)).sum())
    if known >= _FEWEST_STEPS and not (steps < 0).any() and (steps[:, 0] > 0).sum() > (steps[:, 0] == 0).sum():
        origin, age = np.argwhere(steps > 0)[0]
        cause = (
            "the counts only rise, as running totals do. Give each cell's own claims (TRI_INCREMENTAL), "
            "or set incremental=TRUE if they are."
        )
        raise counts.error(origin, age + 1, cause)


def align_averages(averages: Triangle, counts: Triangle) -> Array:
    """The averages in the cells of the counts. Origins and late ages without claims may be blank throughout."""
    rows, columns = averages.shape
    places = _places(averages, counts)
    if columns > counts.shape[1] or places is None:
        wanted = " × ".join(map(str, counts.shape))
        raise ReservingError(f"it has {rows} × {columns} cells, but the counts have {wanted}.", "averages")
    if all(triangle.source and triangle.source.age_labels for triangle in (averages, counts)):
        for own, other in zip(averages.ages, counts.ages, strict=False):
            if own != other:
                raise ReservingError(f"it has age {own} where the counts have age {other}.", "averages")
    aligned = np.full(counts.shape, np.nan)
    aligned[places, :columns] = averages.movements
    return aligned


def _places(averages: Triangle, counts: Triangle) -> list[int] | None:
    """The origin of the counts for each of the averages: by label, or else in order."""
    if all(triangle.source and triangle.source.origin_labels for triangle in (averages, counts)):
        places = []
        for origin in averages.origins:
            place = match_origin(counts.origins, origin)
            if place is None:
                raise ReservingError(f"origin {origin} is not among those of the counts.", "averages")
            places.append(place)
        return places
    if averages.shape[0] == counts.shape[0]:
        return list(range(counts.shape[0]))
    claimed = np.flatnonzero((counts.movements > 0).any(axis=1)).tolist()
    return claimed if len(claimed) == averages.shape[0] else None
