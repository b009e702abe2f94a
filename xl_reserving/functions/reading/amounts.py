"""A list of claim amounts, in a range of any shape."""

from __future__ import annotations

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError
from xl_reserving.functions.cells import Cell, Cells, is_blank
from xl_reserving.functions.reading.dates import candidates
from xl_reserving.functions.reading.labels import is_total, is_word, look_like_periods
from xl_reserving.functions.reading.ranges import read_at


def read_amounts(cells: Cells, argument: str, decimal: str | None) -> Array:
    """Every number, less blanks, a row of headings, a column of names or dates and the rows that it calls totals."""
    rows = [r for r, row in enumerate(cells) if not all(map(is_blank, row))]
    columns = [c for c in range(len(cells[0])) if not all(is_blank(cells[r][c]) for r in rows)]
    headed = len(rows) > 1 and all(is_blank(cell) or is_word(cell) for cell in cells[rows[0]])
    rows = rows[headed:]
    side = [cells[r][columns[0]] for r in rows if not is_total(cells[r][columns[0]])]
    if len(columns) > 1 and (all(map(is_word, side)) or _are_dates(side)):
        rows, columns = [r for r in rows if not is_total(cells[r][columns[0]])], columns[1:]
    if headed and len(columns) > 1:
        cause = "it has several headed columns of numbers, and one could be claim numbers. Select only the amounts."
        raise ReservingError(cause, argument)
    values = read_at(cells, [(r, c) for r in rows for c in columns], argument, decimal)
    return values[~np.isnan(values)]


def _are_dates(cells: list[Cell]) -> bool:
    """Claims share their years and dates, so these may repeat."""
    return len(cells) > 1 and all(map(candidates, cells)) and look_like_periods(list(dict.fromkeys(cells)))
