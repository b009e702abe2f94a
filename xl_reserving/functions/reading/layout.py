"""Finding a triangle's parts within a range: margins, titles, the header, the origin column and totals."""

from __future__ import annotations

from dataclasses import dataclass, field

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.limits import MAX_PERIODS
from xl_reserving.core.triangle import check_size
from xl_reserving.functions.cells import Cell, CellError, Cells
from xl_reserving.functions.reading.dates import candidates
from xl_reserving.functions.reading.labels import (
    age_number,
    is_total,
    is_word,
    look_like_ages,
    look_like_periods,
    plain_label,
    run_of_years,
)
from xl_reserving.functions.reading.numbers import is_number

_MOST_TITLE_ROWS = 25
_MOST_TITLE_CELLS = 4
_UNLIKE_AGES = 20
"""Amounts this many times larger than the row above suggest that it holds ages."""


@dataclass
class Layout:
    """The filled rows of a range, by row number, with every blank as None, and the part each plays."""

    argument: str
    grid: dict[int, list[Cell]]
    rows: list[int]
    """The rows of amounts."""
    columns: list[int]
    """The columns of amounts."""
    header: int | None = None
    origin_column: int | None = None
    transposed: bool = False
    detected: list[str] = field(default_factory=list)

    def error(self, row: int, column: int, cause: str) -> ReservingError:
        return ReservingError(cause, self.argument, (column, row) if self.transposed else (row, column))

    def filled(self, row: int, skip: int = 0) -> list[Cell]:
        """A row's cells less the first ``skip`` columns, trailing blanks and totals."""
        line = self.grid[row]
        cells = [line[column] for column in self.columns[skip:]]
        while cells and (cells[-1] is None or is_total(cells[-1])):
            cells.pop()
        return cells

    def first_column(self, rows: list[int]) -> list[Cell]:
        """The first cell of those rows that hold more than it."""
        cells = [self.grid[row][self.columns[0]] for row in rows]
        width = len(self.grid[rows[0]]) if rows else 0
        return [
            cell
            for cell, row in zip(cells, rows, strict=True)
            if not (isinstance(cell, str) and self.grid[row].count(None) == width - 1 and not candidates(cell))
        ]


def find_layout(cells: Cells, argument: str, labels: str | None) -> Layout:
    grid = _filled_rows(cells)
    if not grid:
        raise ReservingError("the range is blank.", argument)
    if len(grid) > MAX_PERIODS + _MOST_TITLE_ROWS:
        check_size(len(grid), len(cells[0]))
    layout = Layout(argument, grid, list(grid), [])
    if labels in (None, "both") and _is_plain(grid):
        layout.header, layout.origin_column = layout.rows.pop(0), 0
        layout.columns = list(range(1, len(cells[0])))
        return layout
    if labels != "none":
        _drop_titles(layout)
    _drop_blank_columns(layout)
    if labels in (None, "both") and _is_transposed(layout):
        layout = _transposed(layout)
    if labels != "none":
        _drop_total_rows(layout)
    header, origins = _detect_labels(layout) if labels is None else _as_told(labels)
    if origins:
        layout.origin_column = layout.columns.pop(0)
    if header and layout.rows:
        layout.header = layout.rows.pop(0)
        _drop_total_columns(layout)
    if labels != "none":
        _drop_remarks(layout)
    if not layout.rows or not layout.columns:
        raise ReservingError("the range holds labels but no amounts.", argument)
    check_size(len(layout.rows), len(layout.columns))
    return layout


def _is_plain(grid: dict[int, list[Cell]]) -> bool:
    """A heading, numbers across and a run of years down, and so nothing around the triangle."""
    (corner, *across), *body = grid.values()
    numbered = 0 < len(across) <= MAX_PERIODS and set(map(type, across)) <= {float, int}
    return numbered and run_of_years([line[0] for line in body]) is not None and is_word(corner)


