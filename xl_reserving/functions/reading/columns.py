"""Long columns of dates and amounts. A bad cell is marked, so that the caller can say where it lies."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Integers, Mask
from xl_reserving.functions.cells import Cell, is_blank
from xl_reserving.functions.reading.dates import (
    Period,
    candidates,
    evident_order,
    parse_periods,
    why_not,
    without_time,
)
from xl_reserving.functions.reading.numbers import DASHES, currency_of, detect_decimal, parse_number

_SIMPLE = {
    None: re.compile(r"-?\d{1,15}"),
    ".": re.compile(r"-?(?:\d{1,15}|[1-9]\d{0,2}(?:,\d{3}){1,4})(?:\.\d+)?"),
    ",": re.compile(r"-?(?:\d{1,15}|[1-9]\d{0,2}(?:\.\d{3}){1,4})(?:,\d+)?"),
}


class Coded:
    """A column with few distinct values: each row holds a code into ``values``."""

    def __init__(self, cells: Iterable[Cell] = ()) -> None:
        self._index: dict[Cell, int] = {}
        self._parts: list[Integers] = []
        self.extend(cells)

    def extend(self, cells: Iterable[Cell]) -> None:
        index = self._index
        self._parts.append(np.array([index.setdefault(cell, len(index)) for cell in cells], dtype=np.int64))

    @property
    def values(self) -> list[Cell]:
        return list(self._index)

    @property
    def codes(self) -> Integers:
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        return self._parts[0]

    def where(self, flags: Sequence[bool]) -> Mask:
        """Spread one flag for each distinct value over the rows."""
        return np.array(flags, dtype=bool)[self.codes]


@dataclass(frozen=True, eq=False)
class Dates:
    """A column of dates or periods. ``periods`` is None for a value that is neither."""

    codes: Integers
    values: list[Cell]
    periods: list[Period | None]

    def each(self, attribute: str) -> Integers:
        """An attribute of each row's period; -1 where there is none."""
        return np.array([getattr(p, attribute) if p else -1 for p in self.periods], dtype=np.int64)[self.codes]

    def text(self, row: int) -> str:
        period = self.periods[self.codes[row]]
        return str(period.label if period else self.values[self.codes[row]])

    def fault(self, row: int) -> str:
        cell = self.values[self.codes[row]]
        return why_not(None if is_blank(cell) else cell, {}, None)


def read_dates(columns: Sequence[Coded], order: str | None) -> list[Dates]:
    """Columns that share one order of day and month. An error's position is a row and the column's index."""
    days = [Coded(map(without_time, column.values)) for column in columns]
    options = [[candidates(value) for value in column.values] for column in days]
    order = order or evident_order(found for column in options for found in column)
    result = []
    for index, (column, day, found) in enumerate(zip(columns, days, options, strict=True)):
        codes, values = day.codes[column.codes], day.values
        dated = [code for code, readings in enumerate(found) if readings]
        try:
            parsed = dict(zip(dated, parse_periods([values[code] for code in dated], order), strict=True))
        except ReservingError as error:
            row = int((codes == dated[(error.position or (0,))[0]]).argmax())
            raise ReservingError(error.cause, "dates", (row, index)) from None
        result.append(Dates(codes, values, [parsed.get(code) for code in range(len(values))]))
    return result


@dataclass(frozen=True, eq=False)
class Amounts:
    """NaN is a blank, a dash or a fault."""

    values: Array
    dashes: Mask
    faults: dict[int, str]
    currencies: dict[int, str]
    """Of the amounts that are written with one."""

    def first_fault(self, rows: Integers) -> tuple[int, str] | None:
        """The first of these rows that is no number, or whose currency is not that of those before it."""
        first = None
        for row in rows.tolist() if self.faults or self.currencies else ():
            if row in self.faults:
                return row, self.faults[row]
            first = first or self.currencies.get(row)
            if self.currencies.get(row, first) != first:
                return row, f"the amount is in {self.currencies[row]}, but others are in {first}."
        return None

    @property
    def faulty(self) -> Mask:
        mask = np.zeros(self.values.size, dtype=bool)
        mask[list(self.faults)] = True
        return mask


def read_amounts(cells: Sequence[Cell], decimal: str | None, usual: str | None = None) -> Amounts:
    mark = detect_decimal((cell for cell in cells if isinstance(cell, str)), decimal, usual)
    simple, thousands = _SIMPLE[mark].fullmatch, "." if mark == "," else ","
    values, dashes, faults = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool), {}
    currencies = {}
    for row, cell in enumerate(cells):
        if type(cell) is float and math.isfinite(cell):
            values[row] = cell
        elif type(cell) is str and simple(cell):
            values[row] = float(cell.replace(thousands, "").replace(",", "."))
        elif isinstance(cell, str) and cell.strip() in DASHES:
            dashes[row] = True
        elif not is_blank(cell):
            try:
                values[row] = parse_number(cell, mark)
            except ReservingError as error:
                faults[row] = error.cause
            if currency := currency_of(cell):
                currencies[row] = currency
    return Amounts(values, dashes, faults, currencies)
