"""Arguments other than triangles: numbers, vectors, and values that go with a triangle's origins or ratios."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Label, Triangle
from xl_reserving.functions.cells import Cell, Cells, is_blank
from xl_reserving.functions.reading.dates import candidates
from xl_reserving.functions.reading.labels import (
    age_number,
    is_total,
    is_word,
    look_like_periods,
    match_origin,
    plain_label,
)
from xl_reserving.functions.reading.numbers import detect_decimal, parse_number, shortened

Position = tuple[int, int]


def read_at(cells: Cells, positions: Sequence[Position], argument: str, decimal: str | None) -> Array:
    """The numbers at these positions, NaN for blanks."""
    picked = [cells[row][column] for row, column in positions]
    texts = [cell for cell in picked if isinstance(cell, str)]
    lone_point = len(picked) == 1 and "," not in str(picked[0])
    mark = detect_decimal(texts, decimal, "." if lone_point else None)
    values = []
    for position, cell in zip(positions, picked, strict=True):
        try:
            values.append(np.nan if is_blank(cell) else parse_number(cell, mark))
        except ReservingError as error:
            raise ReservingError(error.cause, argument, position) from None
    return np.array(values, dtype=float)


def read_matrix(cells: Cells, argument: str, decimal: str | None) -> Array:
    positions = [(row, column) for row in range(len(cells)) for column in range(len(cells[0]))]
    return read_at(cells, positions, argument, decimal).reshape(len(cells), -1)


def read_number(cells: Cells, argument: str, decimal: str | None) -> float:
    values = read_matrix(cells, argument, decimal)
    filled = values[~np.isnan(values)]
    if filled.size != 1:
        raise ReservingError(f"it needs one number, not {filled.size}.", argument)
    return float(filled[0])


def _line(cells: Cells, argument: str) -> tuple[list[Position], list[Position] | None]:
    """The positions of a row or column of values, less a heading and a total, and of any labels beside them."""
    rows = [r for r, row in enumerate(cells) if not all(map(is_blank, row))]
    columns = [c for c in range(len(cells[0])) if not all(is_blank(cells[r][c]) for r in rows)]
    across = len(cells) == 1 or (len(cells[0]) > 1 and len(columns) > len(rows))
    used = rows if across else columns
    count = len(cells[0]) if across else len(cells)
    lines = [[(fixed, i) if across else (i, fixed) for i in range(count)] for fixed in used]
    if len(lines) not in (1, 2):
        raise ReservingError(f"it needs one row or column, not {len(rows)} × {len(columns)} cells.", argument)
    values, labels = lines[-1], lines[0] if len(lines) == 2 else None
    filled = [i for i, (r, c) in enumerate(values) if not is_blank(cells[r][c])]
    first = cells[values[filled[0]][0]][values[filled[0]][1]]
    keep = range(filled[0] + 1 if is_word(first) and len(filled) > 1 else 0, count)
    if labels is None:
        return [values[i] for i in keep], None
    kept = [i for i in keep if not is_total(cells[labels[i][0]][labels[i][1]])]
    return [values[i] for i in kept], [labels[i] for i in kept]


def _trimmed(values: Array, positions: list[Position]) -> tuple[Array, list[Position]]:
    filled = np.flatnonzero(~np.isnan(values))
    span = slice(filled[0], filled[-1] + 1) if filled.size else slice(0, 0)
    return values[span], positions[span]


def _refuse_blanks(values: Array, positions: list[Position], argument: str) -> None:
    if np.isnan(values).any():
        raise ReservingError("the cell is blank.", argument, positions[int(np.isnan(values).argmax())])


def read_vector(cells: Cells, argument: str, decimal: str | None, *, blanks: bool = False) -> Array:
    positions, beside = _line(cells, argument)
    values = read_at(cells, positions, argument, decimal)
    if beside is not None:
        labels = [cells[r][c] for r, c in beside if not is_blank(cells[r][c])]
        numbers = [age_number(label) for label in labels]
        counted = numbers[0] in (0, 1) and numbers == [(numbers[0] or 0) + i for i in range(len(numbers))]
        if look_like_periods(labels):
            first, last = (min(candidates(label).values(), default=None) for label in (labels[0], labels[-1]))
            if first and last and first > last:
                values, positions = values[::-1], positions[::-1]
        elif not counted and not all(map(is_word, labels)):
            raise ReservingError("it needs one row or column of numbers, with at most labels beside it.", argument)
    if not blanks:
        values, positions = _trimmed(values, positions)
        _refuse_blanks(values, positions, argument)
    return values


def _slots(triangle: Triangle) -> list[tuple[int, int | None, Label]]:
    """The triangle's rows as they lay in its range: the row, the origin's index if it was kept, its label."""
    source = triangle.source
    rows = source.rows if source else range(triangle.shape[0])
    slots: list[tuple[int, int | None, Label]] = [(row, i, triangle.origins[i]) for i, row in enumerate(rows)]
    slots += [(row, None, label) for row, label in (source.empty_origins if source else ())]
    return sorted(slots, key=lambda slot: slot[0])


def read_by_origin(
    cells: Cells, argument: str, triangle: Triangle, decimal: str | None, *, single: bool = False
) -> Array:
    positions, beside = _line(cells, argument)
    values = read_at(cells, positions, argument, decimal)
    slots, count = _slots(triangle), triangle.shape[0]
    if beside is None:
        values, positions = _trimmed(values, positions)
        if single and values.size == 1:
            return np.full(count, values[0])
        places = _places_in_order(values, slots, argument)
    else:
        places = _places_by_label([cells[r][c] for r, c in beside], beside, slots, argument)
    result = np.full(count, np.nan)
    for (_, origin, label), place in zip(slots, places, strict=True):
        if origin is not None:
            if place is None:
                raise ReservingError(f"it has no value for origin {label}.", argument)
            _refuse_blanks(values[place : place + 1], positions[place : place + 1], argument)
            result[origin] = values[place]
        elif place is not None and abs(values[place]) > 0 and _has_begun(triangle, label):
            cause = f"origin {label} has a value here but no amount in the triangle. Enter 0 there if nothing is paid."
            raise ReservingError(cause, argument, positions[place])
    return result


def _has_begun(triangle: Triangle, label: Label) -> bool:
    """Whether an origin without amounts starts by the latest diagonal. True if the labels cannot tell."""
    first, this = (candidates(origin).get("any") for origin in (triangle.origins[0], label))
    return not (first and this) or this.month - first.month <= triangle.valuation * triangle.period_months


def _places_in_order(values: Array, slots: list[tuple[int, int | None, Label]], argument: str) -> list[int | None]:
    size = values.size
    kept = [row for row, origin, _ in slots if origin is not None]
    if size == len(slots) + 1 > 2 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-9, atol=0):
        size -= 1
    if size == len(slots):
        return list(range(size))
    if size == len(kept):
        return [kept.index(row) if origin is not None else None for row, origin, _ in slots]
    if size == kept[-1] - kept[0] + 1:
        return [row - kept[0] if kept[0] <= row <= kept[-1] else None for row, _, _ in slots]
    raise ReservingError(f"it needs {len(kept)} values, one for each origin, but has {values.size}.", argument)


def _places_by_label(
    labels: list[Cell], positions: list[Position], slots: list[tuple[int, int | None, Label]], argument: str
) -> list[int | None]:
    places: list[int | None] = [None] * len(slots)
    origins = [label for _, _, label in slots]
    for place, label in enumerate(labels):
        slot = None if is_blank(label) else match_origin(origins, label)
        if slot is not None:
            if places[slot] is not None:
                raise ReservingError(f"origin {shortened(label)} appears twice.", argument, positions[place])
            places[slot] = place
    return places


def read_by_ratio(cells: Cells, argument: str, triangle: Triangle, decimal: str | None) -> Array:
    origins, ratios = triangle.shape[0], triangle.shape[1] - 1
    slots = _slots(triangle)
    known = [label for _, _, label in slots]
    side = [row[0] for row in cells]
    named = sum(not is_blank(cell) and match_origin(known, cell) is not None for cell in side)
    labelled = len(cells[0]) > ratios and named >= max(origins - 1, 2) and len(set(side)) >= named
    top = [cell for cell in cells[0][labelled:] if not is_blank(cell)]
    headed = bool(top) and (all(map(is_word, top)) or _repeats_ages(top, triangle))
    body = range(headed, len(cells))
    rows: list[int | None]
    if labelled:
        places = _places_by_label(side[headed:], [(row, 0) for row in body], slots, argument)
        rows = [None if place is None else place + headed for place in places]
    else:
        # Only the newest origin, which has no ratio, may be left off, and only from the bottom.
        fewest = max(i for i, (_, o, _) in enumerate(slots) if o is not None and (triangle.last[o] or not i)) + 1
        rows = [body[i] if i < len(body) else None for i in range(len(slots))]
        if len(body) < fewest or not all(is_blank(cell) for row in body[len(slots) :] for cell in cells[row]):
            raise _wrong_shape(argument, triangle, len(body), len(cells[0]))
    width = len(cells[0]) - labelled
    if width < ratios or not all(is_blank(cell) for row in body for cell in cells[row][labelled + ratios + 1 :]):
        raise _wrong_shape(argument, triangle, len(body), width)
    result = np.full((origins, ratios), np.nan)
    for (_, origin, _), row in zip(slots, rows, strict=True):
        if origin is not None and row is not None:
            result[origin] = read_at(cells, [(row, labelled + k) for k in range(ratios)], argument, decimal)
    return result


def _repeats_ages(cells: list[Cell], triangle: Triangle) -> bool:
    labels = tuple(map(plain_label, cells))
    return len(labels) > 2 and labels in (triangle.ages, triangle.ages[:-1], triangle.ages[1:])


def _wrong_shape(argument: str, triangle: Triangle, rows: int, columns: int) -> ReservingError:
    wanted = f"{triangle.shape[0]} origins by {triangle.shape[1] - 1} ratios"
    return ReservingError(f"it must be shaped like the link ratios, {wanted}, not {rows} by {columns}.", argument)