def _as_told(labels: str) -> tuple[bool, bool]:
    return labels in ("columns", "both"), labels in ("rows", "both")


def _filled_rows(cells: Cells) -> dict[int, list[Cell]]:
    grid = {}
    for number, row in enumerate(cells):
        if row.count(None) < len(row):
            line = [None if c != c or (type(c) is str and not c.strip()) else c for c in row]
            if line.count(None) < len(line):
                grid[number] = line
    return grid


def _drop_blank_columns(layout: Layout) -> None:
    lines = [layout.grid[row] for row in layout.rows]
    layout.columns = [c for c, cells in enumerate(zip(*lines, strict=True)) if cells.count(None) < len(lines)]


def _drop_titles(layout: Layout) -> None:
    if None not in layout.grid[layout.rows[0]]:
        return
    lines = [[c for c in layout.grid[row] if c is not None] for row in layout.rows[: _MOST_TITLE_ROWS + 1]]
    widest = max(map(len, lines))
    titles = 0
    for index, line in enumerate(lines[:-1]):
        if any(isinstance(cell, CellError) for cell in line):
            break
        corner = line[0]
        cornered = index and len(line) > 2 and is_word(corner) and not candidates(corner)
        if cornered and look_like_ages([cell for cell in line[1:] if not is_total(cell)]):
            titles = index
            break
        if len(line) >= widest - (len(line) > 2):
            titles = index if index and look_like_ages(line) and is_word(lines[0][0]) else titles
            break
        if titles == index and all(map(is_word, line)) and not candidates(corner):
            titles += 1
        elif len(line) > _MOST_TITLE_CELLS:
            break
    if titles:
        del layout.rows[:titles]
        layout.detected.append(f"{titles} title row{'s' * (titles > 1)} above the triangle left out.")


def _is_transposed(layout: Layout) -> bool:
    """Origins across the top and ages down the side."""
    corner = layout.grid[layout.rows[0]][layout.columns[0]]
    if len(layout.rows) < 3 or is_number(corner) or not look_like_periods(layout.filled(layout.rows[0], 1)):
        return False
    side = [cell for cell in layout.first_column(layout.rows[1:]) if not is_total(cell)]
    return not look_like_periods(side) and look_like_ages(side)


def _transposed(layout: Layout) -> Layout:
    height = layout.rows[-1] + 1
    grid = {
        column: [layout.grid[row][column] if row in layout.rows else None for row in range(height)]
        for column in layout.columns
    }
    detected = [*layout.detected, "Origins run across and ages down."]
    return Layout(layout.argument, grid, layout.columns, layout.rows, transposed=True, detected=detected)


def _drop_total_rows(layout: Layout) -> None:
    totals = [row for row in layout.rows[1:] if is_total(layout.grid[row][layout.columns[0]])]
    if totals:
        layout.rows = [row for row in layout.rows if row not in totals]
        layout.detected.append("A total row left out.")
        _drop_blank_columns(layout)


def _drop_total_columns(layout: Layout) -> None:
    header = layout.grid[layout.header or 0]
    kept = [column for column in layout.columns if not is_total(header[column])]
    if len(kept) < len(layout.columns):
        layout.columns = kept
        layout.detected.append("A total column left out.")


def _drop_remarks(layout: Layout) -> None:
    """Rows of words alone: beside the origins, or under the triangle after an empty row."""
    kept: list[int] = []
    for row in layout.rows:
        line = layout.grid[row]
        if layout.origin_column is not None:
            label = line[layout.origin_column]
            remark = is_word(label) and line.count(None) == len(line) - 1 and not candidates(label)
        else:
            remark = bool(kept) and row > kept[-1] + 1 and all(c is None or is_word(c) for c in line)
        if not remark:
            kept.append(row)
    layout.rows = kept


