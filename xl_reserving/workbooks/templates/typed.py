"""An input as it was typed on the command line."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xl_reserving.core.errors import ReservingError
from xl_reserving.functions.cells import Cell, Cells
from xl_reserving.functions.reading.numbers import detect_decimal, is_number, parse_number
from xl_reserving.hosts.headless.book import Area
from xl_reserving.workbooks.data import DataSpec
from xl_reserving.workbooks.data.dataset import open_source, read_block
from xl_reserving.workbooks.templates.frame import TEXT_INPUTS

_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class Typed:
    """A value, values separated by semicolons, or the name of a file."""

    text: str

    def read(self, name: str, area: Area | None) -> Any:
        if name in TEXT_INPUTS:
            return self.text
        try:
            if Path(self.text).suffix.lower() in _FILES:
                return _with_numbers(read_block(open_source(self.text, DataSpec())), None)
            if area is None or area.single:
                return _with_numbers([[self.text]], ".")[0][0]
            return _with_numbers([[part.strip() for part in self.text.split(";")]], ".")[0]
        except ReservingError as error:
            raise ReservingError(f"{name}: {error}") from None


def _with_numbers(cells: Cells, usual_mark: str | None) -> Cells:
    numbers = [cell for row in cells for cell in row if isinstance(cell, str) and is_number(cell)]
    # On the command line 1.025 is a factor, but 1,025 could be either.
    mark = detect_decimal(numbers, None, None if any("," in text for text in numbers) else usual_mark)

    def read(cell: Cell) -> Cell:
        return parse_number(cell, mark) if isinstance(cell, str) and is_number(cell) else cell

    return [[read(cell) for cell in row] for row in cells]
