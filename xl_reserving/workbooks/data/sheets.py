"""The rows of a workbook's sheet or range."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from xl_reserving.core.errors import ReservingError, listed, nearest
from xl_reserving.functions.cells import Cell
from xl_reserving.functions.reading.numbers import is_number
from xl_reserving.hosts.dispatch import Anchor
from xl_reserving.hosts.headless.book import Area, Sheet
from xl_reserving.workbooks.calculate import finish
from xl_reserving.workbooks.data.source import RowSource
from xl_reserving.workbooks.named import find_area
from xl_reserving.workbooks.xlsx.document import Document

_USUAL_NAMES = ("triangle_used", "triangle")
"""Our templates' triangle with its overrides, and then the name that most people give theirs."""
_FEWEST_NUMBERS = 3


def is_workbook(file: Path, content: bytes) -> bool:
    return content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) or file.suffix.lower() in (".xlsx", ".xlsm", ".xls")


def sheet_rows(name: str, content: bytes, sheet: str | None, reference: str | None) -> RowSource:
    document = Document(content, name)
    book, notes = document.book, []
    if sheet is not None and sheet.lower() not in book.sheets:
        names = [each.name for each in book.sheets.values()]
        raise ReservingError(f"{name} has no sheet '{sheet}'. {nearest(sheet, names)}")
    if sheet is None and reference is None:
        reference = next((usual for usual in _USUAL_NAMES if ("", usual) in book.names), None)
        notes += [f"The range named {reference} is read."] if reference else []
    area = None
    if reference is not None:
        area = find_area(book, f"{sheet}!{reference}" if sheet and "!" not in reference else reference)
        if area is None:
            raise ReservingError(f"'{reference}' is not a fixed range. Give its address with --range.")
    chosen = document.load(area.sheet if area else sheet or _only_sheet(document))
    if not all(formula.stored for formula in chosen.formulas.values()):
        finish(document, None, values=False)
        notes.append(f"{name} has formulas without stored values, so it is calculated first.")
    bottom, right = (max(axis) for axis in zip((1, 1), *chosen.values, strict=True))
    area = area or Area(chosen.name, 1, 1, bottom, right)
    columns = range(area.left, max(area.left, min(area.right, right)) + 1)
    lines = range(area.top, min(area.bottom, bottom) + 1)
    filled = {row for row, _ in chosen.values}

    def rows() -> Iterator[list[Cell]]:
        for row in lines:
            values = [chosen.values.get((row, column)) for column in columns] if row in filled else []
            yield book.as_cells(Area(chosen.name, row, columns[0], row, columns[-1]), [values])[0] if values else []

    return RowSource(name, rows, Anchor(chosen.name, area.top - 1, area.left - 1), notes=tuple(notes))


def _only_sheet(document: Document) -> str:
    sheets = list(document.load_all().sheets.values())
    names = [sheet.name for sheet in sheets if _has_numbers(sheet)] or [sheet.name for sheet in sheets[:1]]
    if len(names) != 1:
        cause = f"numbers on the sheets {listed(names, 12)}. Choose one with --sheet" if names else "no worksheet"
        raise ReservingError(f"{document.package.label} has {cause}.")
    return names[0]


def _has_numbers(sheet: Sheet) -> bool:
    numbers = filter(is_number, sheet.values.values())
    return len(sheet.formulas) + sum(1 for _ in zip(range(_FEWEST_NUMBERS), numbers, strict=False)) >= _FEWEST_NUMBERS