def _detect_labels(layout: Layout) -> tuple[bool, bool]:
    """Whether the first row holds ages, and whether the first column holds origins."""
    top, body = layout.rows[0], layout.rows[1:]
    corner, across = layout.grid[top][layout.columns[0]], layout.filled(top, 1)
    below = layout.first_column(body)
    if len(layout.columns) == 1:
        return False, False
    if (is_number(corner) or candidates(corner)) and look_like_periods([corner, *below]) and below:
        if is_number(corner) and len(body) < 3 and not layout.filled(body[-1], 1):
            raise _ambiguous(layout, "the first column could be origins or amounts")
        return False, True
    if (corner is None or is_word(corner)) and _mostly_periods(below):
        return True, True
    headings = bool(across) and (_are_headings(across) or look_like_periods(across))
    if corner is None or is_word(corner):
        if below and all(map(is_word, below)):
            longer = len(across) > max(len(layout.filled(row, 1)) for row in body)
            return headings and (corner is None or not longer or not all(map(is_number, across))), True
        whole = layout.filled(top)
        if corner is not None and age_number(corner) is not None and _are_headings(whole):
            return True, False
        if headings and body:
            return True, corner is None or age_number(across[0]) is not None or _counts_rows(layout, body)
        return False, bool(candidates(corner))
    if headings and len(below) > 1 and look_like_periods(below):
        return True, True
    if _mostly_periods(below) and not any(map(is_number, below)):
        return False, True
    header = _top_row_is_ages(layout)
    return header, _counts_rows(layout, body if header else layout.rows)


def _are_headings(cells: list[Cell]) -> bool:
    """Words, or ages with at most some words among them, which the reader then refuses by name."""
    ages = [cell for cell in cells if cell is not None and not (is_word(cell) and age_number(cell) is None)]
    return all(map(is_word, cells)) or look_like_ages(ages)


def _mostly_periods(cells: list[Cell]) -> bool:
    if look_like_periods(cells):
        return True
    dated = [cell for cell in cells if candidates(cell)]
    return len(dated) > max(1, len(cells) / 2) and look_like_periods(dated)


def _top_row_is_ages(layout: Layout) -> bool:
    """Amounts can run 1, 2, 3 too. Ages are no longer than the oldest origin; amounts continue the stairs."""
    top = layout.filled(layout.rows[0])
    if len(layout.rows) < 2 or len(top) < 2 or not look_like_ages(top):
        return False
    lines = [layout.filled(row) for row in layout.rows[1:]]
    longest = max(lines, key=len)
    if longest == top[: len(longest)]:
        return False
    drop = len(top) - len(longest)
    lengths = sorted(map(len, lines), reverse=True)
    if drop <= 0 or (len(lengths) > 1 and drop > lengths[0] - lengths[1] > 0):
        return True
    amounts = [abs(age_number(cell) or 0) for cell in longest]
    if max(amounts) > _UNLIKE_AGES * (age_number(top[-1]) or 0):
        raise _ambiguous(layout, "the first row could be ages or amounts")
    return False


def _counts_rows(layout: Layout, rows: list[int]) -> bool:
    """Whether the first column only numbers the rows: 1, 2, 3 or 0, 1, 2, up or down."""
    cells = layout.first_column(rows)
    if len(cells) < 2 or not all(map(is_number, cells)):
        return False
    numbers = [plain_label(cell) for cell in cells]
    rising = sorted({number for number in numbers if isinstance(number, int)})
    if rising not in (numbers, numbers[::-1]) or rising[0] not in (0, 1):
        return False
    skipped = rising[-1] - rising[0] + 1 - len(rising)
    if skipped > len(rising) / 3 or not all(layout.filled(row, 1) for row in rows):
        return False
    if len(numbers) == 2 or skipped:
        raise _ambiguous(layout, "the first column could be origins or amounts")
    return True


def _ambiguous(layout: Layout, cause: str) -> ReservingError:
    fix = "Set labels=none, rows, columns or both."
    return layout.error(layout.rows[0], layout.columns[0], f"{cause}. {fix}")
